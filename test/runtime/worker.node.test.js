// What only Node can tell of workers: the async context, the process's exit, and the script's URL.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as plain from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { Flags, primary, rsaKey } from '../support/handmade.js';
import { text } from '../support/library.js';
import { ENTRIES, keeper } from '../support/streams.js';

const { spawn } = workspace();
// A password that is quick to check, as 36 calls ask for it.
const key = primary(rsaKey(), { usage: Flags.encrypt, secret: 'pw' });
const cert = await plain.extractCert(key);
const { ciphertext } = await plain.encrypt('hello', { certs: cert });

function inOwnProcess(entry, script) {
  const args = ['--input-type=module', '-e', `import * as sop from '${entry}'; ${script}`];
  const { status, stdout, stderr } = spawn(process.execPath, args, '', { cwd: ROOT, timeout: 120_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return String(stdout).trim();
}

describe.each(ENTRIES)('%s', (entry, sop) => {
  test('all of the caller’s code runs in the async context of its own call', async () => {
    const storage = new AsyncLocalStorage();
    const request = async (user) => {
      const seen = new Map();
      const noting = (name, value) => () => {
        seen.set(name, [...new Set([...(seen.get(name) ?? []), storage.getStore()])]);
        return value;
      };
      async function* source() {
        yield noting('source', Buffer.from(ciphertext))();
      }
      const output = keeper({ final: (done) => done(noting('sink')()) });
      const callbacks = { keys: noting('keys', key), keyPasswords: noting('keyPasswords', 'pw') };
      await sop.decrypt(source(), { ...callbacks, output, onProgress: noting('onProgress') });
      expect(text(output.bytes())).toBe('hello');
      const own = [user];
      expect(Object.fromEntries(seen)).toEqual({
        source: own,
        sink: own,
        keys: own,
        keyPasswords: own,
        onProgress: own,
      });
    };
    await Promise.all(Array.from({ length: 12 }, (_, user) => storage.run(user, request, user)));
  });

  test('a call that waits for its caller keeps no process alive, and one that is working does', () => {
    const script = `
      sop.encryptStream({ passwords: 'x' });
      const { ciphertext } = await sop.encrypt('x', { passwords: 'x' });
      sop.decrypt(ciphertext, { passwords: () => new Promise(() => {}) });
      setTimeout(() => sop.encrypt('x', { passwords: 'x', profile: 'rfc9580' }).then(() => console.log('done')), 50);`;
    expect(inOwnProcess(entry, script)).toBe('done');
  });
});

test('the exported worker script runs in Node', () => {
  const script = `
    sop.configureWorkers({ url: import.meta.resolve('sop-wasm/worker-thread.js') });
    console.log((await sop.version()).name);`;
  expect(inOwnProcess('sop-wasm/worker', script)).toBe('sop-wasm');
});

test('calls that are cancelled between short steps cost no thread', () => {
  const threads = inOwnProcess(
    'sop-wasm/worker',
    `sop.configureWorkers({ count: 1 });
    let threads = 0;
    process.on('worker', () => threads++);
    const keys = await sop.generateKey();
    for (let round = 0; round < 30; round++) {
      const controller = new AbortController();
      const onProgress = () => setImmediate(() => controller.abort());
      await sop.sign(new Uint8Array(1 << 24), { keys, signal: controller.signal, onProgress }).catch(() => {});
    }
    console.log(threads);`,
  );
  // On a crowded machine, a short step can look like a long one.
  expect(Number(threads)).toBeLessThan(10);
});

test('neither a new call nor dispose() waits for a worker that is in a long step', () => {
  const outcome = inOwnProcess(
    'sop-wasm/worker',
    `sop.configureWorkers({ count: 2 });
    const keys = await sop.loadKeys(await sop.generateKey());
    // A password slot that asks for 255 passes of Argon2 over 256 MiB, and a container.
    const message = Uint8Array.of(0xc3, 22, 4, 9, 4, ...Array(16).fill(0), 255, 1, 18, 0xd2, 61, ...Array(61).fill(1));
    const controller = new AbortController();
    let long;
    await new Promise((asked) => {
      const passwords = () => (setTimeout(asked, 50), 'x');
      long = sop.decrypt(message, { passwords, limits: { argon2Work: 2 ** 40 }, signal: controller.signal });
    });
    await Promise.all([keys.dispose(), ...Array.from({ length: 4 }, () => sop.version())]);
    controller.abort('still deriving');
    console.log(await long.catch(String));`,
  );
  expect(outcome).toBe('still deriving');
});

test('a worker that is slow to start is waited for', () => {
  const script = `await new Promise((resolve) => setTimeout(resolve, 500)); await import('${new URL('worker-thread-node.mjs', import.meta.resolve('sop-wasm'))}');`;
  const threads = inOwnProcess(
    'sop-wasm/worker',
    `sop.configureWorkers({ count: 2, url: ${JSON.stringify(`data:text/javascript,${encodeURIComponent(script)}`)} });
    let threads = 0;
    process.on('worker', () => ++threads > 2 && process.exit(1));
    await sop.version();
    console.log(threads);`,
  );
  expect(threads).toBe('1');
});
