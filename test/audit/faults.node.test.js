// `npm run mutate` takes too long for every change, so this keeps its faults from going stale in between.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FAULTS } from './faults.mjs';

test('each deliberate fault has one place in the source, and tests to catch it', () => {
  const isPlaced = ({ file, from }) => readFileSync(file, 'utf8').split(from).length === 2;
  const hasTests = ({ tests }) => typeof tests === 'string' || existsSync(tests[0]);
  expect(FAULTS.filter((fault) => !isPlaced(fault) || !hasTests(fault)).map(({ name }) => name)).toEqual([]);
});

test('no switch of a deliberate fault is in the module that ships', () => {
  expect(readFileSync('pkg/sop.wasm', 'latin1').match(/fault \d+ is [01]/g)).toBe(null);
});
