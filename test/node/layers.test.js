// The check that keeps the crate's folders in layers can fail.
import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';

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
