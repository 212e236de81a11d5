import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('no switch of a deliberate fault is in the module that ships', () => {
  const module = readFileSync(new URL(import.meta.resolve('sop-wasm/sop.wasm')), 'latin1');
  expect(module.match(/fault \d+ is [01]/g)).toBe(null);
});
