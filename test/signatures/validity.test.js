// Each way for a signature to be invalid, beside the nearest way for it to be valid.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { literal, packet, rebind, SignatureType, signData, takeApart } from '../support/forge.js';
import { day, join, person, refusal, text, utf8 } from '../support/library.js';

const DATA = 'pay 10';
const [made, signedAt, later] = [day('2024-01-01'), day('2024-06-01'), day('2025-01-01')];
const alice = await person('Alice', { now: made });
const signer = (await takeApart(alice.key)).signing.keyPacket;
const signAt = async (now, keys = alice.key) => (await sop.sign(DATA, { keys, now, armor: false })).signatures;
const honest = await signAt(signedAt);

const verify = (signatures, certs = alice.cert, options = {}) => sop.verify(DATA, { signatures, certs, ...options });
const expectValid = async (...args) => expect((await verify(...args)).verifications).toHaveLength(1);
async function expectInvalid([status, reason], ...args) {
  const error = await refusal(verify(...args), 'NO_SIGNATURE', reason);
  expect(error.signatures).toEqual([expect.objectContaining({ status, reason })]);
  expect(error.signatures[0].verification).toBeUndefined();
  return error;
}

test('the forge makes valid signatures and bindings when asked for no flaw', async () => {
  await expectValid(await signData(signer, DATA), await rebind(alice.key, {}));
});

test('the key was not yet made', async () => {
  await expectInvalid(['bad-key', 'key-not-yet-valid'], await signData(signer, DATA, { date: day('2023-01-01') }));
});

test('the key had expired, though a signature from before then counts', async () => {
  const expiring = await sop.extractCert(
    await sop.editKey(alice.key, { expires: day('2024-09-01'), now: day('2024-02-01') }),
  );
  await expectValid(honest, expiring);
  const error = await expectInvalid(['bad-key', 'key-expired'], await signAt(later), {
    label: 'alice.cert',
    source: expiring,
  });
  expect([error.label, error.fingerprint]).toEqual(['alice.cert', alice.fingerprint]);
});

test.each([undefined, 'compromised'])('a hard revocation (%s) voids even earlier signatures', async (reason) => {
  const revoked = await sop.revokeKey(alice.key, { reason, now: later });
  await expectInvalid(['bad-key', 'key-revoked'], honest, revoked);
  // An older copy of the certificate must not hide it, in whichever order they come.
  await expectInvalid(['bad-key', 'key-revoked'], honest, [alice.cert, revoked]);
  await expectInvalid(['bad-key', 'key-revoked'], honest, revoked + alice.cert);
});

test.each(['superseded', 'retired'])('a soft revocation (%s) voids only later signatures', async (reason) => {
  await expectValid(honest, await sop.revokeKey(alice.key, { reason, now: later }));
  await expectInvalid(
    ['bad-key', 'key-revoked'],
    honest,
    await sop.revokeKey(alice.key, { reason, now: day('2024-03-01') }),
  );
});

test('the subkey is revoked', async () => {
  const revokeSubkeys = { fingerprint: signer.getFingerprint(), reason: 'compromised' };
  await expectInvalid(
    ['bad-key', 'key-revoked'],
    honest,
    await sop.extractCert(await sop.editKey(alice.key, { revokeSubkeys })),
  );
});

test('the subkey is unbound, or has no back-signature', async () => {
  await expectInvalid(['unbound-key', 'key-unbound'], honest, await rebind(alice.key, undefined));
  await expectInvalid(['unbound-key', 'key-unbound'], honest, await rebind(alice.key, { embeddedSignature: null }));
});

test('the key has no signing flag', async () => {
  await expectInvalid(['bad-key', 'wrong-key-usage'], honest, await rebind(alice.key, { keyFlags: [0x20] }));
  await expectInvalid(['bad-key', 'wrong-key-usage'], await signData((await takeApart(alice.key)).primary, DATA));
  // With no flags a subkey needs no back-signature, so not even the switch lets it sign.
  const flagless = await rebind(alice.key, { keyFlags: null, embeddedSignature: null });
  await expectInvalid(['bad-key', 'wrong-key-usage'], honest, flagless, { allow: 'missing-key-flags' });
});

test('every self-signature is younger than the signature, until the older certificate is given too', async () => {
  const renewed = await rebind(alice.key, { date: later });
  await expectInvalid(['unbound-key', 'signature-predates-certificate'], honest, renewed);
  await expectValid(honest, [renewed, alice.cert]);
});

test('it uses SHA-1, which the switches for old keys do not let in on data', async () => {
  const rsa = await person('Rsa', { algorithm: 'rsa2048', signingOnly: true });
  const weak = await signData((await takeApart(rsa.key)).signing.keyPacket, DATA, {
    hashAlgorithm: openpgp.enums.hash.sha1,
  });
  await expectInvalid(['bad', 'weak-hash'], weak, rsa.cert, { allow: ['sha1-self-signatures', 'weak-keys'] });
});

test('it has an unknown critical subpacket or notation', async () => {
  await expectValid(await signData(signer, DATA, { subpackets: [Uint8Array.of(2, 100, 0)] }));
  await expectInvalid(
    ['bad', 'unknown-critical'],
    await signData(signer, DATA, { subpackets: [Uint8Array.of(2, 0x80 | 100, 0)] }),
  );
  const noted = async (critical) =>
    (await sop.sign(DATA, { keys: alice.key, notations: { name: 'a@example.org', value: 'b', critical } })).signatures;
  await expectValid(await noted(false));
  await expectInvalid(['bad', 'unknown-critical'], await noted(true));
});

