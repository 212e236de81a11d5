import * as sop from 'sop-wasm';
import { describe, expect, test, vi } from 'vitest';
import { packet } from '../support/forge.js';
import { day, join, person, refusal, text } from '../support/library.js';

const [alice, bob, carol] = await Promise.all(['Alice', 'Bob', 'Carol'].map((name) => person(name)));
const [ALICE, BOB] = ['Alice <alice@example.org>', 'Bob <bob@example.org>'];
const inspect = async (source, at) => (await sop.inspectCerts(source, { at }))[0];
const secretsOf = async (key) => {
  const { primaryKey, subkeys } = await inspect(key);
  return [primaryKey, ...subkeys].map(({ secret }) => secret);
};
async function expectUsable(key, keyPasswords) {
  const cert = await sop.extractCert(key);
  const { ciphertext } = await sop.encrypt('works', { certs: cert, signWith: key, keyPasswords });
  expect(text((await sop.decrypt(ciphertext, { keys: key, keyPasswords, verifyWith: cert })).data)).toBe('works');
}

describe('a number that has lost a leading zero byte', () => {
  /** The names of the fields that are short of Ed25519's 32 bytes. */
  async function shortNumbersIn(input) {
    const { children } = await sop.readPacketPile(input, { map: true, showSecrets: true });
    const numbers = children.flatMap(({ map }) => map).filter(({ name }) => /^eddsa_(secret|sig_r|sig_s)$/.test(name));
    return numbers.filter(({ length }) => length < 32).map(({ name }) => name);
  }

  test('works as the secret of a new key and of its subkey', async () => {
    const draw = crypto.getRandomValues.bind(crypto);
    const steered = vi.spyOn(crypto, 'getRandomValues').mockImplementation((bytes) => draw(bytes).fill(0, 0, 1));
    const key = await sop.generateKey().finally(() => steered.mockRestore());
    expect((await shortNumbersIn(key)).filter((name) => name === 'eddsa_secret')).toHaveLength(2);
    await expectUsable(await sop.editKey(key, { addUserIds: 'More' }));
  });

  // One number in 256 is short.
  test.each([
    ['a self-signature', () => sop.generateKey({ armor: false }), expectUsable],
    [
      'a signature on data',
      () => sop.inlineSign('works', { keys: alice.key, armor: false }),
      async (message) => expect(text((await sop.inlineVerify(message, { certs: alice.cert })).data)).toBe('works'),
    ],
  ])('works as either half of %s', async (_, make, check) => {
    const wanted = new Set(['eddsa_sig_r', 'eddsa_sig_s']);
    while (wanted.size > 0) {
      const made = await make();
      if ((await shortNumbersIn(made)).filter((name) => wanted.delete(name)).length > 0) await check(made);
    }
  });
});

test('inspectCerts tells what a key is at a given moment', async () => {
  const key = await sop.generateKey({
    userIds: ['Zed', 'Abe'],
    now: day('2024-01-01'),
    expires: day('2025-01-01'),
    keyPassword: 'pw',
  });
  expect(await inspect(key, day('2024-06-01'))).toMatchObject({
    fingerprint: expect.stringMatching(/^[0-9A-F]{40}$/),
    userIds: ['Zed', 'Abe'],
    created: day('2024-01-01'),
    expires: day('2025-01-01'),
    ...{ revoked: false, canSign: true, canEncrypt: true, secret: true, problems: [] },
    primaryKey: { algorithm: 'eddsa', curve: 'ed25519', version: 4, usage: ['certify'], secret: 'locked' },
  });
  expect(await inspect(await sop.extractCert(key))).toMatchObject({
    canSign: false,
    canEncrypt: false,
    secret: false,
    problems: [{ reason: 'key-expired' }],
  });
  expect((await inspect(key, day('2023-01-01'))).problems).toMatchObject([{ reason: 'key-not-yet-valid' }]);
  expect(await inspect(await sop.generateKey({ signingOnly: true }))).toMatchObject({
    canSign: true,
    canEncrypt: false,
    problems: [],
  });
  expect(await inspect(await sop.revokeKey(alice.key, { reason: 'superseded' }))).toMatchObject({
    revoked: true,
    revocation: { reason: 'superseded', hard: false },
  });
});

test('a User ID that anyone could have added is not listed as the owner’s', async () => {
  const spoofed = join(await sop.dearmor(alice.cert), packet(13, new TextEncoder().encode('The Bank')));
  expect(await inspect(spoofed)).toMatchObject({ userIds: [ALICE], unboundUserIds: ['The Bank'] });
});

