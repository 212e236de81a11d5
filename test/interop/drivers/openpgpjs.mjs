// As much of `Sop` as the suite needs, on OpenPGP.js. It reads only armor, which is what we write.
import * as openpgp from 'openpgp';
import { offered } from '../not-offered.mjs';

const { enums } = openpgp;
const MODERN = { aeadProtect: true, s2kType: enums.s2k.argon2 };
const KEYS = {
  'draft-koch-eddsa-for-openpgp-00': {},
  rfc4880: { type: 'rsa', rsaBits: 3072 },
  rfc9580: { type: 'curve25519', config: { ...MODERN, v6Keys: true } },
};

/** @param {string | undefined} armoredKey */
const keyOf = async (armoredKey) => armoredKey && openpgp.readKey({ armoredKey });

/**
 * @param {string} armoredKey
 * @param {string | undefined} passphrase
 */
async function unlocked(armoredKey, passphrase) {
  const privateKey = await keyOf(armoredKey);
  return passphrase ? openpgp.decryptKey({ privateKey, passphrase }) : privateKey;
}

/**
 * @param {Uint8Array} data
 * @param {string} [as]
 */
function messageOf(data, as) {
  const text = new TextDecoder().decode(data);
  if (as === 'clearsigned') return openpgp.createCleartextMessage({ text });
  return openpgp.createMessage(as === 'text' ? { text } : { binary: data });
}

/**
 * @param {{ data: string | Uint8Array, signatures: { verified: Promise<true> }[] }} result
 * @param {openpgp.Key | undefined} cert
 */
async function checked({ data, signatures }, cert) {
  const good = cert ? await Promise.all(signatures.map(({ verified }) => verified)) : [];
  const verifications = good.map(() => ({ primaryKey: cert.getFingerprint().toUpperCase() }));
  return { data: Buffer.from(data), verifications };
}

/** @type {Partial<import('sop-wasm').Sop>} */
export const openpgpjsSop = {
  version: async () => ({ version: openpgp.config.versionString.split(' ')[1] }),

  async generateKey({ userIds, profile, keyPassword }) {
    const [, name, email] = /(.*) <(.*)>/.exec(userIds);
    const options = { ...offered(KEYS, profile), userIDs: { name, email }, passphrase: keyPassword };
    return (await openpgp.generateKey(options)).privateKey;
  },
  extractCert: async (keys) => (await keyOf(keys)).toPublic().armor(),
  async changeKeyPassword(keys, { newKeyPassword }) {
    return (await openpgp.encryptKey({ privateKey: await keyOf(keys), passphrase: newKeyPassword })).armor();
  },
  revokeKey: async (keys) => (await openpgp.revokeKey({ key: await keyOf(keys) })).publicKey,
  mergeCerts: async (certs, { updates }) => (await (await keyOf(certs)).update(await keyOf(updates))).armor(),
  certifyUserId: async (certs, { keys }) => (await (await keyOf(certs)).signAllUsers([await keyOf(keys)])).armor(),

  async sign(data, { keys, keyPasswords, as }) {
    const signingKeys = await unlocked(keys, keyPasswords);
    return { signatures: await openpgp.sign({ message: await messageOf(data, as), signingKeys, detached: true }) };
  },
  async verify(data, { signatures, certs }) {
    const [message, verificationKeys] = [await messageOf(data), await keyOf(certs)];
    const signature = await openpgp.readSignature({ armoredSignature: signatures });
    return checked(await openpgp.verify({ message, signature, verificationKeys, format: 'binary' }), verificationKeys);
  },
  async inlineSign(data, { keys, as }) {
    return openpgp.sign({ message: await messageOf(data, as), signingKeys: await keyOf(keys) });
  },
  async inlineVerify(armored, { certs }) {
    const verificationKeys = await keyOf(certs);
    const options = armored.startsWith('-----BEGIN PGP SIGNED')
      ? { message: await openpgp.readCleartextMessage({ cleartextMessage: armored }) }
      : { message: await openpgp.readMessage({ armoredMessage: armored }), format: 'binary' };
    return checked(await openpgp.verify({ ...options, verificationKeys }), verificationKeys);
  },

  async encrypt(data, { certs, passwords, signWith, profile = 'rfc4880' }) {
    const keys = { encryptionKeys: await keyOf(certs), signingKeys: await keyOf(signWith) };
    const config = offered({ rfc4880: {}, rfc9580: MODERN }, profile);
    return { ciphertext: await openpgp.encrypt({ message: await messageOf(data), ...keys, passwords, config }) };
  },
  async decrypt(armoredMessage, { keys, passwords, sessionKeys, verifyWith }) {
    const message = await openpgp.readMessage({ armoredMessage });
    const [number, hex] = sessionKeys?.split(':') ?? [];
    const [session] = sessionKeys
      ? [{ algorithm: enums.read(enums.symmetric, Number(number)), data: Buffer.from(hex, 'hex') }]
      : await openpgp.decryptSessionKeys({ message, decryptionKeys: await keyOf(keys), passwords });
    // Under SEIPDv2, only the container names the cipher.
    const cipher = message.packets.at(-1).cipherAlgorithm ?? enums.symmetric[session.algorithm];
    const sessionKey = `${cipher}:${Buffer.from(session.data).toString('hex')}`;
    const verificationKeys = await keyOf(verifyWith);
    const result = await openpgp.decrypt({ message, sessionKeys: session, verificationKeys, format: 'binary' });
    return { ...(await checked(result, verificationKeys)), sessionKey };
  },

  armor: async (data) => openpgp.armor(enums.armor.publicKey, data),
  dearmor: async (data) => (await openpgp.unarmor(data)).data,
};
