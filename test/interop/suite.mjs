// The checks. In each, one side writes and the other reads, and neither knows which is ours.
import assert from 'node:assert/strict';
import * as ours from 'sop-wasm';
import { NotOffered } from './not-offered.mjs';

/**
 * @typedef {import('sop-wasm').Sop} Sop
 * @typedef {{ key: string, cert: string, fingerprint: string, userId: string }} Identity
 * @typedef {Identity & { sop: Sop, profile: string }} Side
 * @typedef {(writer: Side, reader: Side) => Promise<void>} Check
 */

/** Past the size at which lengths become partial, and with every byte value. */
const DATA = Buffer.from(Array.from({ length: 70_000 }, (_, index) => (index * 7 + (index >> 8)) & 0xff));
const LF = Buffer.from('- a dash\nFrom me\n\nto Zoë\n');
const CRLF = Buffer.from(String(LF).replaceAll('\n', '\r\n'));
const PASSWORD = 'correct horse';

/** @type {(actual: Uint8Array, expected: Uint8Array) => void} */
const assertSame = (actual, expected) => assert.ok(Buffer.compare(actual, expected) === 0, 'the data differs');

/** Text may come back with other line ends, and cleartext with one more or less at its end. */
const lines = (/** @type {Uint8Array} */ data) => Buffer.from(data).toString().replaceAll('\r', '').trimEnd();

/** @type {(result: { verifications: { primaryKey: string }[] }, signer: Identity) => void} */
function assertSigned({ verifications }, signer) {
  assert.deepEqual(
    verifications.map(({ primaryKey }) => primaryKey),
    [signer.fingerprint],
    'the signer is not reported',
  );
}

/** @type {(call: Promise<unknown>, what: string) => Promise<void>} */
async function assertRefused(call, what) {
  const error = await call.then(
    () => assert.fail(`${what} was accepted`),
    (thrown) => thrown,
  );
  if (error instanceof NotOffered) throw error;
}

/**
 * A new key of `sop`'s making.
 * @param {Sop} sop
 * @param {string} name
 * @param {{ profile: string, keyPassword?: string }} options
 * @returns {Promise<Identity>}
 */
export async function identity(sop, name, options) {
  const userId = `${name} <${name.toLowerCase()}@example.org>`;
  const key = await sop.generateKey({ userIds: userId, ...options });
  const cert = await sop.extractCert(key);
  return { key, cert, userId, fingerprint: (await ours.inspectCerts(cert))[0].fingerprint };
}

/**
 * The reader does all that a key is for with the writer's key.
 * @type {(writer: Side, reader: { sop: Sop }) => Promise<void>}
 */
export async function usesKey(writer, reader) {
  const { key } = writer;
  const cert = await reader.sop.extractCert(key);
  const { ciphertext } = await writer.sop.encrypt(DATA, { certs: cert });
  assertSame((await reader.sop.decrypt(ciphertext, { keys: key })).data, DATA);
  const { signatures } = await reader.sop.sign(DATA, { keys: key });
  assertSigned(await writer.sop.verify(DATA, { signatures, certs: cert }), writer);
}

/** @type {(as: 'binary' | 'text', signed: Buffer, verified: Buffer) => Check} */
const detached = (as, signed, verified) => async (writer, reader) => {
  const { signatures } = await writer.sop.sign(signed, { keys: writer.key, as });
  const options = { signatures, certs: writer.cert };
  assertSigned(await reader.sop.verify(verified, options), writer);
  await assertRefused(reader.sop.verify(verified.subarray(1), options), 'other data');
};

/** @type {(as: 'binary' | 'text' | 'clearsigned', data: Buffer) => Check} */
const inline = (as, data) => async (writer, reader) => {
  const message = await writer.sop.inlineSign(data, { keys: writer.key, as });
  const result = await reader.sop.inlineVerify(message, { certs: writer.cert });
  assertSigned(result, writer);
  if (as === 'binary') assertSame(result.data, data);
  else assert.equal(lines(result.data), lines(data), 'the text differs');
};

/** @type {(as: 'binary' | 'clearsigned', data: Buffer) => Check} */
const detaching = (as, data) => async (writer, reader) => {
  const parts = await reader.sop.inlineDetach(await writer.sop.inlineSign(data, { keys: writer.key, as }));
  assertSigned(await writer.sop.verify(parts.data, { signatures: parts.signatures, certs: writer.cert }), writer);
};

