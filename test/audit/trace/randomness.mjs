// Steers the module's random numbers, so that a rare case comes when it is wanted and at no other time.
import { randomFillSync } from 'node:crypto';
import { replacing } from './replace.mjs';

/** @type {<T>(steer: (bytes: Uint8Array) => void, work: () => Promise<T>) => Promise<T>} */
function steering(steer, work) {
  const draw = (bytes) => {
    steer(randomFillSync(bytes));
    return bytes;
  };
  return replacing(crypto, 'getRandomValues', draw, work);
}

/**
 * Each draw starts with just `count` zero bytes.
 * @type {<T>(count: number, work: () => Promise<T>) => Promise<T>}
 */
export const withLeadingZeros = (count, work) =>
  steering((bytes) => {
    bytes.fill(0, 0, count)[count] ||= 1;
  }, work);

/**
 * Each draw, as a little-endian number, is below any modulus of its size, so that no sample is rejected.
 * @type {<T>(work: () => Promise<T>) => Promise<T>}
 */
export const withoutRejection = (work) =>
  steering((bytes) => {
    bytes[bytes.length - 1] &= 0x7f;
  }, work);
