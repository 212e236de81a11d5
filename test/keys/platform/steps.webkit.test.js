// Chromium borrows this file.
import * as sop from 'sop-wasm';
import * as worker from 'sop-wasm/worker';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check, expected, KINDS, manyRoundTrips, onWebCrypto, ROUNDS, SWEPT } from './checks.js';

test.each(KINDS)('who does the steps of %j', async (kind, loaded) => {
  // WebKitGTK refuses a Curve25519 secret that starts with a zero, so the module takes over.
  const refusesZeros = kind.algorithm === 'ed25519' && !navigator.userAgent.includes('Chrome');
  const inWebKit = refusesZeros && { leadingZeros: ['module', 'module', expect.any(String)] };
  expect(await check(sop, onWebCrypto, kind)).toEqual({ ...expected(kind, loaded), ...inWebKit });
});

test.each(SWEPT)('results of %s with leading zeros are right too', async (algorithm) => {
  expect(await manyRoundTrips(sop, algorithm)).toBe(ROUNDS);
});

test.each([sop, worker])(
  'a key is imported once, from bytes that are then wiped, and cannot be extracted (%#)',
  async (sop) => {
    const keys = await sop.loadKeys(await sop.generateKey());
    const importKey = vi.spyOn(crypto.subtle, 'importKey');
    onTestFinished(() => importKey.mockRestore());
    for (const data of ['one', 'two']) await sop.sign(data, { keys });
    const imports = importKey.mock.calls.map(([format, bytes, , extractable]) => [
      format,
      bytes.some(Boolean),
      extractable,
    ]);
    expect(imports).toEqual([['pkcs8', false, false]]);
  },
);
