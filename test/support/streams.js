// Helpers for tests of Node's streams.
import { once } from 'node:events';
import { Writable } from 'node:stream';
import * as plain from 'sop-wasm';
import * as inline from 'sop-wasm/inline';
import * as worker from 'sop-wasm/worker';
import { onTestFinished } from 'vitest';

/** For `describe.each`. The inline build has no `node:stream`, and a worker reads and writes from another thread. */
export const ENTRIES = [
  ['sop-wasm', plain],
  ['sop-wasm/inline', inline],
  ['sop-wasm/worker', worker],
];

export function piecesOf(bytes, size) {
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, index) => Buffer.from(bytes.subarray(index * size, (index + 1) * size)));
}

/** A `Writable` that keeps what it is given. */
export function keeper(options) {
  const chunks = [];
  const write = (chunk, _encoding, done) => {
    chunks.push(chunk);
    done();
  };
  return Object.assign(new Writable({ write, ...options }), { bytes: () => Buffer.concat(chunks) });
}

export const listenersOf = (emitter) =>
  Object.fromEntries(emitter.eventNames().map((name) => [String(name), emitter.listenerCount(name)]));

/** Listens on the loopback address until the test ends, and gives the port. */
export async function listen(server) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.address().port;
}
