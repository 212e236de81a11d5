// What a browser downloads, gzipped.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

test.skipIf(process.env.SOP_WASM_IS_DEV_BUILD)('the module is within its budget', () => {
  const module = readFileSync(new URL(import.meta.resolve('sop-wasm/sop.wasm')));
  expect(gzipSync(module, { level: 9 }).length).toBeLessThan(1_200_000);
});

test('the browser’s JavaScript is within its budget', () => {
  const stdin = { contents: "export * from 'sop-wasm';", resolveDir: ROOT };
  const options = { platform: 'browser', format: 'esm', bundle: true, minify: true, write: false };
  const [{ contents }] = buildSync({ stdin, ...options }).outputFiles;
  expect(gzipSync(contents).length).toBeLessThan(30_000);
});
