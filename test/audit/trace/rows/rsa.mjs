// RSA without the one thing that makes it vary by design, which would hide any other.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as untraced from 'sop-wasm';
import { RSA_DECRYPT, RSA_SIGN } from '../functions.mjs';
import { withoutRejection } from '../randomness.mjs';
import { BLOCK_SIZE, rsaKeyFor } from '../rsa-keys.mjs';

/** Where a version 3 session key packet has its MPI's count of bits, after a header of three bytes. */
const BIT_COUNT_AT = 13;

/** @type {import('../judge.mjs').Row['prepare']} */
async function signing(round) {
  const { keys } = rsaKeyFor(round);
  return (sop) => withoutRejection(() => sop.sign(randomBytes(64), { keys }));
}

/** @type {import('../judge.mjs').Row['prepare']} */
async function decrypting(round) {
  const [{ keys }, data] = [rsaKeyFor(round), randomBytes(64)];
  const { ciphertext } = await untraced.encrypt(data, { certs: await untraced.extractCert(keys), armor: false });
  // A short ciphertext is padded first. Its length is public.
  if (Buffer.from(ciphertext).readUInt16BE(BIT_COUNT_AT) <= 8 * (BLOCK_SIZE - 1)) return decrypting(round);
  return async (sop) => assert(data.equals((await withoutRejection(() => sop.decrypt(ciphertext, { keys }))).data));
}

/** @type {(name: string, more: object) => import('../judge.mjs').Row[]} */
const bothWays = (name, more) => [
  { name: `${name}, sign`, traced: RSA_SIGN, prepare: signing, ...more },
  { name: `${name}, decrypt`, traced: RSA_DECRYPT, prepare: decrypting, ...more },
];

export const RSA_ROWS = [
  ...bothWays('RSA-2048, no blinding factor rejected', { rounds: 4 }),
  // OpenSSL does the power, but the module still checks the key and works out its CRT values.
  ...bothWays("RSA-2048, the module's part in Node", { rounds: 8, onNode: true }),
];
