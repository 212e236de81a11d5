// The checks that keep the crate's folders in layers, and its stand-ins in use, can fail.
import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../test/support/command.js';

const { path, write, spawn } = workspace();
mkdirSync(path('layers/read'), { recursive: true });
mkdirSync(path('rooms/keys/cert'), { recursive: true });
const checkLayers = (folder) => spawn(process.execPath, [`${ROOT}/scripts/check-layers.mjs`, folder]);

test.each([
  ['use crate::keys::cert::Certificate;\nuse crate::{Error, io::{Sink, copy}};\nuse super::grammar;', ''],
  ['use crate::write::stack;', 'write'],
  ['use crate::{Error, io::{Sink, copy}, ops};', 'ops'],
  ['fn f() { super::super::cli::main() }', 'cli'],
])('%s', (source, upward) => {
  write('layers/read/file.rs', source);
  const { status, stderr } = checkLayers('layers');
  const expected = upward && `layers/read/file.rs uses ${upward}, which is not in a layer below read\n`;
  expect({ status, stderr }).toEqual({ status: upward ? 1 : 0, stderr: expected });
});

test.each([
  ['use crate::base::time::Time;', ''],
  ['use crate::keys::{secret::unlock};', 'uses keys/secret'],
  ['use super::{one::{self, One}};', 'a circle of imports'],
  ['fn f() { crate::keys::cert::two::g() }', 'a circle of imports'],
])('at the end of a chain of files in one room: %s', (source, fault) => {
  write('rooms/keys/cert/one.rs', 'use super::two;');
  write('rooms/keys/cert/two.rs', 'use super::three::Three;');
  write('rooms/keys/cert/three.rs', source);
  expect(checkLayers('rooms')).toMatchObject({
    status: fault ? 1 : 0,
    stderr: fault && expect.stringContaining(fault),
  });
});

test('the check of the stand-ins fails when the lock file passes over one', () => {
  const lock = readFileSync(`${ROOT}/Cargo.lock`, 'utf8');
  // Only the first of its two users.
  write('Cargo.lock', lock.replace(/ "bzip2 0\.5\.99",/, ' "bzip2 0.6.1",'));
  const check = (file) => spawn(process.execPath, ['scripts/check-stand-ins.mjs', file], '', { cwd: ROOT });
  expect(check('Cargo.lock')).toMatchObject({ status: 0, stderr: '' });
  expect(check(path('Cargo.lock'))).toMatchObject({ status: 1, stderr: expect.stringContaining('the stand-in bzip2') });
});
