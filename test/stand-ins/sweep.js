// Runs a check at many lengths on each path, and sees who did the work.
import crypto from 'node:crypto';
import { expect, vi } from 'vitest';
import { PATHS } from '../support/platforms.js';

export const NAMED_PATHS = ['node:crypto', 'WebCrypto', 'the module alone'].map((path, index) => ({
  path,
  sop: PATHS[index],
}));

export const hex = (digits) => Buffer.from(digits.replace(/\s/g, ''), 'hex');

/** Every length within 80 of each of `sizes`, which is more than the headers and buffers on the way add or hold back. */
export const around = (...sizes) =>
  sizes.flatMap((size) => Array.from({ length: 161 }, (_, index) => size - 80 + index)).filter((size) => size >= 0);

export function expectEqualAt(size, actual, expected) {
  expect(Buffer.compare(actual, expected), `at ${size} bytes`).toBe(0);
}

const CIPHER_CALLS = [
  [crypto.Cipheriv.prototype, 'update'],
  [crypto.Decipheriv.prototype, 'final'],
  [globalThis.crypto.subtle, 'encrypt'],
  [globalThis.crypto.subtle, 'decrypt'],
];

/**
 * What `work` gives, and whether a platform's cipher finished anything for it. Where a platform fails, the module
 * takes over, so a right result alone says nothing about the platform's path.
 */
export async function watched(work) {
  const spies = CIPHER_CALLS.map(([owner, method]) => vi.spyOn(owner, method));
  try {
    const result = await work();
    const handedOver = spies.some(({ mock }) => mock.settledResults.some(({ type }) => type === 'fulfilled'));
    return { result, handedOver };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** Asserts that the platform took the longer inputs and the module the shorter, and that they met close to `size`. */
export function expectHandOver(outcomes, size) {
  const [own, handed] = [false, true].map((side) =>
    outcomes.filter(({ handedOver }) => handedOver === side).map((outcome) => outcome.size),
  );
  if (size === undefined) return expect(handed).toEqual([]);
  expect(Math.min(...handed)).toBe(Math.max(...own) + 1);
  expect(Math.abs(Math.min(...handed) - size)).toBeLessThan(80);
}