test('inspectMessage tells recipients, password slots and signers', async () => {
  const { ciphertext } = await sop.encrypt('x', { certs: bob.cert, passwords: 'pw' });
  const { keyId } = (await inspect(bob.cert)).subkeys.find(({ algorithm }) => algorithm === 'ecdh');
  expect(await sop.inspectMessage(ciphertext)).toMatchObject({
    encrypted: true,
    recipients: [keyId],
    passwords: [{ derivation: 'iterated' }],
    signers: [],
  });
  const signed = await sop.inlineSign('x', { keys: alice.key, as: 'clearsigned' });
  const [{ signingKey }] = (await sop.inlineVerify(signed, { certs: alice.cert })).verifications;
  expect(await sop.inspectMessage(signed)).toMatchObject({ encrypted: false, signers: [signingKey] });
});

describe.each(['default', 'rfc9580'])('a %s key', (profile) => {
  test('can be locked, relocked and unlocked to the same bytes', async () => {
    const key = await sop.generateKey({ profile });
    const locked = await sop.changeKeyPassword(key, { newKeyPassword: 'one\n' });
    expect(await secretsOf(locked)).toEqual(['locked', 'locked', 'locked']);
    await refusal(sop.changeKeyPassword(locked, { oldKeyPasswords: 'two' }), 'KEY_IS_PROTECTED', 'key-locked');
    expect(await sop.changeKeyPassword(locked, { oldKeyPasswords: ['one', 'two'] })).toBe(key);
    expect(await sop.changeKeyPassword(key)).toBe(key);
  });

  test('stays locked and keeps its old signatures through every edit', async () => {
    const key = await sop.generateKey({ profile, userIds: ['Old', 'Gone'], keyPassword: 'pw', now: day('2024-01-01') });
    const { signatures } = await sop.sign('old', { keys: key, keyPasswords: 'pw', now: day('2024-02-01') });
    const { ciphertext } = await sop.encrypt('old mail', { certs: await sop.extractCert(key) });
    const revokeSubkeys = (await inspect(key)).subkeys.map(({ fingerprint }) => fingerprint);
    const edits = {
      expires: day('2090-01-01'),
      addUserIds: 'New',
      revokeUserIds: 'Gone',
      primaryUserId: 'New',
      addSubkeys: ['sign', { usage: 'encrypt' }],
      revokeSubkeys,
    };
    const edited = await sop.editKey(key, { keyPasswords: 'pw', ...edits });

    const info = await inspect(edited);
    expect(info).toMatchObject({
      userIds: ['New', 'Old'],
      revokedUserIds: ['Gone'],
      expires: day('2090-01-01'),
      problems: [],
    });
    expect(info.subkeys.map(({ revoked, secret }) => [revoked, secret])).toEqual(
      [true, true, false, false].map((revoked) => [revoked, 'locked']),
    );
    await expectUsable(edited, 'pw');
    await sop.verify('old', { signatures, certs: await sop.extractCert(edited) });
    expect(text((await sop.decrypt(ciphertext, { keys: edited, keyPasswords: 'pw' })).data)).toBe('old mail');
  });
});

describe('editKey', () => {
  test('takes effect at once, however many edits fall in one second', async () => {
    let key = alice.key;
    for (const expires of [day('2080-01-01'), null, day('2070-01-01'), day('2071-01-01')]) {
      key = await sop.editKey(key, { expires });
      const info = await inspect(key);
      expect([info, ...info.subkeys].map((part) => part.expires)).toEqual([expires, expires, expires]);
    }
    key = await sop.editKey(await sop.editKey(key, { addUserIds: 'Second' }), { revokeUserIds: 'Second' });
    expect((await inspect(await sop.editKey(key, { addUserIds: 'Second' }))).userIds).toEqual([ALICE, 'Second']);
  });

  test('revives an expired key, but not a subkey that was let run out before it', async () => {
    const key = await sop.generateKey({ now: day('2020-01-01'), expires: day('2023-01-01') });
    const rotated = await sop.editKey(key, {
      addSubkeys: { usage: 'encrypt', expires: day('2021-01-01') },
      now: day('2020-06-01'),
    });
    const revived = await sop.editKey(rotated, { expires: null });
    expect((await inspect(revived)).subkeys.map(({ expires }) => expires)).toEqual([null, null, day('2021-01-01')]);
    await expectUsable(revived);
  });

  test('refuses what it cannot do, and changes nothing unasked', async () => {
    expect(await sop.editKey(alice.key, {})).toBe(alice.key);
    await refusal(sop.editKey(alice.key, { primaryUserId: 'Nobody' }), 'CERT_USERID_NO_MATCH', 'user-id-not-found');
    await refusal(sop.editKey(alice.key, { revokeSubkeys: bob.fingerprint }), 'BAD_DATA', 'subkey-not-found');
    await refusal(sop.editKey(alice.key, { expires: day('1999-01-01') }), 'UNSUPPORTED_OPTION', 'invalid-option');
    const retired = await sop.updateKey(alice.key, {
      mergeCerts: await sop.revokeKey(alice.key, { reason: 'retired' }),
    });
    await refusal(sop.editKey(retired, { expires: null }), 'PRIMARY_KEY_BAD', 'key-revoked');
  });
});

