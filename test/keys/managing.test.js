// Choosing algorithms and subkeys; splitting, merging, revoking and minimising keys.
import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { day, join, person, refusal, text } from '../support/library.js';
import { frame, split } from '../support/tamper.js';

const inspect = async (input, options) => (await sop.inspectCerts(input, options))[0];
const [alice, bob] = [await person('Alice', { now: day('2024-01-01') }), await person('Bob')];
const tags = async (input) => (await split(input)).map(({ tag }) => tag);

describe.each([
  ['default', 4],
  ['rfc9580', 6],
])('generateKey with the profile %s', (profile, version) => {
  test.each([
    ['rsa2048', { algorithm: 'rsa', bits: 2048 }],
    ['rsa4096', { algorithm: 'rsa', bits: 4096 }],
    ['nistp256', { bits: 256 }],
    ['nistp384', { bits: 384 }],
    ['nistp521', { bits: 521 }],
    ['ed25519', { bits: 256 }],
    ['ed448', {}],
  ])('makes %s keys that work', async (algorithm, facts) => {
    const key = await sop.generateKey({ profile, algorithm });
    const [{ primaryKey, subkeys }, certs] = [await inspect(key), await sop.extractCert(key)];
    expect([primaryKey, ...subkeys]).toMatchObject(Array(3).fill({ version, ...facts }));
    if (algorithm === 'ed448') expect(subkeys.map(({ algorithm }) => algorithm).sort()).toEqual(['ed448', 'x448']);
    const { ciphertext } = await sop.encrypt('x', { certs, signWith: await sop.loadKeys(key) });
    expect(text((await sop.decrypt(ciphertext, { keys: key, verifyWith: certs })).data)).toBe('x');
  });
});

