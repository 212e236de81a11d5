// Makes the flawed keys and signatures that no honest API would, with OpenPGP.js's packet classes.
import * as openpgp from 'openpgp';
import { join, utf8 } from './library.js';

const { enums, config } = openpgp;
export const SignatureType = enums.signature;

/** The packets of a key, in order, with its parts named. */
export async function takeApart(armoredKey) {
  const key = await openpgp.readPrivateKey({ armoredKey });
  const signing = key.subkeys.find(
    ({ bindingSignatures }) => bindingSignatures[0].keyFlags[0] & enums.keyFlags.signData,
  );
  return { key, primary: key.keyPacket, signing };
}

export function serialize(...packets) {
  const list = new openpgp.PacketList();
  list.push(...packets);
  return list.write();
}

/** A signature packet with these properties. `subpackets` are raw ones, added to its hashed area. */
export async function signaturePacket(signer, signed, { date = new Date(), subpackets = [], ...properties }) {
  const packet = Object.assign(new openpgp.SignaturePacket(), {
    publicKeyAlgorithm: signer.algorithm,
    hashAlgorithm: enums.hash.sha512,
    ...properties,
  });
  const writeUsual = packet.writeHashedSubPackets.bind(packet);
  packet.writeHashedSubPackets = () => {
    const area = join(writeUsual().subarray(2), ...subpackets);
    return join(Uint8Array.of(area.length >> 8, area.length), area);
  };
  await packet.sign(signer, signed, date, false, { ...config, nonDeterministicSignaturesViaNotation: false });
  return packet;
}

/** A detached signature over `data`, as bytes. */
export async function signData(signer, data, properties = {}) {
  const signed = new openpgp.LiteralDataPacket();
  signed.setBytes(utf8(data), enums.literal.binary);
  return serialize(await signaturePacket(signer, signed, { signatureType: SignatureType.binary, ...properties }));
}

/** The certificate with its signing subkey's binding replaced by one with these properties, or by none. */
export async function rebind(armoredKey, properties) {
  const { key, primary, signing } = await takeApart(armoredKey);
  const [old] = signing.bindingSignatures;
  const usual = {
    signatureType: old.signatureType,
    date: old.created,
    keyFlags: old.keyFlags,
    embeddedSignature: old.embeddedSignature,
  };
  const bound = { key: primary, bind: signing.keyPacket };
  signing.bindingSignatures = properties ? [await signaturePacket(primary, bound, { ...usual, ...properties })] : [];
  return key.toPublic().write();
}

/** A packet with a five-byte length. */
export function packet(tag, ...body) {
  const content = join(...body.map((part) => Uint8Array.from(part)));
  const header = Uint8Array.of(0xc0 | tag, 0xff, 0, 0, 0, 0);
  new DataView(header.buffer).setUint32(2, content.length);
  return join(header, content);
}

/** A binary literal packet with no name or date, as `split` in tamper.js would give it. */
export const unframedLiteral = (data) => ({ tag: 11, body: join([0x62, 0, 0, 0, 0, 0], data) });
export const literal = (data) => packet(11, unframedLiteral(data).body);

/** Any bytes in a SEIPD container, and the session key that opens it. */
export async function seal(plaintext, version = 1) {
  const sessionKey = crypto.getRandomValues(new Uint8Array(32));
  const container = Object.assign(new openpgp.SymEncryptedIntegrityProtectedDataPacket(), {
    version,
    aeadAlgorithm: enums.aead.ocb,
    packets: { write: () => plaintext },
  });
  await container.encrypt(enums.symmetric.aes256, sessionKey);
  const digits = Array.from(sessionKey, (byte) => byte.toString(16).padStart(2, '0'));
  // Version 2 comes as a stream of OpenPGP.js's own, which is an array of chunks.
  const body = container.write();
  const chunks = [];
  if (version === 1) chunks.push(body);
  else
    for (let reader = body.getReader(), next = await reader.read(); !next.done; next = await reader.read())
      chunks.push(next.value);
  return { ciphertext: packet(18, ...chunks), sessionKeys: `9:${digits.join('')}` };
}
