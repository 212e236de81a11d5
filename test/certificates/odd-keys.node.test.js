// Keys and signatures as other programs have left them.
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { expiry, Flags, flags, inVersion, keyPacket, primary, rsaKey, signature, subkey } from '../support/handmade.js';
import { day, expectSameBytes, join, person, refusal, text, utf8 } from '../support/library.js';
import { subpacket } from '../support/tamper.js';

const [owner, second, stranger] = [rsaKey(), rsaKey(), rsaKey()];
const DATA = utf8('pay');
const SIGNED_AT = day('2021-01-01');
const signedBy = (key, options) => signature(key, 0, DATA, { at: SIGNED_AT, ...options });
const verify = (signatures, certs, allow) => sop.verify(DATA, { signatures, certs, allow });
const signerOf = async (...args) => (await verify(...args)).verifications.map(({ signingKey }) => signingKey).join();
const notSigned = (call, reason) => refusal(call, 'NO_SIGNATURE', reason);

test('a self-signature counts whatever its check bytes are', async () => {
  const checkBytes = [0, 0];
  const certs = join(
    primary(owner, { checkBytes }),
    subkey(owner, second, { usage: Flags.sign, back: { checkBytes }, checkBytes }),
  );
  for (const key of [owner, second]) expect(await signerOf(signedBy(key), certs)).toBe(key.fingerprint);
});

test('a signature that names several issuers counts for the one that made it', async () => {
  for (const issuers of [
    [stranger, owner],
    [owner, stranger],
  ]) {
    const signatures = signedBy(owner, { unhashed: issuers.map(({ id }) => subpacket(16, id)) });
    expect(await signerOf(signatures, [primary(stranger), primary(owner)])).toBe(owner.fingerprint);
    await notSigned(verify(signatures, primary(stranger)), 'bad-signature');
  }
});

test('RSA of 2047 bits does all its work, and one bit less is weak', async () => {
  const usage = Flags.certify | Flags.sign | Flags.encrypt;
  const key = rsaKey({ bits: 2047 });
  const [keys, certs] = [primary(key, { usage, secret: true }), primary(key, { usage })];
  expect(await sop.inspectCerts(certs)).toMatchObject([{ primaryKey: { bits: 2047 }, problems: [] }]);
  const { ciphertext } = await sop.encrypt(DATA, { certs, signWith: keys });
  expect(text((await sop.decrypt(ciphertext, { keys, verifyWith: certs })).data)).toBe('pay');
  await refusal(
    sop.encrypt(DATA, { certs: primary(rsaKey({ bits: 2046 }), { usage }) }),
    'CERT_CANNOT_ENCRYPT',
    'weak-key',
  );
});

test('a key that is locked with the empty password needs none', async () => {
  const usage = Flags.certify | Flags.sign | Flags.encrypt;
  const [keys, certs] = [primary(owner, { usage, secret: '' }), primary(owner, { usage })];
  for (const keyPasswords of [undefined, '', 'another key’s', () => undefined]) {
    const { ciphertext } = await sop.encrypt(DATA, { certs, signWith: keys, keyPasswords });
    expect(text((await sop.decrypt(ciphertext, { keys, keyPasswords, verifyWith: certs })).data)).toBe('pay');
  }
  const loaded = await sop.loadKeys(keys);
  await sop.sign(DATA, { keys: await sop.editKey(loaded, { addUserIds: 'More' }) });
  await loaded.dispose();
  const relocked = await sop.changeKeyPassword(keys, { newKeyPassword: 'new' });
  await refusal(sop.sign(DATA, { keys: relocked }), 'KEY_IS_PROTECTED', 'key-locked');
});

test('a key from the future with no self-signature is really revoked by revokeKey', async () => {
  const keys = keyPacket(rsaKey({ made: day('2051-01-01') }), true);
  expect(await sop.inspectCerts(await sop.revokeKey(keys))).toMatchObject([{ revoked: true }]);
});

