// Each cipher mode, under a fresh session key and on fresh plaintext.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as untraced from 'sop-wasm';
import { AEAD_DECRYPT, AEAD_ENCRYPT, CFB_DECRYPT, CFB_ENCRYPT } from '../functions.mjs';

/** Two of Sequoia's chunks, and a third that ends in part of a block. */
const SIZE = 9001;
const CIPHERS = {
  aes128: { number: 7, keySize: 16 },
  aes192: { number: 8, keySize: 24 },
  aes256: { number: 9, keySize: 32 },
  twofish: { number: 10, keySize: 32 },
  camellia256: { number: 13, keySize: 32 },
};
const AES = ['aes128', 'aes192', 'aes256'];
const MODES = { CFB: 'none', OCB: 'ocb', EAX: 'eax', GCM: 'gcm' };

/** All zeros and all ones come first, as a shortcut would most likely be taken for those. */
const secretBytes = (size, round) => (round < 2 ? Buffer.alloc(size, 255 * round) : randomBytes(size));

/**
 * @param {keyof typeof MODES} mode
 * @param {keyof typeof CIPHERS} cipher
 * @param {number} round
 */
async function message(mode, cipher, round) {
  const { number, keySize } = CIPHERS[cipher];
  const sessionKey = `${number}:${secretBytes(keySize, round).toString('hex')}`;
  const plaintext = secretBytes(SIZE, round);
  const layers = [{ type: 'encrypt', sessionKey, aead: MODES[mode] }];
  const encrypt = (sop) => sop.writeMessage(plaintext, { layers, armor: false });
  const ciphertext = await encrypt(untraced);
  const open = async (sop, bytes) =>
    assert(plaintext.equals((await sop.decrypt(bytes, { sessionKeys: sessionKey })).data));
  return { encrypt: async (sop) => open(untraced, await encrypt(sop)), decrypt: (sop) => open(sop, ciphertext) };
}

/**
 * @param {string} name
 * @param {keyof typeof MODES} mode
 * @param {(keyof typeof CIPHERS)[]} ciphers Each round uses them all.
 * @param {{ rounds: number, varies?: string }} claim
 * @returns {import('../judge.mjs').Row[]}
 */
function bothWays(name, mode, ciphers, claim) {
  const row = (direction, traced) => ({
    name: `${name}-${mode}, ${direction}`,
    traced,
    ...claim,
    async prepare(round) {
      const messages = [];
      for (const cipher of ciphers) messages.push(await message(mode, cipher, round));
      return async (sop) => {
        for (const one of messages) await one[direction](sop);
      };
    },
  });
  return [
    row('encrypt', mode === 'CFB' ? CFB_ENCRYPT : AEAD_ENCRYPT),
    row('decrypt', mode === 'CFB' ? CFB_DECRYPT : AEAD_DECRYPT),
  ];
}

const TABLES = { rounds: 4, varies: 'tables are indexed by the key and the data' };

export const CIPHER_ROWS = [
  ...Object.keys(MODES).flatMap((mode) => bothWays('AES', mode, AES, { rounds: 16 })),
  ...bothWays('Camellia', 'CFB', ['camellia256'], TABLES),
  ...bothWays('Twofish', 'CFB', ['twofish'], TABLES),
];
