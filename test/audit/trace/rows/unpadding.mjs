// Our removal of PKCS #1 v1.5 padding, on good blocks of every size and bad ones of every kind.
import assert from 'node:assert/strict';
import { constants, publicEncrypt, randomBytes } from 'node:crypto';
import * as untraced from 'sop-wasm';
import { packet } from '../../../support/forge.js';
import { mpi } from '../../../support/handmade.js';
import { SELECT_PAYLOAD } from '../functions.mjs';
import { BLOCK_SIZE, rsaKeyFor } from '../rsa-keys.mjs';

const CIPHER_BY_KEY_SIZE = { 16: 7, 24: 8, 32: 9 };
const [PKESK, RSA] = [1, 1];

/** @param {Buffer} payload */
function pad(payload) {
  const filler = randomBytes(BLOCK_SIZE - payload.length - 3).map((byte) => byte || 1);
  return Buffer.concat([Buffer.of(0, 2), filler, Buffer.of(0), payload]);
}

/** @typedef {{ keySize: number, block: (payload: Buffer) => Uint8Array, opens?: boolean }} Case */

/** @type {(block: Case['block']) => Case} */
const bad = (block) => ({ keySize: 32, block });
const withByte = (index, byte) => bad((payload) => pad(payload).fill(byte, index, index + 1));

/** @type {Case[]} */
const CASES = [
  ...[16, 24, 32].flatMap((keySize) => [
    { keySize, block: pad, opens: true },
    // Version 6 has no cipher's number. The padding is good, and the payload is refused only afterwards.
    { keySize, block: (payload) => pad(payload.subarray(1)) },
  ]),
  // The first byte, the type, no filler, too little filler, an early separator, and none.
  withByte(0, 1),
  withByte(1, 1),
  withByte(2, 0),
  withByte(9, 0),
  withByte(100, 0),
  bad((payload) => pad(payload).map((byte, index) => (index === 0 ? 0 : byte || 1))),
  // Payloads of sizes that OpenPGP does not have.
  ...[0, 17, 20, 36].map((size) => bad(() => pad(randomBytes(size)))),
  // What a wrong key gives.
  bad(() => randomBytes(BLOCK_SIZE).fill(0x7f, 0, 1)),
];

/** @type {import('../judge.mjs').Row} */
export const UNPADDING_ROW = {
  name: 'RSA unpadding, good and bad blocks',
  traced: [SELECT_PAYLOAD],
  rounds: CASES.length,
  async prepare(round) {
    const { keySize, block, opens = false } = CASES[round % CASES.length];
    const { key, keys } = rsaKeyFor(round);
    const [secret, cipher] = [randomBytes(keySize), CIPHER_BY_KEY_SIZE[keySize]];
    const sum = secret.reduce((total, byte) => total + byte, 0);
    const payload = Buffer.of(cipher, ...secret, sum >> 8, sum);
    const wrapped = publicEncrypt({ key: key.privateKey, padding: constants.RSA_NO_PADDING }, block(payload));
    const layers = [{ type: 'encrypt', sessionKey: `${cipher}:${secret.toString('hex')}`, aead: 'none' }];
    const container = await untraced.writeMessage('trace', { layers, armor: false });
    const message = Buffer.concat([packet(PKESK, [3], key.id, [RSA], mpi(wrapped)), container]);
    return (sop) => {
      const opening = sop.decrypt(message, { keys });
      return opens ? opening : assert.rejects(opening, { code: 'CANNOT_DECRYPT' });
    };
  },
};
