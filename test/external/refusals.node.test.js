// What the draft's command line cannot carry is refused before any program runs.
import * as sop from 'sop-wasm';
import { externalSop } from 'sop-wasm/external';
import { expect, test } from 'vitest';
import { SOP } from '../support/command.js';
import { person, refusal } from '../support/library.js';

const [absent, ours] = [externalSop('no-such-program'), externalSop([process.execPath, SOP])];
const { key, cert, fingerprint } = await person('Alice');

test.each([
  ['algorithm', () => absent.generateKey({ algorithm: 'rsa4096' })],
  ['standalone', () => absent.revokeKey(key, { standalone: true })],
  ['message', () => absent.revokeKey(key, { message: 'bye' })],
  ['hash', () => absent.sign('x', { keys: key, hash: 'sha256' })],
  ['subkeys', () => absent.inlineSign('x', { keys: key, subkeys: fingerprint })],
  ['subkeys', () => absent.encrypt('x', { certs: cert, subkeys: fingerprint })],
  ['crlf', () => absent.inlineSign('x', { keys: key, as: 'text', crlf: true })],
  ['crlf', () => absent.encrypt('x', { certs: cert, as: 'text', crlf: true })],
  ['cipher', () => absent.encrypt('x', { certs: cert, cipher: 'aes128' })],
  ['compress', () => absent.encrypt('x', { certs: cert, compress: true })],
])('%s is refused by name', async (name, call) => {
  expect((await refusal(call(), 'UNSUPPORTED_OPTION', 'unknown-option')).message).toContain(`"${name}"`);
});

test('a handle is refused, and a User ID in parts is passed on', async () => {
  const error = await refusal(
    absent.sign('x', { keys: await sop.loadKeys(key) }),
    'UNSUPPORTED_OPTION',
    'invalid-option',
  );
  expect(error.label).toBe('keys');
  const made = await ours.generateKey({ userIds: { name: 'Bob', email: 'bob@example.org' } });
  expect(await sop.inspectCerts(made)).toMatchObject([{ userIds: ['Bob <bob@example.org>'] }]);
});
