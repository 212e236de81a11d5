// RSA keys whose numbers all have one length in bytes. Each is a single key, which is quicker to make than three.
import { Flags, primary, rsaKey } from '../../support/handmade.js';

export const BLOCK_SIZE = 256;
/** The MPIs d, p, q and u, each with two bytes of length. */
const SECRET_SIZE = 2.5 * BLOCK_SIZE + 8;

const made = [];

/**
 * @param {number} round
 * @returns {{ key: ReturnType<typeof rsaKey>, keys: Uint8Array }} Its parts and its packets, which the rows share.
 */
export function rsaKeyFor(round) {
  while (!made[round]) {
    const key = rsaKey({ bits: 8 * BLOCK_SIZE });
    const usage = Flags.certify | Flags.sign | Flags.encrypt;
    if (key.secret.length === SECRET_SIZE) made[round] = { key, keys: primary(key, { secret: true, usage }) };
  }
  return made[round];
}
