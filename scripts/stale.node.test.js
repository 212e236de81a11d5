// `npm test` never runs on a module that its sources have outdated.
import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, workspace } from '../test/support/command.js';

const NEEDED = ['rust', 'scripts', 'Cargo.toml', 'Cargo.lock', 'pkg/sop.wasm', 'pkg/sop.wasm.json'];

describe.each([
  ['rust/keys/mod.rs', true],
  ['Cargo.lock', true],
  ['pkg/sop.wasm', true],
  ['rust/keys/tests.rs', false],
])('a change to %s', (file, isStale) => {
  const { path, spawn } = workspace();

  test(isStale ? 'stops the tests' : 'leaves the module current', () => {
    for (const needed of NEEDED) cpSync(join(ROOT, needed), path(needed), { recursive: true });
    appendFileSync(path(file), '\n');
    const command = isStale ? [join(ROOT, 'scripts/test.mjs'), 'library'] : ['scripts/module-record.mjs', 'check'];
    expect(spawn(process.execPath, command)).toMatchObject({
      status: isStale ? 1 : 0,
      stdout: Buffer.alloc(0),
      stderr: isStale ? expect.stringContaining('npm run build:wasm') : '',
    });
  });
});
