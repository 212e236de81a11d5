// The checks that keep the crate's folders in layers, and its adapters in use, can fail.
import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../test/support/command.js';

const { path, write, spawn } = workspace();
mkdirSync(path('read'));

test.each([
  ['use crate::keys::Certificate;\nuse crate::{Error, io::{Sink, copy}};\nuse super::grammar;', ''],
  ['use crate::write::stack;', 'write'],
  ['use crate::{Error, io::{Sink, copy}, ops};', 'ops'],
  ['fn f() { super::super::cli::main() }', 'cli'],
])('%s', (source, upward) => {
  write('read/file.rs', source);
  const { status, stderr } = spawn(process.execPath, [`${ROOT}/scripts/check-layers.mjs`, '.']);
  const expected = upward && `read/file.rs uses ${upward}, which is not in a layer below read\n`;
  expect({ status, stderr }).toEqual({ status: upward ? 1 : 0, stderr: expected });
});

test('the check of the adapters fails when the lock file passes over one', () => {
  const lock = readFileSync(`${ROOT}/Cargo.lock`, 'utf8');
  // Only the first of its two users.
  write('Cargo.lock', lock.replace(/ "bzip2 0\.5\.99",/, ' "bzip2 0.6.1",'));
  const check = (file) => spawn(process.execPath, ['scripts/check-adapters.mjs', file], '', { cwd: ROOT });
  expect(check('Cargo.lock')).toMatchObject({ status: 0, stderr: '' });
  expect(check(path('Cargo.lock'))).toMatchObject({ status: 1, stderr: expect.stringContaining('the adapter bzip2') });
});
