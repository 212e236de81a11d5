// Version 4 RSA keys and signatures, laid out byte by byte, for the oddities that no program will make to order.
import { createCipheriv, createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { packet } from './forge.js';
import { day, join, utf8 } from './library.js';
import { bigEndian, subpacket } from './tamper.js';

const HASHES = { md5: 1, sha1: 2, sha256: 8, sha384: 9, sha512: 10, sha224: 11 };
const digest = (hash, ...parts) =>
  createHash(hash)
    .update(join(...parts))
    .digest();
const seconds = (date) => bigEndian(date / 1000, 4);
const counted = (bytes, size) => join(bigEndian(bytes.length, size), bytes);
const hex = (bytes) => Buffer.from(bytes).toString('hex').toUpperCase();

export const MADE = day('2020-01-01');
export const Flags = { certify: 1, sign: 2, encrypt: 12, authenticate: 32 };
export const flags = (bits) => subpacket(27, [bits]);

export function mpi(bytes) {
  const number = bytes.subarray(bytes.findIndex((byte) => byte > 0));
  return join(bigEndian(8 * (number.length - 1) + number[0].toString(2).length, 2), number);
}

export function rsaKey({ bits = 2048, made = MADE } = {}) {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: bits });
  const jwk = privateKey.export({ format: 'jwk' });
  const numbers = (...names) => join(...names.map((name) => mpi(Buffer.from(jwk[name], 'base64url'))));
  const body = join([4], seconds(made), [1], numbers('n', 'e'));
  const hashed = join([0x99], counted(body, 2));
  const fingerprint = digest('sha1', hashed);
  // OpenPGP's u is the inverse of p, and JWK's that of q.
  const secret = numbers('d', 'q', 'p', 'qi');
  const [id, raw] = [fingerprint.subarray(12), ['n', 'e'].map((name) => Buffer.from(jwk[name], 'base64url'))];
  return { privateKey, made, body, hashed, secret, raw, id, fingerprint: hex(fingerprint) };
}

/** A signature's body. Its issuer is unhashed, where `unhashed` can replace it. */
export function signatureBody(key, type, data, options = {}) {
  const { at = key.made, hash = 'sha256', hashed = [], unhashed = [subpacket(16, key.id)], checkBytes } = options;
  const signed = join([4, type, 1, HASHES[hash]], counted(join(subpacket(2, seconds(at)), ...hashed), 2));
  const all = join(data, signed, [4, 255], bigEndian(signed.length, 4));
  const check = checkBytes ?? digest(hash, all).subarray(0, 2);
  return join(signed, counted(join(...unhashed), 2), check, mpi(sign(hash, all, key.privateKey)));
}

export const signature = (...args) => packet(2, signatureBody(...args));

/** The subpacket that makes `key` expire at `date`. */
export const expiry = (key, date) => subpacket(9, seconds(date - key.made));

/** The key's packet: with its secret if `secret` is true, and locked with AES-128 if it is a password. */
export function keyPacket(key, secret, isSubkey) {
  if (secret === undefined) return packet(isSubkey ? 14 : 6, key.body);
  const tag = isSubkey ? 7 : 5;
  const sum = key.secret.reduce((total, byte) => total + byte, 0);
  if (secret === true) return packet(tag, key.body, [0], key.secret, bigEndian(sum, 2));
  const [salt, iv] = [randomBytes(8), randomBytes(16)];
  const cipher = createCipheriv('aes-128-cfb', digest('sha256', salt, utf8(secret)).subarray(0, 16), iv);
  return packet(tag, key.body, [254, 7, 1, 8], salt, iv, cipher.update(join(key.secret, digest('sha1', key.secret))));
}

/** A primary key with a User ID. `usage: null` states none. */
export function primary(key, { secret, usage = Flags.certify | Flags.sign, hashed = [], ...options } = {}) {
  const name = utf8('Handmade');
  const certified = join(key.hashed, [0xb4], counted(name, 4));
  const stated = [...(usage === null ? [] : [flags(usage)]), ...hashed];
  return join(
    keyPacket(key, secret),
    packet(13, name),
    signature(key, 0x13, certified, { ...options, hashed: stated }),
  );
}

/** A subkey with its binding. `back` is the options of a back-signature, whose `by` may name another signer. */
export function subkey(owner, key, { secret, usage = null, back, hashed = [], at = key.made, ...options } = {}) {
  const both = join(owner.hashed, key.hashed);
  const embedded = back ? [subpacket(32, signatureBody(back.by ?? key, 0x19, both, { at, ...back }))] : [];
  const stated = [...(usage === null ? [] : [flags(usage)]), ...embedded, ...hashed];
  return join(keyPacket(key, secret, true), signature(owner, 0x18, both, { ...options, at, hashed: stated }));
}

/**
 * The key's packet body in version 3, 5 or one that no standard has, and its fingerprint. Version 3 needs a key from
 * `rsaKey`, and the others take any public key packet of version 4.
 */
export function inVersion(version, key) {
  const [start, material] = [key.body.subarray(1, 5), key.body.subarray(6)];
  if (version === 3) {
    return { body: join([3], start, [0, 0, 1], material), fingerprint: hex(digest('md5', ...key.raw)) };
  }
  const body = join([version], start, [key.body[5]], counted(material, 4));
  return { body, fingerprint: version === 5 ? hex(digest('sha256', [0x9a], counted(body, 4))) : '' };
}
