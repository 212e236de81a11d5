// A refusal names its true cause and the way out, in the message and in fields.
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { expiry, Flags, primary, rsaKey, signature, subkey } from '../support/handmade.js';
import { day, join, person, refusal, utf8 } from '../support/library.js';
import { bigEndian, frame, split, subpacket } from '../support/tamper.js';

const [owner, older, newer, weak] = [rsaKey(), rsaKey(), rsaKey({ made: day('2020-02-01') }), rsaKey({ bits: 1024 })];
const [alice, bob] = [await person('Alice'), await person('Bob', { profile: 'rfc9580' })];
const DATA = utf8('pay');
const signedBy = (key, options) => signature(key, 0, DATA, { at: day('2021-01-01'), ...options });
const ALL_USES = Flags.certify | Flags.sign | Flags.encrypt;

/** Asserts that the refusal names just these switches, that they are enough, and that each is needed. */
async function expectNeeds(call, switches) {
  const error = await call([]).then(expect.unreachable, (thrown) => thrown);
  expect(error.switches?.toSorted(), error.message).toEqual(switches.toSorted());
  expect(error.message.match(/(?<=")[a-z\d-]+(?=")/g)).toEqual(error.switches);
  await call(error.switches);
  for (const one of switches) {
    await expect(call(switches.filter((other) => other !== one))).rejects.toMatchObject({ switches: [one] });
  }
  return error;
}

describe('one refusal names all the switches', () => {
  test('of a signature and its key', async () => {
    const certs = primary(weak, { hash: 'sha1', usage: null, at: day('2022-01-01') });
    const call = (allow) => sop.verify(DATA, { signatures: signedBy(weak, { hash: 'sha1' }), certs, allow });
    const all = ['weak-keys', 'renewed-keys', 'sha1-self-signatures', 'missing-key-flags', 'sha1-signatures'];
    expect((await expectNeeds(call, all)).reason).toBe('weak-key');
  });

  test('of several recipients and a signer', async () => {
    const certs = [primary(weak, { usage: ALL_USES }), alice.cert, primary(older, { usage: null })];
    const signWith = primary(owner, { hash: 'sha1', secret: true });
    const call = (allow) => sop.encrypt(DATA, { certs, signWith, allow });
    const { message } = await expectNeeds(call, ['weak-keys', 'missing-key-flags', 'sha1-self-signatures']);
    for (const { fingerprint } of [weak, older, owner]) expect(message).toContain(fingerprint);
  });

  test('of a key that decrypts', async () => {
    const { ciphertext } = await sop.encrypt(DATA, { certs: primary(weak, { usage: ALL_USES }), allow: 'weak-keys' });
    const call = (allow) => sop.decrypt(ciphertext, { keys: primary(weak, { secret: true }), allow });
    await expectNeeds(call, ['weak-keys', 'decrypt-with-signing-key']);
  });

  test('and so does inspectCerts', async () => {
    const [{ problems }] = await sop.inspectCerts(primary(weak, { hash: 'sha1' }));
    expect(problems).toMatchObject([{ reason: 'weak-key', switches: ['weak-keys', 'sha1-self-signatures'] }]);
  });

  test('or none, if they would not be enough', async () => {
    const certs = primary(weak, { usage: ALL_USES, hashed: [expiry(weak, day('2020-06-01'))] });
    const error = await refusal(sop.encrypt(DATA, { certs }), 'CERT_CANNOT_ENCRYPT', 'weak-key');
    expect(error.switches).toBeUndefined();
  });
});

describe('an expired key hides no usable one', () => {
  const expired = (key) => [expiry(key, day('2020-06-01'))];

  test('among the subkeys', async () => {
    const usage = Flags.encrypt;
    const subkeys = [
      subkey(owner, older, { usage, hash: 'sha1' }),
      subkey(owner, newer, { usage, hashed: expired(newer) }),
    ];
    const call = (allow) => sop.encrypt(DATA, { certs: join(primary(owner), ...subkeys), allow });
    const { reason, message } = await expectNeeds(call, ['sha1-self-signatures']);
    expect([reason, message]).toEqual([
      'key-expired',
      expect.stringMatching(`${newer.fingerprint}.*${older.fingerprint}`),
    ]);
  });

  test('among the signers', async () => {
    const certs = [primary(newer, { hashed: expired(newer) }), primary(older, { hash: 'sha1' })];
    const call = (allow) => sop.verify(DATA, { signatures: join(signedBy(newer), signedBy(older)), certs, allow });
    await expectNeeds(call, ['sha1-self-signatures']);
  });
});

test('a locked key says whether a password was missing or wrong', async () => {
  const keys = primary(owner, { usage: ALL_USES, secret: 'right' });
  const { ciphertext } = await sop.encrypt(DATA, { certs: primary(owner, { usage: ALL_USES }) });
  const calls = [
    ['keyPasswords', (keyPasswords) => sop.sign(DATA, { keys, keyPasswords })],
    ['keyPasswords', (keyPasswords) => sop.decrypt(ciphertext, { keys, keyPasswords })],
    ['oldKeyPasswords', (oldKeyPasswords) => sop.changeKeyPassword(keys, { oldKeyPasswords })],
  ];
  const once = ({ attempt }) => (attempt === 1 ? 'hunter2' : undefined);
  for (const [option, call] of calls) {
    for (const [given, passwordTried] of [
      [undefined, false],
      [() => undefined, false],
      ['hunter2', true],
      [once, true],
    ]) {
      const error = await refusal(call(given), 'KEY_IS_PROTECTED', 'key-locked');
      expect(error.passwordTried).toBe(passwordTried);
      expect(error.message).toContain(option);
      expect(error.message).not.toMatch(/--|hunter2/);
    }
  }
});

