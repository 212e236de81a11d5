// What calls cost a server. Each measurement has a process of its own, and its client is this one.
import assert from 'node:assert';
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import * as sop from 'sop-wasm';
import { randomBytes } from './cases.mjs';
import { rounded, table } from './report.mjs';

const UPLOADS = 500;
const [PIECES, PIECE, PAUSE_MS] = [20, 10_000, 750];
const MiB = 1 << 20;

/** Starts `bench/served.mjs`. Each message to it gets one answer. @param {object} setUp */
async function start(setUp) {
  const child = fork('bench/served.mjs');
  const ask = async (message) => {
    child.send(message);
    return (await once(child, 'message'))[0];
  };
  const { port } = await ask(setUp);
  /** @param {string} path @param {AsyncIterable<Uint8Array>} [body] @returns {Promise<Readable>} */
  const send = async (path, body) => {
    const sent = request({ host: '127.0.0.1', port, path, method: body ? 'POST' : 'GET', agent: false });
    const [[response]] = await Promise.all([once(sent, 'response'), pipeline(Readable.from(body ?? []), sent)]);
    assert(response.statusCode < 300, `the server answered ${response.statusCode}`);
    return response;
  };
  return { send, finish: () => ask('finish').finally(() => child.kill()) };
}

/** @param {string} entry @param {{ key: string, cert: string }} keys */
async function slowUploads(entry, keys) {
  const server = await start({ work: 'uploads', entry, ...keys });
  const upload = async () => {
    const data = randomBytes(PIECES * PIECE);
    async function* slowly() {
      for (let start = 0; start < data.length; start += PIECE) {
        yield data.subarray(start, start + PIECE);
        await sleep(PAUSE_MS);
      }
    }
    return { data, ciphertext: await buffer(await server.send('/', slowly())) };
  };
  const uploads = await Promise.all(Array.from({ length: UPLOADS }, upload));
  const figures = await server.finish();
  assert.equal(figures.mostAtOnce, UPLOADS);
  for (const { data, ciphertext } of uploads) {
    assert(Buffer.from(data).equals((await sop.decrypt(ciphertext, { keys: keys.key })).data));
  }
  return figures;
}

/** @param {number} size in MiB @param {{ key: string, cert: string }} keys */
async function largeUpload(size, keys) {
  const server = await start({ work: 'example', entry: 'sop-wasm', ...keys });
  const [sent, received] = [createHash('sha256'), createHash('sha256')];
  async function* body() {
    for (let count = 0; count < size; count++) {
      const piece = randomBytes(MiB);
      sent.update(piece);
      yield piece;
    }
  }
  for await (const piece of await server.send(await text(await server.send('/', body())))) received.update(piece);
  assert.equal(received.digest('hex'), sent.digest('hex'));
  return (await server.finish()).peakMiB;
}

export async function serverPart() {
  const key = await sop.generateKey();
  const keys = { key, cert: await sop.extractCert(key) };
  const columns = [];
  for (const entry of ['sop-wasm', 'sop-wasm/worker']) {
    const { startMiB, peakMiB, cpuMs, smallCallMs, slowestMs } = await slowUploads(entry, keys);
    const { spread } = await (await start({ work: 'busy', entry, ...keys })).finish();
    const crowd = await (await start({ work: 'crowd', entry, ...keys })).finish();
    const each = [(peakMiB - startMiB) / UPLOADS, cpuMs / UPLOADS];
    columns.push([...each, smallCallMs, slowestMs, crowd.slowestMs, spread].map(rounded));
  }
  const rows = [
    `${UPLOADS} slow uploads of 200 kB at once: resident memory for each at the peak, MiB`,
    'The same: CPU time for each, ms',
    'A 1 KiB `encrypt` every 50 ms, from the moment that they start: median time, ms',
    'The slowest of those, ms',
    'The slowest of 20 such calls behind 100 busy streams, ms',
    'Four equal busy calls: the most data read by one, over the least',
  ].map((name, row) => [name, ...columns.map((column) => column[row])]);
  const peaks = [await largeUpload(256, keys), await largeUpload(1024, keys)].map(rounded);
  return `${table([`Node ${process.versions.node}`, '`sop-wasm`', '`sop-wasm/worker`'], rows)}

The example server's resident memory peaks at ${peaks[0]} MiB while it stores 256 MiB and gives it back, and at ${peaks[1]} MiB for 1 GiB.`;
}
