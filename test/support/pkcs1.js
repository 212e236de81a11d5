// The blocks of RFC 8017: what is signed, and session keys with good padding and with bad (section 7.2).
import { constants, publicEncrypt, randomBytes } from 'node:crypto';
import { packet } from './forge.js';
import { mpi } from './handmade.js';
import { join } from './library.js';
import { bigEndian } from './tamper.js';

/** Section 9.2, note 1. */
export const DIGEST_INFO = {
  sha256: '3031300d060960864801650304020105000420',
  sha384: '3041300d060960864801650304020205000430',
  sha512: '3051300d060960864801650304020305000440',
};

/** What RSA encrypts in a session key packet of version 3 or 6. */
export function payloadOf({ number, key }, version) {
  const sum = key.reduce((total, byte) => total + byte, 0);
  return join(version === 3 ? [number] : [], key, bigEndian(sum, 2));
}

export function goodBlock(size, payload) {
  const filler = randomBytes(size - payload.length - 3).map((byte) => byte || 1);
  return join([0, 2], filler, [0], payload);
}

/** Blocks that end in `payload`, each with one fault. */
export function badBlocks(size, payload) {
  const [good, separator] = [goodBlock(size, payload), size - payload.length - 1];
  return {
    'the first byte is not zero': good.with(0, 1),
    "the type is a signature's": good.with(1, 1),
    'the filler starts with a zero': good.with(2, 0),
    'the filler has a zero in it': good.with(100, 0),
    'the filler ends with a zero': good.with(separator - 1, 0),
    'there is no separator': good.with(separator, 1),
  };
}

/** `block`, encrypted as it is to a key from `rsaKey`. */
export function sessionKeyPacket({ privateKey, id, fingerprint }, block, version) {
  const recipient = version === 3 ? id : join([21, 4], Buffer.from(fingerprint, 'hex'));
  const ciphertext = publicEncrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, block);
  return packet(1, [version], recipient, [1], mpi(ciphertext));
}