test('an algorithm that cannot be had is refused, and a new subkey is of its primary key’s kind', async () => {
  await refusal(sop.generateKey({ algorithm: 'rsa1024' }), 'UNSUPPORTED_OPTION', 'invalid-option');
  const postQuantum = sop.generateKey({ profile: 'security', algorithm: 'ed448' });
  await refusal(postQuantum, 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
  const key = await sop.editKey(await sop.generateKey({ profile: 'rfc9580', algorithm: 'nistp521' }), {
    addSubkeys: 'encrypt',
  });
  expect((await inspect(key)).subkeys).toMatchObject(Array(3).fill({ version: 6, bits: 521 }));
  await refusal(sop.sign('x', { keys: key, hash: 'sha256' }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
});

describe('User IDs in parts', () => {
  const [whole, parts] = [
    'Zoë Q. (work) <zoe@example.org>',
    { name: 'Zoë Q.', email: 'zoe@example.org', comment: 'work' },
  ];

  test('go wherever a User ID does, and come back as identities', async () => {
    const key = await sop.generateKey({ userIds: [{ email: 'old@example.org' }, { name: 'Gone' }] });
    const edited = await sop.editKey(key, { addUserIds: parts, primaryUserId: parts, revokeUserIds: { name: 'Gone' } });
    const cert = await sop.certifyUserId(await sop.extractCert(edited), {
      keys: bob.key,
      userIds: [parts, 'Unbound <ceo@example.org>'],
      requireSelfSig: false,
    });
    await sop.validateUserId(cert, { userId: parts, authorities: bob.cert });
    await sop.validateUserId(cert, { userId: { email: parts.email }, addrSpecOnly: true, authorities: bob.cert });
    const none = {
      name: null,
      email: null,
      comment: null,
      primary: false,
      revoked: false,
      notations: [],
      certifications: [],
    };
    expect((await inspect(cert)).identities).toEqual([
      { ...none, ...parts, userId: whole, primary: true, certifications: [bob.fingerprint] },
      { ...none, userId: '<old@example.org>', email: 'old@example.org' },
      { ...none, userId: 'Gone', name: 'Gone', revoked: true },
    ]);
  });

  test.each([
    { name: 'Eve <ceo@example.org>', email: 'eve@example.org' },
    { name: 'ceo@example.org' },
    { name: 'Two\nlines' },
    { name: 'Eve', comment: 'a) (b' },
    { email: 'a@example.org> <b@example.org' },
    { email: 'nobody' },
    {},
  ])('are refused as %j', (userIds) => refusal(sop.generateKey({ userIds }), 'BAD_DATA', 'invalid-user-id'));
});

describe('a standalone revocation', () => {
  test.each(['default', 'rfc9580'])('is one signature, which revokes a %s key or certificate', async (profile) => {
    const { key, cert } = await person('Carol', { profile });
    const updates = await sop.revokeKey(key, { standalone: true, reason: 'compromised', message: 'stolen' });
    expect([updates.split('\n')[0], await tags(updates)]).toEqual(['-----BEGIN PGP PUBLIC KEY BLOCK-----', [2]]);
    const revocation = { reason: 'compromised', message: 'stolen' };
    expect(await inspect(await sop.mergeCerts(cert, { updates }))).toMatchObject({ revocation });
    expect(await inspect(await sop.mergeKeys(key, { updates }))).toMatchObject({ revocation, secret: true });
    await refusal(sop.revokeKey(key, { message: 'x'.repeat(70_000) }), 'UNSUPPORTED_OPTION', 'invalid-option');
  });
});

describe('splitCerts', () => {
  test('gives each as it stood, with packets that we do not read', async () => {
    const trust = frame([{ tag: 12, body: [0, 0] }]);
    const version3 = frame([{ tag: 6, body: [3, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 1] }]);
    const parts = [join(await sop.dearmor(alice.cert), trust), version3, await sop.dearmor(bob.key)];
    expect(await sop.splitCerts(join(...parts), { armor: false })).toEqual([
      { fingerprint: alice.fingerprint, secret: false, data: parts[0] },
      { fingerprint: '', secret: false, data: parts[1] },
      { fingerprint: bob.fingerprint, secret: true, data: parts[2] },
    ]);
    expect((await sop.splitCerts(alice.cert + bob.key)).map(({ data }) => data)).toEqual([alice.cert, bob.key]);
  });

  test('puts copies and revocations with their certificate, and refuses a revocation that has none', async () => {
    const revocation = await sop.revokeKey(alice.key, { standalone: true });
    const newer = await sop.extractCert(await sop.editKey(alice.key, { addUserIds: 'More' }));
    const [first, ...others] = await sop.splitCerts(alice.cert + newer + bob.cert + revocation);
    expect([(await inspect(first.data)).userIds.length, (await inspect(first.data)).revoked, others.length]).toEqual([
      2,
      true,
      1,
    ]);
    for (const input of [[bob.cert, revocation], revocation + bob.cert]) {
      await refusal(sop.splitCerts(input), 'BAD_DATA', 'expected-certificate');
    }
  });
});

describe('mergeKeys', () => {
  const SECRET_TAG = { 6: 5, 14: 7 };
  /** The bodies of the real secrets in `input`. */
  const secretsIn = async (input, stubs) =>
    (await split(input))
      .filter(({ tag, body }) => (tag === 5 || tag === 7) && !stubs.has(String(body)))
      .map(({ body }) => String(body));

  test('loses no secret, in any order and grouping', async () => {
    const grown = [
      await sop.editKey(alice.key, { addSubkeys: 'encrypt' }),
      await sop.editKey(alice.key, { addSubkeys: 'sign' }),
    ];
    const stubs = new Set();
    const versions = await Promise.all(
      [alice.key, ...grown].map(async (key) => [await split(key), await split(await sop.extractCert(key))]),
    );
    // Each key of a copy has its secret, GnuPG's stub for one, or neither.
    const copyOf = ({ version, states }) => {
      const [secret, open] = versions[version];
      const keyPackets = open.filter(({ tag }) => tag in SECRET_TAG);
      return frame(
        open.map((packet) => {
          const state = states[keyPackets.indexOf(packet)] ?? 'public';
          if (state === 'public') return packet;
          if (state === 'real') return secret.find(({ body }) => String(body).startsWith(String(packet.body)));
          const body = join(packet.body, [255, 0, 101, 0, 71, 78, 85, 1]);
          stubs.add(String(body));
          return { tag: SECRET_TAG[packet.tag], body };
        }),
      );
    };
    const states = fc.array(fc.constantFrom('real', 'stub', 'public'), { minLength: 4, maxLength: 4 });
    const copies = fc.array(fc.record({ version: fc.nat(2), states }), { minLength: 2, maxLength: 5 });
    const holds = async (described, isOneByOne) => {
      const [first, ...updates] = described.map(copyOf);
      const wanted = new Set((await Promise.all([first, ...updates].map((copy) => secretsIn(copy, stubs)))).flat());
      fc.pre((await secretsIn(join(first, updates[0]), stubs)).length > 0);
      let merged = first;
      for (const some of isOneByOne ? updates : [updates]) merged = await sop.mergeKeys(merged, { updates: some });
      expect((await secretsIn(merged, stubs)).sort()).toEqual([...wanted].sort());
    };
    await fc.assert(fc.asyncProperty(copies, fc.boolean(), holds), { seed: 13, numRuns: 150 });
  });

  test('never unlocks, and never extends', async () => {
    const { key } = await person('Old', { now: day('2020-01-01'), expires: day('2021-01-01') });
    const locked = await sop.changeKeyPassword(key, { newKeyPassword: 'sesame' });
    expect(await sop.mergeKeys(locked, { updates: key })).toBe(locked);
    expect(await sop.mergeKeys(key, { updates: locked })).toBe(key);
  });

  test('adds another key, ignores another certificate, and gives only keys', async () => {
    expect(await sop.mergeKeys(alice.key, { updates: bob.cert })).toBe(alice.key);
    expect(await sop.inspectCerts(await sop.mergeKeys(alice.key, { updates: bob.key }))).toMatchObject([
      { fingerprint: alice.fingerprint, secret: true },
      { fingerprint: bob.fingerprint, secret: true },
    ]);
    await refusal(sop.mergeKeys(alice.cert, { updates: alice.cert }), 'BAD_DATA', 'expected-key');
    await refusal(sop.mergeKeys(alice.key, {}), 'MISSING_ARG', 'missing-argument');
  });
});

describe('minimizeCerts', async () => {
  const edits = [
    { addUserIds: ['Work', 'Gone'], addSubkeys: [{ usage: 'encrypt', expires: day('2024-03-01') }] },
    {
      revokeUserIds: 'Gone',
      revokeSubkeys: (await inspect(alice.key)).subkeys.find(({ usage }) => usage[0] === 'sign').fingerprint,
    },
    { expires: day('2090-01-01'), addSubkeys: 'sign' },
  ];
  let key = alice.key;
  for (const [place, edit] of edits.entries())
    key = await sop.editKey(key, { ...edit, now: day(`2024-0${2 + 2 * place}-01`) });
  const cert = await sop.certifyUserId(await sop.extractCert(key), { keys: bob.key, userIds: 'Work' });

  test('says the same with one self-signature for each part, and keeps revocations', async () => {
    const minimal = await sop.minimizeCerts(cert);
    const { identities: _, subkeys, ...before } = await inspect(cert);
    const live = subkeys.filter(({ problems }) => problems[0]?.reason !== 'key-expired');
    expect(await inspect(minimal)).toMatchObject({ ...before, subkeys: live });
    expect([live.length, (await tags(minimal)).filter((tag) => tag === 2).length]).toEqual([3, 1 + 3 + 3 + 2]);
    expect((await inspect(await sop.minimizeCerts(await sop.revokeKey(key)))).revoked).toBe(true);
    await sop.verify('x', { ...(await sop.sign('x', { keys: key })), certs: minimal });
  });

  test('keeps only the User IDs that are named, and no secret', async () => {
    const expected = { userIds: ['Work'], revokedUserIds: [], secret: false, expires: day('2090-01-01') };
    expect(await inspect(await sop.minimizeCerts(key, { userIds: { name: 'Work' } }))).toMatchObject(expected);
    await refusal(sop.minimizeCerts(cert, { userIds: 'Nobody' }), 'CERT_USERID_NO_MATCH', 'user-id-not-found');
    await refusal(
      sop.minimizeCerts([cert, bob.cert], { userIds: 'Work' }),
      'CERT_USERID_NO_MATCH',
      'user-id-not-found',
    );
  });
});

describe('the choice of subkey', async () => {
  const key = await sop.editKey(alice.key, { addSubkeys: ['sign', 'encrypt'] });
  const [certs, { subkeys }] = [await sop.extractCert(key), await inspect(key)];
  const [signing, receiving] = ['sign', 'encrypt-communications'].map((wanted) =>
    subkeys.find(({ usage }) => usage.includes(wanted)),
  );

  test('holds for its own certificate, in encrypting and in signing', async () => {
    const options = {
      certs: [certs, bob.cert],
      signWith: key,
      subkeys: [signing.fingerprint, receiving.fingerprint.toLowerCase()],
    };
    const { ciphertext } = await sop.encrypt('x', options);
    const { recipients } = await sop.inspectMessage(ciphertext);
    expect([recipients.length, JSON.stringify(recipients).includes(receiving.keyId)]).toEqual([2, true]);
    const results = [
      await sop.decrypt(ciphertext, { keys: key, verifyWith: certs }),
      await sop.verify('x', { ...(await sop.sign('x', { keys: key, subkeys: signing.fingerprint })), certs }),
      await sop.inlineVerify(await sop.inlineSign('x', { keys: key, subkeys: signing.fingerprint }), { certs }),
      await sop.inlineVerify(
        await sop.writeMessage('x', { layers: [{ type: 'sign', keys: key, subkeys: signing.fingerprint }] }),
        { certs },
      ),
    ];
    for (const { verifications } of results) expect(verifications).toMatchObject([{ signingKey: signing.fingerprint }]);
  });

  test('is refused by name if it is not fit, not there or not used', async () => {
    const revoked = await sop.extractCert(await sop.editKey(key, { revokeSubkeys: receiving.fingerprint }));
    for (const [call, { fingerprint }, code, reason] of [
      [(subkeys) => sop.encrypt('x', { certs: revoked, subkeys }), receiving, 'CERT_CANNOT_ENCRYPT', 'key-revoked'],
      [(subkeys) => sop.encrypt('x', { certs, subkeys }), signing, 'CERT_CANNOT_ENCRYPT', 'wrong-key-usage'],
      [(subkeys) => sop.sign('x', { keys: key, subkeys }), receiving, 'KEY_CANNOT_SIGN', 'wrong-key-usage'],
      [(subkeys) => sop.encrypt('x', { passwords: 'pw', subkeys }), receiving, 'BAD_DATA', 'subkey-not-found'],
    ]) {
      expect((await refusal(call(fingerprint), code, reason)).fingerprint).toBe(fingerprint);
    }
    await refusal(sop.sign('x', { keys: key, subkeys: signing.keyId }), 'UNSUPPORTED_OPTION', 'invalid-option');
  });
});

test('encrypt takes a cipher, a hash and compression, and the signing calls a hash', async () => {
  const options = { certs: bob.cert, signWith: bob.key, cipher: 'aes128', hash: 'sha384' };
  for (const [compress, algorithm] of [
    [true, 'zlib'],
    ['zip', 'zip'],
  ]) {
    const { ciphertext } = await sop.encrypt('x', { ...options, compress });
    const { layers } = await sop.decrypt(ciphertext, { keys: bob.key, verifyWith: bob.cert });
    expect(layers).toMatchObject([{ cipher: 'aes128' }, { algorithm }, { type: 'sign' }]);
    const packets = [];
    for await (const packet of sop.parsePackets(ciphertext, { keys: bob.key })) packets.push(packet);
    expect(packets.find(({ tag }) => tag === 'signature').hash).toBe('sha384');
  }
  expect((await sop.sign('x', { keys: bob.key, hash: 'sha256', micalg: true })).micalg).toBe('pgp-sha256');
  expect(await sop.inlineSign('x', { keys: bob.key, hash: 'sha256', as: 'clearsigned' })).toContain('Hash: SHA256');
  for (const weak of [{ hash: 'sha1' }, { cipher: 'cast5' }, { compress: 'lzma' }]) {
    await refusal(sop.encrypt('x', { certs: bob.cert, ...weak }), 'UNSUPPORTED_OPTION', 'invalid-option');
  }
});
