// OpenPGP's encrypted containers (RFC 9580, section 5.13), put together from OpenSSL's ciphers and nothing of ours.
import { createCipheriv, createDecipheriv, createHash, hkdfSync } from 'node:crypto';
import { literal, packet } from '../support/forge.js';
import { join, noise } from '../support/library.js';
import { bigEndian } from '../support/tamper.js';

/** OpenPGP's number, OpenSSL's name, and the sizes of a key and a block. */
const CIPHERS = {
  tripledes: [2, 'des-ede3', 24, 8],
  aes128: [7, 'aes-128', 16, 16],
  aes192: [8, 'aes-192', 24, 16],
  aes256: [9, 'aes-256', 32, 16],
  camellia128: [11, 'camellia-128', 16, 16],
  camellia192: [12, 'camellia-192', 24, 16],
  camellia256: [13, 'camellia-256', 32, 16],
};
const MODES = { ocb: { number: 2, nonceSize: 15 }, gcm: { number: 3, nonceSize: 12 } };
const TAG = 16;

export const LITERAL_HEADER = literal([]).length;

/** The body of the packet that `bytes` starts with, whole, even if it came in parts. */
export function bodyOf(bytes) {
  const [view, parts] = [Buffer.from(bytes), []];
  for (let at = 1; ; ) {
    const first = view[at];
    const take = (skipped, size) => {
      parts.push(view.subarray(at + skipped, at + skipped + size));
      at += skipped + size;
    };
    if (first < 192) take(1, first);
    else if (first < 224) take(2, view.readUInt16BE(at) - 0xc000 + 192);
    else if (first < 255) take(1, 1 << (first - 224));
    else take(5, view.readUInt32BE(at + 1));
    if (!(first >= 224 && first < 255)) return join(...parts);
  }
}

export function sessionKey(cipher, given) {
  const [number, name, keySize, blockSize] = CIPHERS[cipher];
  const key = given ?? noise(keySize, number);
  return { number, name, key, blockSize, text: `${number}:${Buffer.from(key).toString('hex')}` };
}

const cfb = (create, { name, key, blockSize }, data) =>
  create(`${name}-cfb`, key, new Uint8Array(blockSize)).update(data);
const prefixOf = ({ blockSize }) => join(noise(blockSize), noise(blockSize).subarray(-2));
const sha1 = (data) => createHash('sha1').update(data).digest();

/** The ciphertext that a version 1 container has for `packets`, with no MDC yet. */
export const startV1 = (session, packets) => cfb(createCipheriv, session, join(prefixOf(session), packets));

export function sealV1(session, packets) {
  const covered = join(prefixOf(session), packets, [0xd3, 20]);
  return packet(18, [1], cfb(createCipheriv, session, join(covered, sha1(covered))));
}

export function openV1(session, container) {
  const plaintext = cfb(createDecipheriv, session, bodyOf(container).subarray(1));
  if (!sha1(plaintext.subarray(0, -20)).equals(plaintext.subarray(-20))) throw new Error('the MDC is wrong');
  return plaintext.subarray(session.blockSize + 2, -22);
}

/** Gives the cipher of one chunk, or with `total`, that of the final tag. */
function chunkCiphers(create, { name, key }, mode, fields, salt) {
  const info = join([0xd2], fields);
  const derived = new Uint8Array(hkdfSync('sha256', key, salt, info, key.length + MODES[mode].nonceSize - 8));
  const long = (number) => join(new Uint8Array(4), bigEndian(number, 4));
  return (index, total) =>
    create(`${name}-${mode}`, derived.subarray(0, key.length), join(derived.subarray(key.length), long(index)), {
      authTagLength: TAG,
    }).setAAD(total === undefined ? info : join(info, long(total)));
}

const cut = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) => bytes.subarray(index * size, ++index * size));

export function sealV2(session, mode, packets, chunkSize) {
  const [fields, salt] = [[2, session.number, MODES[mode].number, Math.log2(chunkSize) - 6], noise(32)];
  const cipherFor = chunkCiphers(createCipheriv, session, mode, fields, salt);
  const seal = (cipher, data) => join(cipher.update(data), cipher.final(), cipher.getAuthTag());
  const chunks = cut(packets, chunkSize).map((chunk, index) => seal(cipherFor(index), chunk));
  return packet(18, fields, salt, ...chunks, seal(cipherFor(chunks.length, packets.length), new Uint8Array()));
}

export function openV2(session, mode, container) {
  const body = bodyOf(container);
  const cipherFor = chunkCiphers(createDecipheriv, session, mode, body.subarray(0, 4), body.subarray(4, 36));
  const open = (cipher, chunk) =>
    join(cipher.setAuthTag(chunk.subarray(-TAG)).update(chunk.subarray(0, -TAG)), cipher.final());
  const chunks = cut(body.subarray(36, -TAG), (64 << body[3]) + TAG);
  const packets = join(...chunks.map((chunk, index) => open(cipherFor(index), chunk)));
  open(cipherFor(chunks.length, packets.length), body.subarray(-TAG));
  return packets;
}