describe('updateKey', () => {
  test('returns a sound key as it is, with no password', async () => {
    const locked = await sop.generateKey({ keyPassword: 'pw' });
    expect(await sop.updateKey(locked, { revokeDeprecatedKeys: true })).toBe(locked);
  });

  test('adds what a key lacks, unless told not to', async () => {
    const key = await sop.generateKey({ signingOnly: true, keyPassword: 'pw' });
    expect(await sop.updateKey(key, { signingOnly: true })).toBe(key);
    expect(await sop.updateKey(key, { noAddedCapabilities: true })).toBe(key);
    await refusal(sop.updateKey(key), 'KEY_IS_PROTECTED', 'key-locked');
    const updated = await sop.updateKey(key, { keyPasswords: 'pw' });
    expect(await secretsOf(updated)).toEqual(['locked', 'locked', 'locked']);
    await expectUsable(updated, 'pw');
  });

  test('extends an expired key', async () => {
    await expectUsable(
      await sop.updateKey(await sop.generateKey({ now: day('2020-01-01'), expires: day('2021-01-01') })),
    );
  });
});

test('mergeCerts gives each input certificate once, with what the updates add', async () => {
  const updates = [await sop.revokeKey(alice.key), carol.cert];
  const merged = await sop.inspectCerts(await sop.mergeCerts([alice.cert, bob.cert, alice.cert], { updates }));
  expect(merged.map(({ fingerprint, revoked }) => [fingerprint, revoked])).toEqual([
    [alice.fingerprint, true],
    [bob.fingerprint, false],
  ]);
  expect(await sop.mergeCerts(bob.cert, { updates: [bob.cert, ...updates] })).toBe(bob.cert);
});

describe('certifying and validating', async () => {
  const beforeCertifying = new Date(Date.now() - 2000);
  const certified = await sop.certifyUserId(bob.cert, { keys: alice.key, userIds: BOB });
  const validate = (certs, options) => sop.validateUserId(certs, { userId: BOB, authorities: alice.cert, ...options });
  const expectNoMatch = (promise, reason = 'user-id-not-certified') => refusal(promise, 'CERT_USERID_NO_MATCH', reason);

  test('holds only for that authority, that User ID, and every certificate', async () => {
    await validate(certified, { authorities: [carol.cert, alice.cert] });
    await expectNoMatch(validate(bob.cert));
    await expectNoMatch(validate(certified, { authorities: carol.cert }));
    await expectNoMatch(validate(certified, { userId: 'Bob' }));
    await expectNoMatch(validate([certified, carol.cert]));
    await validate(bob.cert, { authorities: bob.cert });
  });

  test('compares addresses when asked', async () => {
    await validate(certified, { userId: 'bob@Example.org', addrSpecOnly: true });
    await expectNoMatch(validate(certified, { userId: 'bob@example.org' }));
    await expectNoMatch(validate(certified, { userId: 'ob@example.org', addrSpecOnly: true }));
  });

  test('ends with a revocation of either side, and does not begin before it is made', async () => {
    await expectNoMatch(validate(certified, { authorities: await sop.revokeKey(alice.key) }));
    await expectNoMatch(validate([certified, await sop.revokeKey(bob.key)]), 'key-revoked');
    await expectNoMatch(validate(certified, { at: beforeCertifying }));
  });

  test('needs the certificate to claim the User ID, unless that is waived', async () => {
    await expectNoMatch(sop.certifyUserId(bob.cert, { keys: alice.key, userIds: 'Robert' }), 'user-id-not-found');
    await validate(await sop.certifyUserId(bob.cert, { keys: alice.key, userIds: 'Robert', requireSelfSig: false }), {
      userId: 'Robert',
    });
    const own = await sop.certifyUserId(bob.cert, { keys: bob.key, userIds: 'Robert', requireSelfSig: false });
    expect(await inspect(own)).toMatchObject({ userIds: [BOB, 'Robert'], secret: false, canEncrypt: true });
  });
});
