// Node cuts small Buffers from one shared block, so whatever is put there can be read through any of them.
import { PassThrough } from 'node:stream';
import * as plain from 'sop-wasm';
import { externalSop } from 'sop-wasm/external';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { ROOT, SOP, workspace } from '../support/command.js';
import { utf8 } from '../support/library.js';
import { ENTRIES, keeper } from '../support/streams.js';

const { spawn } = workspace();
const PASSWORD = 'correct horse battery staple';
const usualSize = Buffer.poolSize;
let pool;

// One block, large enough to last the whole test.
beforeEach(() => {
  Buffer.poolSize = 64 << 20;
  // Newer versions of Node make the block a little larger, to align it.
  while (!pool || pool.byteLength < Buffer.poolSize || pool.isUsed) pool = Buffer.allocUnsafe(usualSize).buffer;
  pool.isUsed = true;
  new Uint8Array(pool).fill(0);
});
afterEach(() => {
  Buffer.poolSize = usualSize;
});

function expectNoneInPool(secrets) {
  const isInPool = (secret) => Buffer.from(pool).includes(typeof secret === 'string' ? utf8(secret) : secret);
  expect(Buffer.poolSize).toBe(64 << 20);
  expect(secrets.filter(isInPool)).toEqual([]);
  Buffer.from(PASSWORD);
  expect(isInPool(PASSWORD), 'the search can find what is there').toBe(true);
}

/** Pieces of each secret number of a key, and a line of its armor. */
async function secretsOf(key) {
  const { children } = await plain.readPacketPile(key, { showSecrets: true, map: true });
  const bodies = children.filter(({ tag }) => tag.startsWith('secret')).map(({ body }) => body);
  const pieces = bodies.flatMap((body) => [30, 250, 450, 800].map((back) => body.subarray(-back, 16 - back)));
  return [...pieces.filter(({ length }) => length === 16), key.split('\n').at(-5)];
}

describe.each(ENTRIES)('%s', (_, sop) => {
  test('RSA keys, passwords and plaintext stay out of it, from strings and from streams', async () => {
    const key = await sop.generateKey({ profile: 'rfc4880' });
    const certs = await sop.extractCert(key);
    const inPieces = (text) => {
      const stream = new PassThrough();
      for (const line of text.split(/(?<=\n)/)) stream.write(utf8(line));
      return stream.end();
    };
    const plaintext = 'the plaintext is this';
    const options = { certs, signWith: inPieces(key), passwords: PASSWORD, returnSessionKey: true };
    const { ciphertext, sessionKey } = await sop.encrypt(inPieces(`${plaintext}\nand more`), options);
    await sop.decrypt(ciphertext, { keys: key, output: keeper() });
    expectNoneInPool([...(await secretsOf(key)), PASSWORD, plaintext, sessionKey]);
  });
});

test('externalSop’s keys, passwords and session keys stay out of it', async () => {
  const external = externalSop([process.execPath, SOP]);
  const key = await external.generateKey();
  const options = { passwords: PASSWORD, signWith: key, returnSessionKey: true };
  const { sessionKey } = await external.encrypt('x', options);
  expectNoneInPool([...(await secretsOf(key)), PASSWORD, sessionKey]);
});

test('so does text where there is no TextEncoder, as under jsdom', () => {
  const script = `
    delete globalThis.TextEncoder;
    delete globalThis.TextDecoder;
    const sop = await import('sop-wasm/inline');
    await sop.init();
    Buffer.poolSize = 1 << 24;
    let pool;
    do pool = Buffer.allocUnsafe(1 << 20).buffer; while (pool.byteLength < Buffer.poolSize);
    const key = await sop.changeKeyPassword(await sop.generateKey(), { newKeyPassword: '${PASSWORD}' });
    console.log(['${PASSWORD}', key].filter((secret) => Buffer.from(pool).includes(secret)).length);`;
  const { stdout, stderr } = spawn(process.execPath, ['--input-type=module', '-e', script], '', { cwd: ROOT });
  expect(String(stdout) + stderr).toBe('0\n');
});
