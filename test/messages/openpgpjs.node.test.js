import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { expectSameBytes, MiB, noise, person, refusal, text, utf8 } from '../support/library.js';

const VERSION_6 = { v6Keys: true, aeadProtect: true };
const data = noise(50_000);
const LETTER = '- a dash\nFrom me\n\nto Zoë\n';

async function theirs(options) {
  const { privateKey, publicKey } = await openpgp.generateKey({ userIDs: { name: 'Them' }, ...options });
  const fingerprint = (await openpgp.readKey({ armoredKey: publicKey })).getFingerprint().toUpperCase();
  return { key: privateKey, cert: publicKey, fingerprint };
}

const binary = (bytes) => openpgp.createMessage({ binary: bytes });
const read = (armoredMessage) => openpgp.readMessage({ armoredMessage });
const signers = ({ verifications }) => verifications.map(({ primaryKey, mode }) => [primaryKey, mode]);

describe.each([
  ["OpenPGP.js's v4 Curve25519", 1, () => theirs({})],
  ["OpenPGP.js's v4 RSA", 1, () => theirs({ type: 'rsa', rsaBits: 2048 })],
  ["OpenPGP.js's v4 P-256", 1, () => theirs({ curve: 'nistP256' })],
  ["OpenPGP.js's v6 Curve25519", 2, () => theirs({ type: 'curve25519', config: VERSION_6 })],
  ["OpenPGP.js's v6 Curve448", 2, () => theirs({ type: 'curve448', config: VERSION_6 })],
  ['our v4 Curve25519', 1, () => person('Us')],
  ['our v4 RSA', 1, () => person('Us', { profile: 'rfc4880' })],
  ['our v6', 2, () => person('Us', { profile: 'rfc9580' })],
])('with %s key', async (_, container, make) => {
  const { key, cert, fingerprint } = await make();
  const [privateKey, publicKey] = await Promise.all([key, cert].map((armoredKey) => openpgp.readKey({ armoredKey })));
  const signing = { signingKeys: privateKey };
  // `expectSigned` makes OpenPGP.js throw unless a signature is good.
  const checking = { verificationKeys: publicKey, expectSigned: true, format: 'binary' };

  test('OpenPGP.js decrypts and verifies our message', async () => {
    const message = await read((await sop.encrypt(data, { certs: cert, signWith: key })).ciphertext);
    expect(message.packets.at(-1).version).toBe(container);
    expectSameBytes((await openpgp.decrypt({ message, decryptionKeys: privateKey, ...checking })).data, data);
  });

  test.each(['uncompressed', 'zlib'])("we decrypt and verify OpenPGP.js's message (%s)", async (algorithm) => {
    const config = { preferredCompressionAlgorithm: openpgp.enums.compression[algorithm] };
    const message = await binary(data);
    const ciphertext = await openpgp.encrypt({ message, encryptionKeys: publicKey, ...signing, config });
    const opened = await sop.decrypt(ciphertext, { keys: key, verifyWith: cert });
    expectSameBytes(opened.data, data);
    expect(signers(opened)).toEqual([[fingerprint, 'binary']]);
    expect(opened.layers[0].aead === null ? 1 : 2).toBe(container);
  });

  test.each(['binary', 'text'])('detached %s signatures cross both ways', async (as) => {
    const messageOf = (content) => (as === 'text' ? openpgp.createMessage({ text: content }) : binary(utf8(content)));
    const { signatures } = await sop.sign(LETTER, { keys: key, as });
    const signature = await openpgp.readSignature({ armoredSignature: signatures });
    const verify = async (content) => openpgp.verify({ message: await messageOf(content), signature, ...checking });
    expect((await verify(LETTER)).signatures).toHaveLength(1);
    await expect(verify(`${LETTER}!`)).rejects.toThrow(/Signed digest did not match|Signature verification failed/);

    const made = await openpgp.sign({ message: await messageOf(LETTER), ...signing, detached: true });
    expect(signers(await sop.verify(LETTER, { signatures: made, certs: cert }))).toEqual([[fingerprint, as]]);
    await refusal(sop.verify(`${LETTER}!`, { signatures: made, certs: cert }), 'NO_SIGNATURE', 'bad-signature');
  });

  test('inline signatures cross both ways', async () => {
    const message = await read(await sop.inlineSign(data, { keys: key }));
    expectSameBytes((await openpgp.verify({ message, ...checking })).data, data);
    const made = await openpgp.sign({ message: await binary(data), ...signing });
    expectSameBytes((await sop.inlineVerify(made, { certs: cert })).data, data);
  });

  test('cleartext signatures cross both ways', async () => {
    const cleartextMessage = await sop.inlineSign(LETTER, { keys: key, as: 'clearsigned' });
    const message = await openpgp.readCleartextMessage({ cleartextMessage });
    expect((await openpgp.verify({ message, ...checking, format: 'utf8' })).data).toBe(LETTER);
    const made = await openpgp.sign({ message: await openpgp.createCleartextMessage({ text: LETTER }), ...signing });
    const verified = await sop.inlineVerify(made, { certs: cert });
    // OpenPGP.js writes the text with CRLF.
    expect([text(verified.data).replaceAll('\r', ''), signers(verified)]).toEqual([LETTER, [[fingerprint, 'text']]]);
  });

  test('key passwords cross both ways', async () => {
    const locked = await openpgp.readKey({ armoredKey: await sop.changeKeyPassword(key, { newKeyPassword: 'ours' }) });
    await expect(openpgp.decryptKey({ privateKey: locked, passphrase: 'no' })).rejects.toThrow(
      'Incorrect key passphrase',
    );
    const unlocked = await openpgp.decryptKey({ privateKey: locked, passphrase: 'ours' });
    const config = container === 2 ? { ...VERSION_6, s2kType: openpgp.enums.s2k.argon2 } : {};
    const keys = (await openpgp.encryptKey({ privateKey: unlocked, passphrase: 'theirs', config })).armor();
    const { ciphertext } = await sop.encrypt('hello', { certs: cert });
    await refusal(sop.decrypt(ciphertext, { keys, keyPasswords: 'ours' }), 'KEY_IS_PROTECTED', 'key-locked');
    expect(text((await sop.decrypt(ciphertext, { keys, keyPasswords: 'theirs' })).data)).toBe('hello');
  });

  test('revocations cross both ways', async () => {
    expect(await (await openpgp.readKey({ armoredKey: await sop.revokeKey(key) })).isRevoked()).toBe(true);
    const revoked = (await openpgp.revokeKey({ key: privateKey })).publicKey;
    await refusal(sop.encrypt('x', { certs: revoked }), 'CERT_CANNOT_ENCRYPT', 'key-revoked');
  });
});