describe('a subkey with no flags', () => {
  const start = primary(owner, { usage: Flags.certify });
  const direct = (usage) => signature(owner, 0x1f, owner.hashed, { hashed: [flags(usage)] });

  test.each([
    ['none', []],
    ['one that only certifies', direct(Flags.certify)],
    ['one that signs', direct(Flags.certify | Flags.sign)],
  ])('signs if it has a back-signature, and not with a false one (direct key signature: %s)', async (_, more) => {
    const cert = (back) => join(start, more, subkey(owner, second, { back }));
    expect(await signerOf(signedBy(second), cert({}))).toBe(second.fingerprint);
    expect((await sop.inspectCerts(cert({})))[0].canSign).toBe(true);
    const expired = { hashed: [subpacket(3, [0, 0, 0, 9])] };
    for (const back of [undefined, { by: owner }, expired, { hash: 'md5' }]) {
      await notSigned(
        verify(signedBy(second), cert(back), 'missing-key-flags'),
        expect.stringMatching(/^(key-unbound|wrong-key-usage)$/),
      );
    }
  });

  test('signs for us only if no other key can', async () => {
    for (const [usage, signer] of [
      [Flags.certify | Flags.sign, owner],
      [Flags.certify, second],
    ]) {
      const keys = join(primary(owner, { usage, secret: true }), subkey(owner, second, { back: {}, secret: true }));
      const { signatures } = await sop.sign(DATA, { keys });
      expect(await signerOf(signatures, await sop.extractCert(keys))).toBe(signer.fingerprint);
    }
  });

  test('needs the switch if that back-signature uses SHA-1', async () => {
    const certs = join(start, subkey(owner, second, { back: { hash: 'sha1' } }));
    const { switches } = await notSigned(verify(signedBy(second), certs), 'wrong-key-usage');
    expect([switches, await signerOf(signedBy(second), certs, switches)]).toEqual([
      ['sha1-self-signatures'],
      second.fingerprint,
    ]);
  });
});

describe.each([3, 5, 9])('a key of version %i', async (version) => {
  const { body, fingerprint } = inVersion(version, stranger);
  const problems = [
    { reason: 'unsupported-version', fingerprint, message: expect.stringContaining(`version ${version}`) },
  ];
  const alice = await person('Alice');

  test('is listed in a keyring, and carried through a merge and a split unchanged', async () => {
    const odd = join(packet(6, body), packet(12, [0, 0]), packet(13, utf8('Odd')));
    const keyring = join(odd, await sop.dearmor(alice.cert));
    expect(await sop.inspectCerts(keyring)).toMatchObject([
      { fingerprint, primaryKey: null, unboundUserIds: ['Odd'], canSign: false, canEncrypt: false, problems },
      { fingerprint: alice.fingerprint, problems: [] },
    ]);
    const merged = await sop.mergeCerts(keyring, { updates: await sop.revokeKey(alice.key) });
    const parts = await sop.splitCerts(merged, { armor: false });
    expect(parts.map((part) => part.fingerprint)).toEqual([fingerprint, alice.fingerprint]);
    expectSameBytes(parts[0].data, odd);
    expect((await sop.inspectCerts(parts[1].data))[0].revoked).toBe(true);
    await expect(sop.encrypt('x', { certs: keyring })).rejects.toMatchObject({ reason: 'unsupported-version' });
  });

  test('is listed as a subkey, is named where it is needed, and survives a merge', async () => {
    const odd = join(packet(14, body), signature(owner, 0x18, [], { hashed: [flags(Flags.encrypt)] }));
    const certs = join(primary(owner), odd);
    expect(await sop.inspectCerts(certs)).toMatchObject([
      { canSign: true, canEncrypt: false, problems, subkeys: [{ version, fingerprint, usage: [], problems }] },
    ]);
    await refusal(sop.encrypt('x', { certs }), 'CERT_CANNOT_ENCRYPT', 'unsupported-version');
    const updates = join(primary(owner), subkey(owner, second, { usage: Flags.encrypt }));
    const [merged] = await sop.inspectCerts(await sop.mergeCerts(certs, { updates }));
    expect([merged.canEncrypt, merged.problems, merged.subkeys.map((one) => one.version)]).toEqual([
      true,
      [],
      [4, version],
    ]);
  });
});

test('a message to a secret subkey of version 5 says so', async () => {
  const { body, fingerprint } = inVersion(5, second);
  const keys = join(primary(owner, { secret: true }), packet(7, body, [0, 0]));
  const toIt = packet(1, [3], Buffer.from(fingerprint.slice(0, 16), 'hex'), [1, 0, 8, 255]);
  const error = await refusal(
    sop.decrypt(join(toIt, packet(18, [1], new Uint8Array(60))), { keys }),
    'CANNOT_DECRYPT',
    'unsupported-version',
  );
  expect(error.fingerprint).toBe(fingerprint);
});