test('a subkey with no back-signature is named', async () => {
  const certs = join(primary(owner, { usage: Flags.certify }), subkey(owner, older, { usage: Flags.sign }));
  const error = await refusal(sop.verify(DATA, { signatures: signedBy(older), certs }), 'NO_SIGNATURE', 'key-unbound');
  expect(error.message).toContain(older.fingerprint);
});

describe.each([
  [
    'notation',
    'pay@example.org',
    subpacket(128 + 20, join([128, 0, 0, 0], bigEndian(15, 2), [0, 0], utf8('pay@example.org'))),
  ],
  ['subpacket', '101', subpacket(128 + 101, [0])],
])('the critical %s %s is named', (_, name, critical) => {
  test('in a signature', async () => {
    const call = sop.verify(DATA, { signatures: signedBy(owner, { hashed: [critical] }), certs: primary(owner) });
    expect((await refusal(call, 'NO_SIGNATURE', 'unknown-critical')).message).toMatch(new RegExp(`\\b${name}\\b`));
  });

  test('in a self-signature', async () => {
    const call = sop.verify(DATA, { signatures: signedBy(owner), certs: primary(owner, { hashed: [critical] }) });
    expect((await refusal(call, 'NO_SIGNATURE', 'key-unbound')).message).toMatch(new RegExp(`\\b${name}\\b`));
  });
});

test('no refusal of rearranged or damaged packets has a blank in its words', async () => {
  const signed = await split(await sop.inlineSign(DATA, { keys: alice.key }));
  const kinds = [...signed, { tag: 13, body: [97] }, { tag: 8, body: join([0], frame(signed.slice(0, 2))) }];
  const messages = kinds.flatMap((a) => kinds.flatMap((b) => kinds.map((c) => frame([a, b, c]))));
  const flips = (bytes) => Array.from(bytes, (byte, index) => bytes.with(index, byte ^ 0x81));
  const [message, cert] = [frame(signed), await sop.dearmor(alice.cert)];
  const calls = [
    ...[...messages, ...flips(message)].map((changed) => () => sop.inlineVerify(changed, { certs: cert })),
    ...flips(cert).map((certs) => () => sop.inlineVerify(message, { certs })),
  ];
  const words = new Set();
  for (const call of calls) await call().catch((error) => words.add(error.message));
  expect(words.size).toBeGreaterThan(15);
  expect([...words].filter((one) => / {2}|\(\)|\( | \)|""|[ :]$| [,;.]/.test(one))).toEqual([]);
});

describe('encryption that is wrapped', async () => {
  const { ciphertext } = await sop.encrypt(DATA, { certs: alice.cert, armor: false });
  const [onePass, , closing] = await split(await sop.inlineSign(DATA, { keys: alice.key }));
  const plainest = await sop.decrypt(packet(8, [0], ciphertext), { keys: alice.key }).catch((error) => error);
  const advice = plainest.message.replace(plainest.label, '');

  test.each([
    ['compression', packet(8, [0], packet(50, [1]), ciphertext)],
    ['a signature', join(frame([onePass]), ciphertext, frame([closing]))],
  ])('in %s is named', async (_, message) => {
    const errors = [
      await refusal(sop.decrypt(message, { keys: alice.key }), 'BAD_DATA', 'not-encrypted'),
      await refusal(sop.inlineVerify(message, { certs: alice.cert }), 'BAD_DATA', 'malformed-message'),
    ];
    for (const { label, message } of errors) expect(message.replace(label, '')).toBe(advice);
  });

  test.each(['binary', 'clearsigned'])('as the data of a %s message is named', async (as) => {
    const refuse = async (data) =>
      refusal(
        sop.decrypt(await sop.inlineSign(data, { keys: alice.key, as }), { keys: alice.key }),
        'BAD_DATA',
        'not-encrypted',
      );
    const inner = as === 'binary' ? ciphertext : await sop.armor(ciphertext);
    const { message } = await refuse(inner);
    expect(message).toContain('inlineVerify');
    expect((await refuse(DATA)).message).not.toBe(message);
  });
});

test('wrong-key-or-damaged lists the recipients, and reads the same whatever the cause', async () => {
  const { ciphertext } = await sop.encrypt(DATA, { certs: [alice.cert, bob.cert], passwords: 'pw', armor: false });
  const { recipients } = await sop.inspectMessage(ciphertext);
  const damaged = ciphertext.with(-1, ciphertext.at(-1) ^ 1);
  const eve = await person('Eve');
  for (const open of [sop.decrypt, sop.readPacketPile]) {
    const errors = [];
    for (const [message, secrets] of [
      [ciphertext, { keys: eve.key }],
      [ciphertext, { passwords: 'wrong' }],
      [damaged, { keys: alice.key }],
      [ciphertext.subarray(0, -9), { keys: alice.key }],
    ]) {
      const error = await refusal(open(message, secrets), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
      errors.push({ ...error, message: error.message });
    }
    expect(errors).toEqual(Array(4).fill({ ...errors[0], recipients }));
    for (const recipient of recipients) expect(errors[0].message).toContain(recipient);
  }
  const hidden = await sop.encrypt(DATA, { certs: alice.cert, hideRecipients: true });
  await expect(sop.decrypt(hidden.ciphertext, { keys: eve.key })).rejects.toMatchObject({
    recipients: ['0'.repeat(16)],
  });
});
