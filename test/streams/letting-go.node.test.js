// A call takes all of its streams at once, and lets all of them go on every way out.
import { getEventListeners } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { person, refusal, sleep, text } from '../support/library.js';
import { ENTRIES, keeper } from '../support/streams.js';

const { key, cert } = await person('Alice');
const isInvalid = (call) => refusal(call, 'UNSUPPORTED_OPTION', 'invalid-option');

describe.each(ENTRIES)('%s', (_, sop) => {
  test.each([
    ['encrypt', (open) => ({ certs: [open(), { label: 'x', source: open() }], signWith: open() })],
    ['decrypt', (open) => ({ keys: open(), verifyWith: open() })],
    ['inlineVerify', (open) => ({ certs: open() })],
    ['mergeKeys', (open) => ({ updates: open() })],
    ['writeMessage', (open) => ({ layers: [{ type: 'encrypt', certs: [open()] }] })],
  ])('%s ends each stream, wherever the bad option stands', async (name, optionsWith) => {
    const locked = new WritableStream();
    locked.getWriter();
    for (const fault of [{ output: locked }, { armor: 7 }, { limits: 7 }, { unknown: true }]) {
      const streams = [keeper()];
      const open = () => streams[streams.push(new PassThrough()) - 1];
      await expect(sop[name](open(), { output: streams[0], ...optionsWith(open), ...fault })).rejects.toMatchObject({
        code: 'UNSUPPORTED_OPTION',
      });
      const given = streams.slice(fault.output ? 1 : 0);
      await vi.waitFor(() => expect(given.filter(({ destroyed }) => !destroyed)).toEqual([]));
    }
  });

  test('the error of a stream that a failed call never came to is not thrown at the process', async () => {
    const failing = new Readable({ construct: (done) => setTimeout(done, 5, new Error('no such file')) });
    await isInvalid(sop.decrypt('x', { keys: 7, verifyWith: failing }));
    await new Promise((closed) => failing.once('close', closed));
    expect(failing.destroyed).toBe(true);
  });

  test('a stream that belongs to a held key, or to an object given by mistake, is left alone', async () => {
    const connection = new PassThrough();
    const held = { publicKey: new Uint8Array(1), sign() {}, connection, label: 'x', source: connection };
    await refusal(sop.loadKeys(cert, { held }), 'BAD_DATA', 'invalid-held-key');
    await isInvalid(sop.encrypt({ app: { connection } }, { certs: { connection } }));
    expect(connection.destroyed).toBe(false);
  });

  test('a stream that a callback gives after the end is ended', async () => {
    const { ciphertext } = await sop.encrypt('x', { certs: cert });
    const [late, controller] = [new PassThrough(), new AbortController()];
    const keys = async () => {
      controller.abort('enough');
      return sleep(20).then(() => late);
    };
    await expect(sop.decrypt(ciphertext, { keys, signal: controller.signal })).rejects.toBe('enough');
    await vi.waitFor(() => expect(late.destroyed).toBe(true));
  });

  test('an iterator that is never started has taken its stream, and lets it go', async () => {
    const source = new PassThrough();
    const packets = sop.parsePackets(source);
    await isInvalid(sop.dearmor(source));
    await packets.return();
    await vi.waitFor(() => expect(source.destroyed).toBe(true));
  });

  test('a Node sink that another call is writing to is refused, and left to that call', async () => {
    const { ciphertext } = await sop.encrypt('first', { certs: cert });
    const [source, output] = [new PassThrough(), keeper()];
    const first = sop.decrypt(source, { keys: key, output });
    await isInvalid(sop.encrypt('second', { certs: cert, output }));
    source.end(ciphertext);
    await first;
    expect(text(output.bytes())).toBe('first');
  });

  test('calls share one listener on a signal, and leave none', async () => {
    const controller = new AbortController();
    const options = () => ({ keys: key, signal: controller.signal, output: new Writable() });
    const calls = Array.from({ length: 20 }, () => sop.inlineSign(new PassThrough(), options()).catch(String));
    await sop.version({ signal: controller.signal });
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    controller.abort('enough');
    expect(new Set(await Promise.all(calls))).toEqual(new Set(['enough']));
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });
});

describe('in a process of its own', () => {
  const { spawn } = workspace();
  function printed(script) {
    const args = ['--expose-gc', '--input-type=module', '-e', `import * as sop from 'sop-wasm'; ${script}`];
    const { status, stdout, stderr } = spawn(process.execPath, args, cert, { cwd: ROOT, timeout: 120_000 });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return String(stdout);
  }

  test('two calls may write to standard output at once', () => {
    const script = `await Promise.all(['a', 'b'].map((data) => sop.encrypt(data, { passwords: 'x', output: process.stdout })))`;
    expect(printed(script).match(/END PGP MESSAGE/g)).toHaveLength(2);
  });

  test('the instances of calls that were dropped are collected', () => {
    const alive = printed(`
      const [made, { instantiate }] = [[], WebAssembly];
      WebAssembly.instantiate = async (...given) => {
        const instance = await instantiate(...given);
        made.push(new WeakRef(instance.exports.memory));
        return instance;
      };
      const certs = await sop.dearmor(process.stdin);
      for (let round = 0; round < 30; round++) {
        await sop.parsePackets(certs).next();
        sop.encryptStream({ certs });
      }
      const alive = () => made.filter((memory) => memory.deref()).length;
      const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
      for (let round = 0; round < 200 && alive() > 10; round++) await pause().then(() => gc()).then(pause);
      console.log(JSON.stringify([made.length, alive()]));`);
    const [made, left] = JSON.parse(alive);
    expect(made).toBeGreaterThan(30);
    expect(left).toBeLessThanOrEqual(10);
  });

  test('RSA keys whose calls were cancelled are not made, but for those that had begun', () => {
    const asked = printed(`
      const [controller, { subtle }] = [new AbortController(), crypto];
      const generate = subtle.generateKey.bind(subtle);
      let asked = 0;
      const begun = new Promise((resolve) => {
        subtle.generateKey = (...given) => (resolve(asked++), begun.then(() => ended).then(() => generate(...given)));
      });
      const calls = Array.from({ length: 8 }, () => sop.generateKey({ algorithm: 'rsa3072', signal: controller.signal }));
      const ended = Promise.allSettled(calls);
      await begun.then(() => sop.version());
      controller.abort();
      process.on('exit', () => console.log(asked));`);
    expect(Number(asked)).toBe(3);
  });
});
