// Keys that neither GnuPG nor RNP will make.
import * as openpgp from 'openpgp';

/** An RSA key with no subkey, whose self-signature states no usage. */
export async function keyWithoutFlags() {
  const made = await openpgp.generateKey({
    type: 'rsa',
    rsaBits: 2048,
    userIDs: { name: 'Partner' },
    subkeys: [],
    date: new Date('2020-01-01'),
    format: 'object',
  });
  const { keyPacket, users } = made.privateKey;
  const { enums } = openpgp;
  const binding = Object.assign(new openpgp.SignaturePacket(), {
    signatureType: enums.signature.certPositive,
    publicKeyAlgorithm: keyPacket.algorithm,
    hashAlgorithm: enums.hash.sha256,
  });
  await binding.sign(keyPacket, { key: keyPacket, userID: users[0].userID }, keyPacket.created, false, openpgp.config);
  users[0].selfCertifications = [binding];
  return {
    key: made.privateKey.armor(),
    cert: made.privateKey.toPublic().armor(),
    fingerprint: keyPacket.getFingerprint().toUpperCase(),
  };
}

/** A key whose secrets OpenPGP.js's Blowfish has locked. It has no option for that, so its choice is overridden. */
export async function blowfishLocked(passphrase) {
  const { privateKey } = await openpgp.generateKey({ userIDs: { name: 'Blowfish' }, format: 'object' });
  const { symmetric } = openpgp.enums;
  for (const { keyPacket } of privateKey.getKeys()) {
    Object.defineProperty(keyPacket, 'symmetric', { get: () => symmetric.blowfish, set() {} });
    await keyPacket.encrypt(passphrase);
  }
  return {
    key: privateKey.armor(),
    cert: privateKey.toPublic().armor(),
    fingerprint: privateKey.getFingerprint().toUpperCase(),
  };
}
