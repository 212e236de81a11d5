// A call ends with all the bytes of its source, or with an error.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import * as plain from 'sop-wasm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expectSameBytes, MiB, noise, person, refusal, sleep } from '../support/library.js';
import { ENTRIES, keeper, listen, listenersOf, piecesOf } from '../support/streams.js';

const { key, cert: certs } = await person('Alice');
const data = noise(200_000);
const streamOfData = () => Readable.from(piecesOf(data, 10_000), { objectMode: false });
const expectToHold = async (ciphertext, expected = data) =>
  expectSameBytes((await plain.decrypt(ciphertext, { keys: key })).data, expected);
const invalid = (call) => refusal(call, 'UNSUPPORTED_OPTION', 'invalid-option');

describe.each(ENTRIES)('%s', (_, sop) => {
  test('a stream that flows, or is piped elsewhere, loses nothing for anyone', async () => {
    const [source, copy] = [streamOfData(), keeper()];
    let counted = 0;
    source.on('data', (chunk) => {
      counted += chunk.length;
    });
    source.pipe(copy);
    await expectToHold((await sop.encrypt(source, { certs })).ciphertext);
    expectSameBytes(copy.bytes(), data);
    expect(counted).toBe(data.length);
  });

  test('what another reader takes during the call is not missed', async () => {
    const source = streamOfData();
    const [{ ciphertext }] = await Promise.all([sop.encrypt(source, { certs }), source.toArray()]);
    await expectToHold(ciphertext);
  });

  test('a pipe to a faster sink does not make the call read ahead', async () => {
    const source = Readable.from(piecesOf(new Uint8Array(48 * MiB), 65_536), { objectMode: false });
    let [flowed, lead] = [0, 0];
    source.on('data', (chunk) => {
      flowed += chunk.length;
    });
    source.pipe(keeper({ write: (_chunk, _encoding, done) => process.nextTick(done) }));
    const onProgress = ({ read }) => {
      lead = Math.max(lead, flowed - read);
    };
    const output = keeper({ write: (_chunk, _encoding, done) => setTimeout(done, 1) });
    await sop.encrypt(source, { certs, armor: false, output, onProgress });
    expect(lead).toBeLessThan(MiB);
  });

  test.each([
    ['a listener', (source) => source.on('data', () => {})],
    ['nobody', (source) => source.resume()],
    ['a pipe that is now full', (source) => source.pipe(new PassThrough({ highWaterMark: 1 }))],
  ])('a stream whose start has flowed to %s is refused, and left alone', async (_, letFlow) => {
    const source = new PassThrough();
    letFlow(source);
    source.write('the start');
    await sleep(0);
    await invalid(sop.encrypt(source, { certs }));
    expect(source.destroyed).toBe(false);
  });

  test('the rest of a stream whose header was read on purpose is data', async () => {
    const source = streamOfData();
    await once(source, 'readable');
    source.read(5);
    await expectToHold((await sop.encrypt(source, { certs })).ciphertext, data.subarray(5));
  });

  test('a stream that is given twice is read whole by the first call alone', async () => {
    const iterator = (async function* () {
      yield data;
    })();
    for (const source of [streamOfData(), { [Symbol.asyncIterator]: () => iterator }]) {
      const first = sop.encrypt(source, { certs });
      await Promise.all([invalid(sop.encrypt(source, { certs })), invalid(plain.sign(source, { keys: key }))]);
      await expectToHold((await first).ciphertext);
    }
    const twice = Readable.from([Buffer.from(certs)]);
    await invalid(sop.encrypt(twice, { certs: twice }));
  });

  test('a stream that was destroyed, or has failed, is not empty data', async () => {
    const [destroyed, failed, reason] = [new PassThrough().destroy(), new PassThrough(), new Error('mine')];
    await expect(sop.encrypt(destroyed, { certs })).rejects.toMatchObject({ code: 'ERR_STREAM_PREMATURE_CLOSE' });
    await expect(sop.encrypt(failed.destroy(reason), { certs })).rejects.toBe(reason);
  });

  test('a stream that fails ends a call that is waiting for its sink', async () => {
    const [source, reason] = [new PassThrough(), new Error('mine')];
    source.write(new Uint8Array(12 * MiB));
    const output = keeper({ write: () => source.destroy(reason) });
    await expect(sop.encrypt(source, { certs, output })).rejects.toBe(reason);
  });

  test('a stream that feeds its own call fails', async () => {
    const loop = new PassThrough().end(data);
    await expect(sop.encrypt(loop, { certs, output: loop })).rejects.toThrow(Error);
  });

  test('a socket can be both source and sink', async () => {
    const server = net.createServer({ allowHalfOpen: true }, (socket) =>
      sop.encrypt(socket, { certs, output: socket }),
    );
    await expectToHold(await buffer(net.connect(await listen(server), '127.0.0.1').end(data)));
  });

  test('no listener is left on a stream, however the call ends', async () => {
    for (const recipients of [certs, 'junk']) {
      const source = streamOfData();
      const before = listenersOf(source);
      await sop.encrypt(source, { certs: recipients }).catch(() => {});
      await expect.poll(() => listenersOf(source)).toEqual(before);
    }
  });

  describe('in a server', () => {
    const post = async (port, body) => {
      const request = http.request({ host: '127.0.0.1', port, method: 'POST' }).end(body);
      const [[response]] = await Promise.all([once(request, 'response'), once(request, 'finish')]);
      return { status: response.statusCode, body: await buffer(response) };
    };
    const answering = (call) => (request, response) =>
      call(request).then(
        ({ ciphertext }) => response.end(ciphertext),
        (error) => response.writeHead(400).end(error.reason),
      );
    const failingCalls = [
      ['not-openpgp', (request) => sop.encrypt(request, { certs: 'junk' })],
      ['unknown-option', (request) => sop.encrypt(request, { certs, cert: certs })],
      ['limit-exceeded', (request) => sop.encrypt(request, { certs, limits: { memory: 100_000 } })],
    ];

    test('uploads that are also counted come out whole', async () => {
      const call = (request) => sop.encrypt(request.on('data', Boolean), { certs });
      const port = await listen(http.createServer(answering(call)));
      for (const { body } of await Promise.all(Array.from({ length: 10 }, () => post(port, data)))) {
        await expectToHold(body);
      }
    });

    test.each(failingCalls)('a request whose call fails with %s gets its 400', async (reason, call) => {
      const port = await listen(http.createServer(answering(call)));
      // The second goes over the connection that the first has left.
      for (const body of [noise(12 * MiB), data]) {
        expect(await post(port, body)).toEqual({ status: 400, body: Buffer.from(reason) });
      }
    });

    test.each([0, 30])('a request that is answered at once, after %i ms, is still read whole', async (delay) => {
      const server = http.createServer();
      const posted = post(await listen(server), data);
      const [request, response] = await once(server, 'request');
      if (delay) await sleep(delay);
      const sealed = sop.encrypt(request, { certs });
      response.writeHead(202).end();
      await expectToHold((await sealed).ciphertext);
      expect((await posted).status).toBe(202);
    });

    test('one that was answered before the call is refused, as Node discards its body', async () => {
      const server = http.createServer();
      const upload = http.request({ host: '127.0.0.1', port: await listen(server), method: 'POST' });
      upload.on('error', () => {}).flushHeaders();
      const [request, response] = await once(server, 'request');
      await once(response.end(), 'close');
      await invalid(sop.encrypt(request, { certs }));
    });

    test('an HTTP/2 stream that is reset fails its call, and not the process', async () => {
      const server = http2.createServer();
      const session = http2.connect(`http://127.0.0.1:${await listen(server)}`).on('error', () => {});
      const upload = session.request({ ':method': 'POST' }).on('error', () => {});
      upload.write(data);
      const [stream] = await once(server, 'stream');
      const closed = new Promise((resolve) => stream.on('close', resolve));
      const onProgress = () => upload.destroy(new Error('the client has gone'));
      await expect(sop.encrypt(stream, { certs, onProgress })).rejects.toMatchObject({
        code: expect.stringMatching(/^ERR_(HTTP2_STREAM_ERROR|STREAM_PREMATURE_CLOSE)$/),
      });
      await closed;
    });

    test('a request of HTTP/2 gets its 400 too', async () => {
      const [[reason, call]] = failingCalls;
      const session = http2.connect(`http://127.0.0.1:${await listen(http2.createServer(answering(call)))}`);
      onTestFinished(() => session.on('error', () => {}).destroy());
      const request = session.request({ ':method': 'POST' }).end(data);
      const [headers] = await once(request, 'response');
      expect([headers[':status'], String(await buffer(request))]).toEqual([400, reason]);
    });

    test.each([
      ['HTTP/1', http, (port) => http.request({ host: '127.0.0.1', port, method: 'POST' })],
      [
        'HTTP/2',
        http2,
        (port) => http2.connect(`http://127.0.0.1:${port}`).on('error', Boolean).request({ ':method': 'POST' }),
      ],
    ])('an upload that is cut short fails, in %s', async (_, protocol, begin) => {
      const server = protocol.createServer();
      const upload = begin(await listen(server)).on('error', () => {});
      upload.write(data);
      const [request] = await once(server, 'request');
      const onProgress = () => upload.destroy(new Error('the client has gone'));
      await expect(sop.encrypt(request, { certs, onProgress })).rejects.toMatchObject({
        code: expect.stringMatching(/^(ECONNRESET|ERR_STREAM_PREMATURE_CLOSE)$/),
      });
    });
  });
});
