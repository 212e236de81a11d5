// Packages that people really use, as sources and sinks.
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip, createGzip, gzipSync } from 'node:zlib';
import compression from 'compression';
import express from 'express';
import fastify from 'fastify';
import * as plain from 'sop-wasm';
import tar from 'tar-stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createUploadServer } from '../../examples/upload-server.mjs';
import { workspace } from '../support/command.js';
import { expectSameBytes, MiB, noise, person } from '../support/library.js';
import { ENTRIES, listen } from '../support/streams.js';

const { key: keys, cert: certs } = await person('Alice');
const data = noise(5 * MiB);
const { ciphertext } = await plain.encrypt(data, { certs, armor: false });
const expectToHold = async (message) => expectSameBytes((await plain.decrypt(message, { keys })).data, data);
const post = (port, path, body) =>
  fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST', body, headers: { 'content-type': 'application/pgp' } });

describe.each(ENTRIES)('%s', (_, sop) => {
  test('Express with compression', async () => {
    const app = express().use(compression({ filter: () => true }));
    const calls = [];
    app.post('/encrypt', (request, output) => calls.push(sop.encrypt(request, { certs, output })));
    app.post('/decrypt', async (request, response) => response.send((await sop.decrypt(request, { keys })).data));
    app.use((error, _request, response, _next) => response.status(400).send(error.reason));
    const port = await listen(http.createServer(app));

    const encrypted = await post(port, '/encrypt', data);
    expect(encrypted.headers.get('content-encoding')).toMatch(/gzip|br/);
    const decrypted = await post(port, '/decrypt', await encrypted.text());
    expectSameBytes(await buffer(decrypted.body), data);
    expect(await Promise.all(calls)).toEqual([{}]);
    const refused = await post(port, '/decrypt', ciphertext.subarray(0, -1));
    expect([refused.status, await refused.text()]).toEqual([400, 'wrong-key-or-damaged']);
  });

  test('Fastify', async () => {
    const app = fastify({ forceCloseConnections: true });
    const calls = [];
    app.addContentTypeParser('application/pgp', (_request, payload, done) => done(null, payload));
    app.post(
      '/encrypt',
      ({ body }, reply) => void calls.push(sop.encrypt(body, { certs, output: reply.hijack().raw })),
    );
    app.post('/decrypt', async ({ body }) => (await sop.decrypt(body, { keys })).data);
    app.setErrorHandler((error, _request, reply) => reply.code(400).send(error.reason));
    await app.listen({ host: '127.0.0.1', port: 0 });
    onTestFinished(() => app.close());
    const { port } = app.server.address();

    const encrypted = await post(port, '/encrypt', data);
    expectSameBytes(await buffer((await post(port, '/decrypt', await encrypted.text())).body), data);
    expect(await Promise.all(calls)).toEqual([{}]);
    const refused = await post(port, '/decrypt', Buffer.from(`Dear Alice,${'\0'.repeat(MiB)}`));
    expect([refused.status, await refused.text()]).toEqual([400, 'not-openpgp']);
  });

  test('tar-stream: an archive as a source, and its entries as sinks and sources', async () => {
    const pack = tar.pack();
    const sealed = sop.encrypt(pack, { certs, armor: false });
    for (const name of ['one', 'two']) {
      await sop.decrypt(ciphertext, { keys, output: pack.entry({ name, size: data.length }) });
    }
    pack.finalize();

    const [extract, entries] = [tar.extract(), []];
    extract.on('entry', (_header, entry, next) => entries.push(sop.encrypt(entry, { certs }).finally(next)));
    await sop.decrypt((await sealed).ciphertext, { keys, output: extract });
    expect(entries).toHaveLength(2);
    for (const entry of entries) await expectToHold((await entry).ciphertext);
  });

  test('tar-stream: an entry of the wrong size fails the call', async () => {
    const pack = tar.pack().on('error', () => {});
    const output = pack.resume().entry({ name: 'short', size: data.length + 1 });
    await expect(sop.decrypt(ciphertext, { keys, output })).rejects.toThrow('Size mismatch');
  });

  test('zlib', async () => {
    const [source, output] = [createGunzip().end(gzipSync(data)), createGzip()];
    const [, message] = await Promise.all([
      sop.encrypt(source, { certs, output }),
      buffer(output.pipe(createGunzip())),
    ]);
    await expectToHold(message);
    const cut = createGunzip().end(gzipSync(data).subarray(0, -9));
    await expect(sop.encrypt(cut, { certs })).rejects.toMatchObject({ code: 'Z_BUF_ERROR' });
  });

  test('a socket', async () => {
    const server = net.createServer();
    const port = await listen(server);
    const connect = async () => [net.connect(port, '127.0.0.1'), ...(await once(server, 'connection'))];

    const [output, source] = await connect();
    const [, opened] = await Promise.all([sop.encrypt(data, { certs, output }), sop.decrypt(source, { keys })]);
    expectSameBytes(opened.data, data);

    const [client, reset] = await connect();
    client.write('the start');
    const onProgress = () => client.resetAndDestroy();
    await expect(sop.encrypt(reset, { certs, onProgress })).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});

describe('the example server', () => {
  const { folder, path } = workspace();
  const start = (cert) => listen(createUploadServer({ key: keys, cert, folder }));

  test('answers 400 and keeps no file if it cannot encrypt', async () => {
    expect((await post(await start('junk'), '/', data)).status).toBe(400);
    await expect.poll(() => readdirSync(folder)).toEqual([]);
  });

  test('stores an upload encrypted, gives it back, and breaks off on a damaged file', async () => {
    const port = await start(certs);
    const name = await (await post(port, '/', data)).text();
    const get = async () => buffer(Readable.fromWeb((await fetch(`http://127.0.0.1:${port}${name}`)).body));
    await expectToHold(readFileSync(path(name)));
    expectSameBytes(await get(), data);

    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    writeFileSync(path(name), ciphertext.subarray(0, -1));
    await expect(get()).rejects.toThrow('fetch failed');
    expect(logged.mock.calls).toMatchObject([[{ code: 'CANNOT_DECRYPT' }]]);
  });
});