test('it has expired', async () => {
  const expiring = await signData(signer, DATA, {
    date: signedAt,
    signatureExpirationTime: 3600,
    signatureNeverExpires: false,
  });
  await expectValid(expiring, alice.cert, { now: new Date(signedAt.getTime() + 1000) });
  await expectInvalid(['not-alive', 'signature-expired'], expiring);
});

test('it is of the wrong type', async () => {
  const standalone = await signData(signer, '', { signatureType: SignatureType.standalone });
  await refusal(sop.verify('', { signatures: standalone, certs: alice.cert }), 'NO_SIGNATURE', 'wrong-signature-type');
});

test('it is outside the date window, whose bounds are inclusive', async () => {
  const off = (seconds) => new Date(signedAt.getTime() + 1000 * seconds);
  await expectValid(honest, alice.cert, { notBefore: signedAt, notAfter: signedAt });
  await expectInvalid(['not-alive', 'signature-outside-window'], honest, alice.cert, { notBefore: off(1) });
  await expectInvalid(['not-alive', 'signature-outside-window'], honest, alice.cert, { notAfter: off(-1) });
  await expectInvalid(['not-alive', 'signature-outside-window'], honest, alice.cert, { now: off(-1) });
});

test('it is from the future, beyond what a clock that is ahead explains', async () => {
  const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000);
  await expectValid(await signAt(inMinutes(5)));
  const tomorrow = await signAt(inMinutes(1440));
  await expectInvalid(['not-alive', 'signature-outside-window'], tomorrow);
  await expectValid(tomorrow, alice.cert, { notAfter: inMinutes(2000) });
  await refusal(
    sop.verify('other', { signatures: tomorrow, certs: alice.cert, notAfter: inMinutes(2000) }),
    'NO_SIGNATURE',
    'bad-signature',
  );
});

test('its key is missing, it is altered, or it is malformed; and none of those hides a good one', async () => {
  const altered = honest.with(-1, honest.at(-1) ^ 1);
  const malformed = packet(2, [9], new Uint8Array(20));
  const stranger = await signAt(undefined, (await person('Stranger')).key);
  await expectInvalid(['missing-key', 'unknown-signer'], stranger);
  await expectInvalid(['bad', 'bad-signature'], altered);
  await expectInvalid(['malformed', 'malformed-signature'], malformed);
  await expectValid(join(malformed, stranger, altered, honest));
});

test('it stands outside compression, and so covers other bytes than the data', async () => {
  const compressed = await sop.writeMessage('pay 99', { layers: [{ type: 'compress' }], armor: false });
  const { signatures } = await sop.sign(compressed, { keys: alice.key, armor: false });
  const attached = await sop.inlineAttach('', { signatures, armor: false });
  const onePass = attached.subarray(0, (await sop.readPacketPile(attached)).children[1].offset);
  await refusal(
    sop.inlineVerify(join(onePass, compressed, signatures), { certs: alice.cert }),
    'NO_SIGNATURE',
    'malformed-signature',
  );
});

test('a second literal packet is refused, wherever it stands', async () => {
  const signed = await sop.inlineSign(DATA, { keys: alice.key, armor: false });
  const extra = literal(utf8('pay 99'));
  const [, data, signature] = (await sop.readPacketPile(signed)).children;
  expect(text((await sop.inlineVerify(signed, { certs: alice.cert })).data)).toBe(DATA);
  for (const at of [0, data.offset, signature.offset, signed.length]) {
    const spliced = join(signed.subarray(0, at), extra, signed.subarray(at));
    await refusal(sop.inlineVerify(spliced, { certs: alice.cert }), 'BAD_DATA', 'multiple-messages');
  }
});

test('it was made for other recipients, and the message was passed on', async () => {
  const [bob, carol] = await Promise.all([person('Bob'), person('Carol')]);
  const layers = (to) => [
    { type: 'encrypt', certs: to.cert },
    { type: 'sign', keys: alice.key, intendedRecipients: bob.cert },
  ];
  const outcomeOf = ({ layers }) => layers.at(-1).signatures[0];
  const direct = await sop.decrypt(await sop.writeMessage(DATA, { layers: layers(bob) }), {
    keys: bob.key,
    verifyWith: alice.cert,
  });
  expect(outcomeOf(direct)).toMatchObject({ status: 'good', intendedRecipient: 'confirmed' });

  const forwarded = await sop.writeMessage(DATA, { layers: layers(carol) });
  await refusal(
    sop.decrypt(forwarded, { keys: carol.key, verifyWith: alice.cert }),
    'NO_SIGNATURE',
    'not-intended-recipient',
  );
  const { sessionKey } = await sop.decrypt(forwarded, { keys: carol.key, returnSessionKey: true });
  const bare = await sop.decrypt(forwarded, { sessionKeys: sessionKey, verifyWith: alice.cert });
  expect(outcomeOf(bare)).toMatchObject({ status: 'good', intendedRecipient: 'unknown' });

  for (const [hideRecipients, intendedRecipient] of [
    [false, 'confirmed'],
    [true, 'none-named'],
  ]) {
    const { ciphertext } = await sop.encrypt(DATA, { certs: bob.cert, signWith: alice.key, hideRecipients });
    expect(outcomeOf(await sop.decrypt(ciphertext, { keys: bob.key, verifyWith: alice.cert }))).toMatchObject({
      intendedRecipient,
    });
  }
});
