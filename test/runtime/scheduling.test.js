// Calls take turns. What is counted here is progress, never time.
import * as plain from 'sop-wasm';
import * as worker from 'sop-wasm/worker';
import { afterAll, describe, expect, test } from 'vitest';
import { expectSameBytes, MiB, noise, person, refusal, sleep } from '../support/library.js';

const { key, cert } = await person('Alice');
const chunk = new Uint8Array(65_536);
worker.configureWorkers({ count: 1 });
afterAll(() => worker.terminateWorkers());

async function* endless(piece, onPiece) {
  for (; ; onPiece?.()) yield piece;
}

/** Runs `calls` until `during` has finished, and asserts that they were all still going. */
async function beside(calls, during) {
  const controller = new AbortController();
  const outcomes = calls.map((call) => call(controller.signal).catch((reason) => reason));
  await during().finally(() => controller.abort('enough'));
  expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['enough']));
}

describe.each([
  ['sop-wasm', plain],
  ['sop-wasm/worker', worker],
])('%s', (_, sop) => {
  test('none of four equal busy calls is left behind', async () => {
    const counts = [0, 0, 0, 0];
    const calls = counts.map(
      (_, index) => (signal) =>
        sop.sign(
          endless(chunk, () => counts[index]++),
          { keys: key, signal },
        ),
    );
    await beside(calls, async () => {
      while (Math.max(...counts) < 3000) await sleep(5);
    });
    expect(Math.min(...counts)).toBeGreaterThan(1000);
  });

  test('more endless calls than a browser has instances all advance, and a short one gets through', async () => {
    const counts = Array(50).fill(0);
    const calls = counts.map(
      (_, index) => (signal) =>
        sop.sign(
          endless(chunk, () => counts[index]++),
          { keys: key, signal },
        ),
    );
    await beside(calls, async () => {
      expect(await sop.extractCert(key)).toBe(cert);
      while (Math.min(...counts) < 20) await sleep(5);
    });
  });

  test('a short call that is made behind a crowd ends before most of the crowd has begun', async () => {
    const begun = new Set();
    const calls = Array.from({ length: 100 }, (_, index) => (signal) => {
      const source = endless(chunk, () => begun.add(index));
      return sop.sign(source, { keys: key, signal });
    });
    await beside(calls, async () => {
      await sop.dearmor(cert);
      expect(begun.size).toBeLessThan(50);
    });
  });

  test('short calls without end do not starve a long one', async () => {
    const shortCalls = async (signal) => {
      for (;;) await sop.dearmor(cert, { signal });
    };
    await beside(Array(20).fill(shortCalls), async () => {
      const data = noise(8 * MiB);
      const { signatures } = await sop.sign(data, { keys: key });
      expect((await sop.verify(data, { signatures, certs: cert })).verifications).toHaveLength(1);
    });
  });

  test('an endless run of empty chunks lets timers run, and is not read once it has been cancelled', async () => {
    let count = 0;
    const empty = new Uint8Array(0);
    const pull = (source) => source.enqueue(empty);
    const iterable = { [Symbol.asyncIterator]: () => ({ next: async () => ({ done: ++count < 0, value: empty }) }) };
    const sources = [endless(empty), new ReadableStream({ pull }), iterable];
    await beside(
      sources.map((source) => (signal) => sop.sign(source, { keys: key, signal })),
      async () => {
        while (count < 1000) await sleep(5);
      },
    );
    const atTheEnd = count;
    await sleep(50);
    expect(count).toBe(atTheEnd);
  });

  test('slow calls that outnumber the instances come out whole', async () => {
    const roundTrip = async (_, index) => {
      const data = noise(60_000, index);
      async function* slowly() {
        for (const start of [0, 20_000, 40_000]) yield await sleep(40).then(() => data.subarray(start, start + 20_000));
      }
      const { ciphertext } = await sop.encrypt(slowly(), { certs: cert, signWith: key });
      expectSameBytes((await sop.decrypt(ciphertext, { keys: key, verifyWith: cert })).data, data);
    };
    await Promise.all(Array.from({ length: 130 }, roundTrip));
  });

  describe('a buffer that is detached', () => {
    const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });
    const isRefused = (call) => refusal(call, 'UNSUPPORTED_OPTION', 'invalid-option');

    test('before or just after the call is made is refused', async () => {
      const data = noise(1000);
      const call = sop.encrypt(data, { certs: cert });
      detach(data);
      await isRefused(call);
      await isRefused(sop.encrypt(data, { certs: cert }));
      await isRefused(sop.encrypt(data.buffer, { certs: cert }));
      await isRefused(sop.encrypt(endless(data), { certs: cert }));
    });

    test.each([1, 2, 3])('at read %i is refused', async (moment) => {
      for (const asSource of [(data) => data, endless]) {
        const data = noise(MiB);
        let reads = 0;
        const onProgress = ({ read }) => read > 0 && ++reads === moment && detach(data);
        await isRefused(sop.sign(asSource(data), { keys: key, onProgress }));
      }
    });
  });
});