describe('a message under a password', () => {
  const passwords = 'pässwörd 🔑';
  const large = noise(2 * MiB + 1);

  test.each(['rfc4880', 'rfc9580'])('opens in OpenPGP.js (%s)', async (profile) => {
    const message = await read((await sop.encrypt(large, { passwords, profile })).ciphertext);
    expectSameBytes((await openpgp.decrypt({ message, passwords, format: 'binary' })).data, large);
  });

  const { aead: modes, s2k } = openpgp.enums;
  test.each([
    [null, {}],
    ['ocb', { aeadProtect: true, preferredAEADAlgorithm: modes.ocb, s2kType: s2k.argon2 }],
    ['eax', { aeadProtect: true, preferredAEADAlgorithm: modes.eax }],
    ['gcm', { aeadProtect: true, preferredAEADAlgorithm: modes.gcm, aeadChunkSizeByte: 6 }],
  ])('from OpenPGP.js opens here (AEAD: %s)', async (aead, config) => {
    const ciphertext = await openpgp.encrypt({ message: await binary(large), passwords, config });
    const opened = await sop.decrypt(ciphertext, { passwords });
    expectSameBytes(opened.data, large);
    expect(opened.layers).toMatchObject([{ aead }]);
    await refusal(sop.decrypt(ciphertext, { passwords: 'another' }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  });
});
