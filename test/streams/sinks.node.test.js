// What can be an `output`, besides the streams that pipeline.node.test.js tries.
import { EventEmitter, once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import http from 'node:http';
import { Duplex, PassThrough, Stream } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import * as plain from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { expectSameBytes, MiB, noise, person, refusal, sleep } from '../support/library.js';
import { ENTRIES, keeper, listen, listenersOf } from '../support/streams.js';

const { path, read, write, spawn } = workspace();
const { key: keys, cert: certs } = await person('Alice');
const data = noise(900_000);
const { ciphertext } = await plain.encrypt(data, { certs });

/** Each is given a function that keeps a chunk, and one to call at the end. */
const HAND_MADE = {
  'only write, end and on': (keep, end) => ({
    write: (chunk, done) => void setImmediate(() => done(keep(chunk))),
    end: (done) => done(end()),
    on() {},
  }),
  'an emitter that calls back': (keep, end) =>
    Object.assign(new EventEmitter(), {
      write: (chunk, done) => void setImmediate(() => done(keep(chunk))),
      end(done) {
        this.emit('close');
        done(end());
      },
    }),
  'an emitter that only emits': (keep, end) =>
    Object.assign(new EventEmitter(), {
      write(chunk) {
        setImmediate(() => this.emit('drain', keep(chunk)));
        return false;
      },
      end() {
        setImmediate(() => this.emit('finish', end()));
      },
    }),
  'an emitter that has room, and calls back later': (keep, end) => {
    let last = Promise.resolve();
    const write = (chunk, done) => {
      last = sleep(5).then(() => done(keep(chunk)));
      return true;
    };
    return Object.assign(new EventEmitter(), { write, end: (done) => last.then(() => done(end())) });
  },
  'a Stream whose callbacks are optional': (keep, end) =>
    Object.assign(new Stream(), {
      write: (chunk, done = Boolean) => done(keep(chunk)),
      end: (done = Boolean) => done(end()),
    }),
  'a function, through Duplex.from': (keep, end) =>
    Duplex.from(async (chunks) => {
      for await (const chunk of chunks) keep(chunk);
      end();
    }),
};

describe.each(ENTRIES)('%s', (entry, sop) => {
  test.each(Object.keys(HAND_MADE))('writes to %s', async (name) => {
    const chunks = [];
    let whole;
    const end = () => {
      whole = Buffer.concat(chunks);
    };
    await sop.decrypt(ciphertext, { keys, output: HAND_MADE[name]((chunk) => void chunks.push(chunk), end) });
    expectSameBytes(whole, data);
  });

  test('writes to a TransformStream', async () => {
    const output = new TransformStream();
    const [, bytes] = await Promise.all([sop.decrypt(ciphertext, { keys, output }), buffer(output.readable)]);
    expectSameBytes(bytes, data);
  });

  test('an error given to a callback fails the call, and the sink is destroyed with it', async () => {
    const [reason, destroyed] = [new Error('mine'), []];
    const output = { write: (_, done) => done(reason), end() {}, on() {}, destroy: (why) => destroyed.push(why) };
    await expect(sop.decrypt(ciphertext, { keys, output })).rejects.toBe(reason);
    expect(destroyed).toEqual([reason]);
  });

  test('so does one that comes after the sink has said that it ended', async () => {
    const reason = new Error('mine');
    const write = (_, done) => setTimeout(done, 50, reason) && true;
    const output = Object.assign(new EventEmitter(), { write, end: (done) => done() });
    await expect(sop.encrypt('x', { certs, output })).rejects.toBe(reason);
  });

  test('a bad option destroys the sink', async () => {
    const output = keeper();
    await refusal(sop.encrypt('x', { certs, output, armor: 'no' }), 'UNSUPPORTED_OPTION', 'invalid-option');
    expect(output.destroyed).toBe(true);
  });

  test('a file is whole when the call settles, and closed unless it emits no such event', async () => {
    for (const emitClose of [true, false]) {
      const output = createWriteStream(path('file'), { emitClose });
      await sop.decrypt(ciphertext, { keys, output });
      expect(output.closed || !emitClose).toBe(true);
      expectSameBytes(read('file'), data);
    }
  });

  test('a sink that is destroyed with no event still fails the call', async () => {
    const output = keeper({ emitClose: false });
    const onProgress = () => output.destroy();
    await expect(sop.decrypt(ciphertext, { keys, output, onProgress })).rejects.toMatchObject({
      code: 'ERR_STREAM_DESTROYED',
    });
  });

  test('a sink that something else ends fails the call', async () => {
    const output = keeper();
    const outcome = sop.encrypt(new ReadableStream(), { certs, output, armor: false });
    output.end();
    await expect(outcome).rejects.toThrow(Error);
  });

  test('a response whose client has gone fails the call, even with nothing to write', async () => {
    const server = http.createServer();
    const request = http.get({ host: '127.0.0.1', port: await listen(server) }).on('error', () => {});
    const [, output] = await once(server, 'request');
    request.destroy();
    await once(output, 'close');
    await expect(sop.decrypt((await sop.encrypt('', { certs })).ciphertext, { keys, output })).rejects.toMatchObject({
      code: 'ERR_STREAM_PREMATURE_CLOSE',
    });
  });

  test('cancelling rejects with the reason, and destroys the sink with it', async () => {
    const controller = new AbortController();
    const output = keeper({ write: () => controller.abort('enough') });
    await expect(sop.decrypt(ciphertext, { keys, output, signal: controller.signal })).rejects.toBe('enough');
    expect(output.errored).toBe('enough');
  });

  test('no listener is left, however the call ends', async () => {
    const [whole, aborted] = [keeper(), keeper()];
    await sop.decrypt(ciphertext, { keys, output: whole });
    expect(listenersOf(whole)).toEqual({});
    await refusal(sop.decrypt('junk', { keys, output: aborted }), 'BAD_DATA', 'not-openpgp');
    await expect.poll(() => listenersOf(aborted)).toEqual({});
  });

  test('standard output stays open, is flushed, and keeps no listener', () => {
    const script = `
      import * as sop from '${entry}';
      const count = () => process.stdout.eventNames().flatMap((name) => process.stdout.listeners(name)).length;
      const [keys, wrong] = [await sop.generateKey(), await sop.generateKey()];
      const { ciphertext } = await sop.encrypt(new Uint8Array(300_000), { certs: await sop.extractCert(keys) });
      const [before, output] = [count(), process.stdout];
      await sop.decrypt(ciphertext, { keys: wrong, output }).catch(() => {});
      for (let round = 0; round < 12; round++) await sop.decrypt(ciphertext, { keys, output });
      process.exit(count() - before);`;
    const { status, stdout, stderr } = spawn(process.execPath, ['--input-type=module', '-e', script], '', {
      cwd: ROOT,
    });
    expect({ status, stderr, size: stdout.length }).toEqual({ status: 0, stderr: '', size: 12 * 300_000 });
  });
});

describe('Node streams', () => {
  test('are sources and sinks, and a file is closed when the call settles', async () => {
    const large = noise(6 * MiB);
    const output = createWriteStream(path('encrypted'));
    await plain.encrypt(createReadStream(path(write('plain', large))), { certs, output });
    expect(output.closed).toBe(true);
    const duplex = new PassThrough();
    const [, chunks] = await Promise.all([
      plain.decrypt(read('encrypted'), { keys, output: duplex }),
      duplex.toArray(),
    ]);
    expectSameBytes(Buffer.concat(chunks), large);
  });

  test('fail with their own errors, and are destroyed on a failure', async () => {
    await expect(plain.encrypt(createReadStream(path('absent')), { certs })).rejects.toMatchObject({
      code: 'ENOENT',
    });
    await expect(plain.encrypt('x', { certs, output: createWriteStream(path('no/folder')) })).rejects.toMatchObject({
      code: 'ENOENT',
    });
    const [source, output] = [new PassThrough(), new PassThrough()];
    await refusal(plain.encrypt(source, { certs: 'junk', output }), 'BAD_DATA', 'not-openpgp');
    expect([source.destroyed, output.destroyed]).toEqual([true, true]);
  });
});
