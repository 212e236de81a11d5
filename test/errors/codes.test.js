import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { day, join, person, recordingSink, refusal } from '../support/library.js';

const alice = await person('Alice');
const expired = await person('Expired', { now: day('2020-01-01'), expires: day('2021-01-01') });
const locked = await person('Locked', { keyPassword: 'hunter2' });
const revoked = await sop.updateKey(alice.key, { mergeCerts: await sop.revokeKey(alice.key) });
const { ciphertext } = await sop.encrypt('x', { certs: alice.cert });
const version5 = packet(6, [5, 0, 0, 0, 1, 27, 0, 0, 0, 32], new Uint8Array(32));

// The draft's other codes are about files, subcommands and hardware, which the library does not have.
test.each([
  [1, 'UNSPECIFIED_FAILURE', 'limit-exceeded', () => sop.encrypt('x', { certs: alice.cert, limits: { memory: 10 } })],
  [3, 'NO_SIGNATURE', 'not-signed', () => sop.decrypt(ciphertext, { keys: alice.key, verifyWith: alice.cert })],
  [13, 'UNSUPPORTED_ASYMMETRIC_ALGO', 'unsupported-version', () => sop.encrypt('x', { certs: version5 })],
  [17, 'CERT_CANNOT_ENCRYPT', 'key-expired', () => sop.encrypt('x', { certs: [alice.cert, expired.cert] })],
  [19, 'MISSING_ARG', 'missing-argument', () => sop.encrypt('x', {})],
  [19, 'MISSING_ARG', 'missing-argument', () => sop.decrypt(undefined, { keys: alice.key })],
  [
    23,
    'INCOMPLETE_VERIFICATION',
    'incomplete-verification',
    () => sop.decrypt(ciphertext, { keys: alice.key, requireSignature: true }),
  ],
  [29, 'CANNOT_DECRYPT', 'wrong-key-or-damaged', () => sop.decrypt(ciphertext, { keys: expired.key })],
  [
    31,
    'PASSWORD_NOT_HUMAN_READABLE',
    'unreadable-password',
    () => sop.encrypt('x', { passwords: Uint8Array.of(0xff) }),
  ],
  [37, 'UNSUPPORTED_OPTION', 'invalid-option', () => sop.sign('x', { keys: alice.key, as: 'clearsigned' })],
  [37, 'UNSUPPORTED_OPTION', 'invalid-option', () => sop.encrypt(42, { certs: alice.cert })],
  [37, 'UNSUPPORTED_OPTION', 'invalid-option', () => sop.decrypt(ciphertext, { keys: alice.key, verifyWith: null })],
  [37, 'UNSUPPORTED_OPTION', 'invalid-option', () => sop.encrypt('x', { certs: alice.cert, allow: 'everything' })],
  [41, 'BAD_DATA', 'expected-certificate', () => sop.encrypt('x', { certs: alice.key })],
  [41, 'BAD_DATA', 'expected-key', () => sop.sign('x', { keys: alice.cert })],
  [41, 'BAD_DATA', 'expected-message', () => sop.inlineVerify(ciphertext, { certs: alice.cert })],
  [41, 'BAD_DATA', 'empty-input', () => sop.encrypt('x', { passwords: '\n' })],
  [41, 'BAD_DATA', 'invalid-user-id', () => sop.generateKey({ userIds: '' })],
  [41, 'BAD_DATA', 'malformed-session-key', () => sop.decrypt(ciphertext, { sessionKeys: '9:ABCD' })],
  [53, 'EXPECTED_TEXT', 'not-utf8', () => sop.inlineSign(Uint8Array.of(0xc3), { keys: alice.key, as: 'text' })],
  [67, 'KEY_IS_PROTECTED', 'key-locked', () => sop.sign('x', { keys: locked.key })],
  [79, 'KEY_CANNOT_SIGN', 'key-expired', () => sop.sign('x', { keys: [alice.key, expired.key] })],
  [
    83,
    'INCOMPATIBLE_OPTIONS',
    'incompatible-options',
    () => sop.inlineSign('x', { keys: alice.key, as: 'clearsigned', armor: false }),
  ],
  [89, 'UNSUPPORTED_PROFILE', 'unknown-profile', () => sop.generateKey({ profile: 'rfc1991' })],
  [103, 'PRIMARY_KEY_BAD', 'key-revoked', () => sop.updateKey(revoked)],
  [
    107,
    'CERT_USERID_NO_MATCH',
    'user-id-not-certified',
    () => sop.validateUserId(alice.cert, { userId: 'x', authorities: alice.cert }),
  ],
  [109, 'KEY_CANNOT_CERTIFY', 'key-expired', () => sop.certifyUserId(alice.cert, { keys: expired.key, userIds: 'x' })],
])('%i %s: %s (%#)', async (exitCode, code, reason, call) => {
  expect((await refusal(call(), code, reason)).exitCode).toBe(exitCode);
});

test('an unknown option is named, at any depth, and aborts the sink', async () => {
  const sink = recordingSink();
  const misspelt = sop.decrypt(ciphertext, { keys: alice.key, verifywith: alice.cert, output: sink.stream });
  const error = await refusal(misspelt, 'UNSUPPORTED_OPTION', 'unknown-option');
  expect(error.message).toMatch(/"verifywith".*verifyWith/);
  await expect.poll(() => sink.aborted).toBe(error);
  const nested = await refusal(
    sop.writeMessage('x', { layers: [{ type: 'pad', size: 1 }] }),
    'UNSUPPORTED_OPTION',
    'unknown-option',
  );
  expect(nested.message).toContain('"layers[0].size"');
});

test('an error names the input and the key, and holds no secret or control character', async () => {
  const keys = [alice.key, { label: 'odd\u001b[2J\nname', source: locked.key }];
  const error = await refusal(sop.sign('x', { keys, keyPasswords: 'not hunter2' }), 'KEY_IS_PROTECTED', 'key-locked');
  expect(error.label).toBe('odd\u001b[2J\nname');
  expect(error.message).toContain(error.fingerprint);
  expect(error.message).not.toMatch(/\p{Cc}|hunter2/u);
  expect((await refusal(sop.encrypt('x', { certs: [alice.cert, 'nonsense'] }), 'BAD_DATA', 'not-openpgp')).label).toBe(
    'certs[1]',
  );
});

test('a certificate that cannot be read is passed over for verifying, but never as a recipient', async () => {
  const keyring = join(version5, await sop.dearmor(alice.cert));
  const { signatures } = await sop.sign('x', { keys: alice.key });
  expect((await sop.verify('x', { signatures, certs: keyring })).verifications).toHaveLength(1);
  const error = await refusal(
    sop.encrypt('x', { certs: keyring }),
    'UNSUPPORTED_ASYMMETRIC_ALGO',
    'unsupported-version',
  );
  const problems = (await sop.inspectCerts(keyring)).map((info) => info.problems);
  expect(problems).toMatchObject([[{ reason: 'unsupported-version', fingerprint: error.fingerprint }], []]);
});

test('a secret key that is given in place of a name is not quoted', async () => {
  const calls = [
    () => sop.generateKey({ algorithm: alice.key }),
    () => sop.generateKey({ profile: alice.key }),
    () => sop.minimizeCerts(alice.cert, { userIds: alice.key }),
  ];
  const lines = alice.key.split('\n').filter((line) => line.length > 20);
  for (const call of calls) {
    const error = await call().then(expect.unreachable, (thrown) => thrown);
    expect(error).toBeInstanceOf(sop.SopError);
    expect(['-----', ...lines].filter((line) => error.message.includes(line))).toEqual([]);
  }
});
