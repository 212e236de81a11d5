import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { expectSameBytes, MiB, noise } from '../support/library.js';

const { spawn, sop, write, read, path } = workspace();
const MODULE = fileURLToPath(import.meta.resolve('sop-wasm/sop.wasm'));
const run = (args, input, options) =>
  spawn('python3', [`${ROOT}/test/command/in-wasmtime.py`, MODULE, 'compiled', ...args], input, options);
function wasmtime(...args) {
  const { status, stdout, stderr } = run(...args);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}

test.each(['default', 'rfc4880', 'rfc9980'])('the module alone makes a %s key, encrypts and decrypts', (profile) => {
  const key = write(`${profile}.key`, wasmtime(['generate-key', `--profile=${profile}`, 'Zoë']));
  const cert = write(`${profile}.cert`, wasmtime(['extract-cert'], read(key)));
  const data = noise(5 * MiB);
  const ciphertext = wasmtime(['encrypt', `--sign-with=${key}`, cert], data);
  expectSameBytes(
    wasmtime(['decrypt', `--verify-with=${cert}`, `--verifications-out=${profile}.out`, key], ciphertext),
    data,
  );
  expect(String(read(`${profile}.out`))).toContain('mode:binary');
  expectSameBytes(sop(['decrypt', key], ciphertext), data);
});

test('variables, exit codes and output files follow the same rules', () => {
  const env = { ...process.env, SOP_TEST_PASSWORD: 'pw' };
  const ciphertext = wasmtime(['encrypt', '--with-password=@ENV:SOP_TEST_PASSWORD'], 'x', { env });
  expect(
    run(['decrypt', '--session-key-out=session', `--with-password=${write('wrong', 'no')}`], ciphertext).status,
  ).toBe(29);
  expect(existsSync(path('session'))).toBe(false);
  expect(run(['decrypt', '--session-key-out=wrong', '--with-password=wrong'], ciphertext).status).toBe(59);
  expect(run(['decrypt', 'absent'], ciphertext).status).toBe(61);
});