/** @type {(profile: string) => Check} */
const toKey = (profile) => async (writer, reader) => {
  const { ciphertext } = await writer.sop.encrypt(DATA, { certs: reader.cert, signWith: writer.key, profile });
  const result = await reader.sop.decrypt(ciphertext, { keys: reader.key, verifyWith: writer.cert });
  assertSame(result.data, DATA);
  assertSigned(result, writer);
};

/** @type {(profile: string) => Check} */
const toPassword = (profile) => async (writer, reader) => {
  const { ciphertext } = await writer.sop.encrypt(DATA, { passwords: PASSWORD, profile });
  assertSame((await reader.sop.decrypt(ciphertext, { passwords: PASSWORD })).data, DATA);
};

/** @type {(reader: Side, locked: Identity) => Promise<void>} */
async function unlocks(reader, locked) {
  assert.equal((await ours.inspectCerts(locked.key))[0].primaryKey?.secret, 'locked');
  const { signatures } = await reader.sop.sign(DATA, { keys: locked.key, keyPasswords: PASSWORD });
  assertSigned(await ours.verify(DATA, { signatures, certs: locked.cert }), locked);
}

/** @type {(reader: Side, before: string, after: string) => Promise<void>} */
async function seesRevocation(reader, before, after) {
  await reader.sop.encrypt(LF, { certs: before });
  // Or the refusal could be of a certificate that is merely broken.
  assert.ok((await ours.inspectCerts(after))[0].revoked, 'the certificate is not revoked');
  await assertRefused(reader.sop.encrypt(LF, { certs: after }), 'a revoked certificate');
}

/** @type {Record<string, Check>} Run for each profile of keys. */
export const WITH_KEYS = {
  'generate-key, with a password': async (writer, reader) =>
    unlocks(reader, await identity(writer.sop, 'Locked', { profile: writer.profile, keyPassword: PASSWORD })),
  'change-key-password': async (writer, reader) =>
    unlocks(reader, { ...writer, key: await writer.sop.changeKeyPassword(writer.key, { newKeyPassword: PASSWORD }) }),
  'revoke-key': async (writer, reader) => seesRevocation(reader, writer.cert, await writer.sop.revokeKey(writer.key)),
  'update-key': async (writer, reader) => {
    const key = await writer.sop.updateKey(reader.key);
    await usesKey({ ...reader, key, sop: writer.sop }, reader);
  },
  'merge-certs': async (writer, reader) => {
    const updates = await ours.revokeKey(reader.key);
    await seesRevocation(reader, reader.cert, await writer.sop.mergeCerts(reader.cert, { updates }));
  },
  'certify-userid, validate-userid': async (writer, reader) => {
    const certified = await writer.sop.certifyUserId(reader.cert, { keys: writer.key, userIds: reader.userId });
    const claim = { userId: reader.userId, authorities: writer.cert };
    await reader.sop.validateUserId(certified, claim);
    await assertRefused(reader.sop.validateUserId(reader.cert, claim), 'an uncertified User ID');
  },
  'sign, verify: binary': detached('binary', DATA, DATA),
  'sign, verify: text': detached('text', LF, CRLF),
  'inline-sign, inline-verify: binary': inline('binary', DATA),
  'inline-sign, inline-verify: text with CRLF': inline('text', CRLF),
  'inline-sign, inline-verify: text with LF': inline('text', LF),
  'inline-sign, inline-verify: clearsigned': inline('clearsigned', LF),
  'inline-detach: binary': detaching('binary', DATA),
  'inline-detach: clearsigned': detaching('clearsigned', LF),
  'encrypt, decrypt: signed, `rfc4880`': toKey('rfc4880'),
  'encrypt, decrypt: signed, `rfc9580`': toKey('rfc9580'),
  'decrypt: session key': async (writer, reader) => {
    const { ciphertext } = await writer.sop.encrypt(DATA, { certs: writer.cert });
    const { sessionKey } = await writer.sop.decrypt(ciphertext, { keys: writer.key, returnSessionKey: true });
    assertSame((await reader.sop.decrypt(ciphertext, { sessionKeys: sessionKey })).data, DATA);
  },
  'armor, dearmor': async (writer, reader) => {
    const binary = await ours.dearmor(writer.cert);
    assertSame(await reader.sop.dearmor(await writer.sop.armor(binary)), binary);
  },
};

/** @type {Record<string, Check>} Run once. */
export const WITHOUT_KEYS = {
  'encrypt, decrypt: password, `rfc4880`': toPassword('rfc4880'),
  'encrypt, decrypt: password, `rfc9580`': toPassword('rfc9580'),
};
