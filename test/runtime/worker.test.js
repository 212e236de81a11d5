import * as direct from 'sop-wasm';
import * as sop from 'sop-wasm/worker';
import { afterAll, expect, test } from 'vitest';
import { expectSameBytes, MiB, noise, person, refusal, sleep, text } from '../support/library.js';

const { key, cert } = await person('Alice');
afterAll(() => sop.terminateWorkers());

test('it has the same functions, and two of its own', () => {
  expect(Object.keys(sop).sort()).toEqual([...Object.keys(direct), 'configureWorkers', 'terminateWorkers'].sort());
});

test('streams, progress, results and errors come across', async () => {
  const data = noise(9 * MiB);
  let read = 0;
  const onProgress = (progress) => {
    read = progress.read;
  };
  const encrypted = new Blob([data])
    .stream()
    .pipeThrough(sop.encryptStream({ certs: cert, signWith: key, onProgress }));
  const opened = await sop.decrypt(encrypted, { keys: key, verifyWith: cert });
  expectSameBytes(opened.data, data);
  expect([read, opened.verifications[0].created]).toEqual([data.length, expect.any(Date)]);
  await refusal(sop.sign('x', { keys: cert }), 'BAD_DATA', 'expected-key');
  expect(String(await sop.readPacketPile(cert))).toBe(String(await direct.readPacketPile(cert)));
});

test('callbacks run on the calling thread, and may call the workers', async () => {
  const { ciphertext } = await sop.encrypt('hello', { certs: cert });
  const open = async () => text((await sop.decrypt(ciphertext, { keys: () => sop.armor(key) })).data);
  expect(new Set(await Promise.all(Array.from({ length: 60 }, open)))).toEqual(new Set(['hello']));
  const thrown = new Error('mine');
  await expect(sop.decrypt(ciphertext, { keys: () => Promise.reject(thrown) })).rejects.toBe(thrown);
});

test('a call can be cancelled in the middle of Argon2, and workers can be stopped and come back', async () => {
  const controller = new AbortController();
  const slow = { profile: 'rfc9580', passwords: Array.from({ length: 500 }, (_, index) => `password ${index}`) };
  const cancelled = sop.encrypt('x', { ...slow, signal: controller.signal }).catch((reason) => reason);
  const stopped = sop.encrypt('x', slow);
  stopped.catch(() => {});
  await sleep(500);
  controller.abort('enough');
  expect(await cancelled).toBe('enough');
  sop.terminateWorkers();
  await refusal(stopped, 'UNSPECIFIED_FAILURE', 'worker-failed');
  expect(await sop.extractCert(key)).toBe(cert);
});