describe('renewed-keys', () => {
  const [allow, at] = [['renewed-keys'], day('2022-01-01')];
  const signing = (options) => subkey(owner, second, { usage: Flags.sign, back: {}, ...options });
  const revocation = (code, when) =>
    signature(owner, 0x20, owner.hashed, { at: when, hashed: [subpacket(29, [code])] });

  test.each([
    ['the primary key', owner, primary(owner, { at })],
    ['the subkey', second, join(primary(owner), signing({ at }))],
    ['the subkey’s primary key', second, join(primary(owner, { at }), signing())],
    ['both, a second apart', second, join(primary(owner, { at }), signing({ at, back: { at: new Date(+at + 1000) } }))],
  ])('is named, and lets in a signature from before the renewal of %s', async (_, key, certs) => {
    const error = await notSigned(verify(signedBy(key), certs), 'signature-predates-certificate');
    expect([error.switches, error.signatures[0].switches]).toEqual([allow, allow]);
    expect(error.message).toContain('renewed-keys');
    expect((await verify(signedBy(key), certs, allow)).verifications).toMatchObject([{ created: SIGNED_AT }]);
    expect((await sop.inspectCerts(certs, { at: SIGNED_AT, allow }))[0].canSign).toBe(true);
    await notSigned(sop.verify('other', { signatures: signedBy(key), certs, allow }), 'bad-signature');
  });

  const [early, late] = [day('2020-06-01'), day('2023-01-01')];
  test.each([
    ['is older than the key', 'key-not-yet-valid', primary(owner, { at }), owner, day('2019-01-01')],
    [
      'is by a key that the earliest one does not let sign',
      'wrong-key-usage',
      join(primary(owner, { at, usage: Flags.certify }), primary(owner, { at: late })),
    ],
    ['is by a key that was later found compromised', 'key-revoked', join(primary(owner, { at }), revocation(2, late))],
    ['is by a key that had been retired', 'key-revoked', join(primary(owner, { at }), revocation(3, early))],
    [
      'is by a subkey that was revoked',
      'key-revoked',
      join(primary(owner), signing({ at }), signature(owner, 0x28, join(owner.hashed, second.hashed), { at: late })),
      second,
    ],
  ])('does not let in a signature that %s', async (_, reason, certs, key = owner, when = SIGNED_AT) => {
    await notSigned(verify(signedBy(key, { at: when }), certs, allow), reason);
    expect((await verify(signedBy(key, { at: when }), certs).catch((error) => error)).switches).toBeUndefined();
  });

  test.each([
    [
      'is after the expiry that the earliest one gives',
      'key-expired',
      join(primary(owner, { at, hashed: [expiry(owner, early)] }), primary(owner, { at: late })),
    ],
    [
      'is by a subkey that had expired by its own binding of the time',
      'key-expired',
      join(primary(owner, { at: late }), signing({ hashed: [expiry(second, early)] }), signing({ at })),
      second,
    ],
    [
      'falls between one self-signature that ran out and the next',
      'signature-predates-certificate',
      join(primary(owner, { hashed: [subpacket(3, [0, 0, 0, 9])] }), primary(owner, { at })),
    ],
  ])('leaves to lapsed-keys a signature that %s', async (_, reason, certs, key = owner) => {
    await notSigned(verify(signedBy(key), certs, allow), reason);
    expect((await verify(signedBy(key), certs).catch((error) => error)).switches).toEqual(['lapsed-keys']);
    expect((await verify(signedBy(key), certs, ['lapsed-keys'])).verifications).toHaveLength(1);
  });

  test('lets in a signature by a key that was retired, or expired, only later', async () => {
    const certs = join(primary(owner, { at, hashed: [expiry(owner, day('2021-06-01'))] }), revocation(3, late));
    expect(await signerOf(signedBy(owner), certs, allow)).toBe(owner.fingerprint);
  });
});

test('sha1-signatures lets in SHA-1 on data, and nothing else', async () => {
  const [certs, allow] = [primary(owner), ['sha1-signatures']];
  const signatures = signedBy(owner, { hash: 'sha1' });
  expect((await notSigned(verify(signatures, certs), 'weak-hash')).switches).toEqual(allow);
  expect(await signerOf(signatures, certs, allow)).toBe(owner.fingerprint);
  await notSigned(sop.verify('other', { signatures, certs, allow }), 'bad-signature');
  await notSigned(verify(signatures, primary(owner, { hash: 'sha1' }), allow), 'sha1-self-signature');
  expect(
    (await notSigned(verify(signedBy(owner, { hash: 'md5' }), certs, allow), 'weak-hash')).switches,
  ).toBeUndefined();
});
