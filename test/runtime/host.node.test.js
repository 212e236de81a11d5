// The module's host: loading, WASI, instances and their memory. Each test that changes a global has its own process.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import * as sop from 'sop-wasm';
import { describe, expect, test, vi } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { person, refusal, text } from '../support/library.js';
import { leftInInstances } from '../support/memories.js';

const { spawn } = workspace();
const { cert } = await person('Alice');
const wasm = readFileSync(new URL(import.meta.resolve('sop-wasm/sop.wasm')));

function inOwnProcess(script, ...flags) {
  const prelude =
    "import * as sop from 'sop-wasm'; const reasonOf = (call) => call.then(() => 'none', (error) => error.reason);";
  const { stdout, stderr } = spawn(process.execPath, [...flags, '--input-type=module', '-e', prelude + script], '', {
    cwd: ROOT,
  });
  return (String(stdout) + stderr).trim();
}

test('the module imports only WASI', () => {
  const sources = WebAssembly.Module.imports(new WebAssembly.Module(wasm)).map(({ module }) => module);
  expect(new Set(sources)).toEqual(new Set(['wasi_snapshot_preview1']));
});

test('importing loads nothing, a failed load can be tried again, and nothing is logged', () => {
  const script = `
    const compile = WebAssembly.compile;
    let compiled = 0;
    WebAssembly.compile = (bytes) => ((compiled += bytes.length === ${wasm.length}), compile(bytes));
    const failures = [await reasonOf(sop.init('absent.wasm')), await reasonOf(sop.init(new Response('', { status: 404 })))];
    const before = compiled;
    await sop.init(new URL(import.meta.resolve('sop-wasm/sop.wasm')));
    await sop.generateKey({ userIds: 'Zoë' });
    console.log(...failures, before, compiled);`;
  expect(inOwnProcess(script)).toBe('module-unavailable module-unavailable 0 1');
});

test('with no secure source of randomness, a call fails and Math.random is not used', () => {
  const script = `
    Object.defineProperty(globalThis, 'crypto', { value: undefined });
    Math.random = () => console.log('Math.random');
    console.log(await reasonOf(sop.generateKey()));`;
  expect(inOwnProcess(script)).toBe('no-secure-random');
});

test('a trap, or running out of memory, is a SopError and does not harm the next call', () => {
  const script = `
    import crypto from 'node:crypto';
    const key = await sop.generateKey();
    const { update } = crypto.Hash.prototype;
    crypto.Hash.prototype.update = () => { throw new Error('the platform breaks its word'); };
    const trapped = await reasonOf(sop.sign(new Uint8Array(1e6), { keys: key }));
    crypto.Hash.prototype.update = update;
    async function* endless() { for (const piece = new Uint8Array(1 << 24).fill(0xc6, 0, 1); ; ) yield piece; }
    const exhausted = await reasonOf(sop.extractCert(endless(), { limits: { memory: Infinity } }));
    console.log(trapped, exhausted, await reasonOf(sop.sign('x', { keys: key })));`;
  expect(inOwnProcess(script, '--wasm-max-mem-pages=1000')).toBe('internal-error out-of-memory none');
});

describe.each(['default', 'rfc9580'])('after a call with a %s key', (profile) => {
  const PASSWORD = 'correct horse battery staple';
  const MARKER = 'the plaintext is this';

  test.each([1, 900, 300_000])('no instance holds its password, plaintext or keys (%i repeats)', async (repeats) => {
    const plaintext = MARKER.repeat(repeats);
    const open = await person('Owner', { profile });
    const secretKey = (await sop.readPacketPile(open.key, { showSecrets: true })).children[0].body.subarray(-20, -4);
    const keys = await sop.changeKeyPassword(open.key, { newKeyPassword: PASSWORD });
    const secrets = [PASSWORD, MARKER, secretKey, open.key.split('\n')[3]];
    const expectWiped = () => expect(leftInInstances(secrets)).toEqual([]);

    const options = {
      certs: open.cert,
      passwords: PASSWORD,
      signWith: keys,
      keyPasswords: PASSWORD,
      returnSessionKey: true,
    };
    const { ciphertext, sessionKey } = await sop.encrypt(plaintext, options);
    secrets.push(sessionKey, Buffer.from(sessionKey.slice(2), 'hex'));
    expectWiped();
    let wasThere = false;
    const output = new Writable({
      write(_chunk, _encoding, done) {
        wasThere ||= leftInInstances([MARKER]).length > 0;
        done();
      },
    });
    await sop.decrypt(ciphertext, { keys, keyPasswords: PASSWORD, output });
    expect(wasThere, 'the search can find it while the call runs').toBe(true);
    expectWiped();
    await refusal(sop.decrypt(ciphertext, { passwords: PASSWORD, verifyWith: cert }), 'NO_SIGNATURE', 'unknown-signer');
    expectWiped();
  });
});

test('bytes of another realm are bytes', async () => {
  const foreign = runInNewContext('new Uint8Array([104, 105])');
  const { ciphertext } = await sop.encrypt(foreign, { passwords: foreign, now: runInNewContext('new Date()') });
  expect(text((await sop.decrypt(ciphertext, { passwords: 'hi' })).data)).toBe('hi');
});

test.each(['sop-wasm', 'sop-wasm/inline', 'sop-wasm/worker'])('a test runner can replace an export of %s', (entry) => {
  const library = createRequire(import.meta.url)(entry);
  const spy = vi.spyOn(library, 'encrypt').mockReturnValue('stub');
  expect(library.encrypt()).toBe('stub');
  spy.mockRestore();
});
