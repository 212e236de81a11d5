// The heart of web.test.js, whose thousands of calls would take this group past its time.
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { expectSameBytes, MiB, noise, person, recordingSink, sleep, text } from '../support/library.js';

const { key, cert } = await person('Alice');

test('a Blob goes through both stream forms, and comes out whole', async () => {
  const data = noise(10 * MiB);
  const sink = recordingSink();
  await new Blob([data])
    .stream()
    .pipeThrough(sop.encryptStream({ certs: cert }))
    .pipeThrough(sop.decryptStream({ keys: key }))
    .pipeTo(sink.stream);
  expectSameBytes(sink.bytes(), data);
});

test('a stalled sink stops an endless source, and cancelling then ends the call and the source', async () => {
  const source = { given: 0, isCancelled: false };
  const endless = new ReadableStream({
    pull(controller) {
      source.given += 65_536;
      controller.enqueue(new Uint8Array(65_536));
    },
    cancel() {
      source.isCancelled = true;
    },
  });
  const sink = recordingSink(() => new Promise(() => {}));
  const controller = new AbortController();
  const call = sop.encrypt(endless, { certs: cert, output: sink.stream, signal: controller.signal });
  await expect.poll(() => sink.size, { timeout: 60_000 }).toBeGreaterThan(0);
  for (let before; before !== source.given && source.given < 8 * MiB; await sleep(300)) before = source.given;
  expect(source.given).toBeLessThan(8 * MiB);

  controller.abort('enough');
  await expect(call).rejects.toBe('enough');
  await expect.poll(() => source.isCancelled).toBe(true);
});

test('200 calls at once all finish, each with its own result', async () => {
  const letters = Array.from({ length: 200 }, (_, index) => `message ${index}`);
  const roundTrip = async (letter) => {
    const { ciphertext } = await sop.encrypt(new Blob([letter]).stream(), { certs: cert });
    return text((await sop.decrypt(ciphertext, { keys: key })).data);
  };
  expect(await Promise.all(letters.map(roundTrip))).toEqual(letters);
});
