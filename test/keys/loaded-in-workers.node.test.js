// What a worker's instances hold once a handle is disposed.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm/worker';
import { afterAll, expect, test } from 'vitest';

sop.configureWorkers({ count: 1, url: new URL('./watched-worker.js', import.meta.url) });
const channel = new BroadcastChannel('memories');
afterAll(() => {
  channel.close();
  sop.terminateWorkers();
});
const isInWorker = (bytes) =>
  new Promise((resolve) => {
    channel.onmessage = ({ data }) => resolve(data);
    channel.postMessage(bytes);
  });

test('a secret is gone from the worker when dispose settles, though a call was cancelled while it held it', async () => {
  const key = await sop.generateKey();
  const secret = (await openpgp.readKey({ armoredKey: key })).keyPacket.privateParams.seed;
  const [keys, cancel] = [await sop.loadKeys(key), new AbortController()];
  let signing;
  // The module has read the loaded key, and waits for the next.
  await new Promise((asked) => {
    const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(asked) }) };
    signing = sop.sign('x', { keys: [keys, stalled], signal: cancel.signal }).catch((reason) => reason);
  });
  expect(await isInWorker(secret)).toBe(true);
  const disposed = keys.dispose();
  cancel.abort('stop');
  await disposed;
  expect([await isInWorker(secret), await signing]).toEqual([false, 'stop']);
});
