// What happens when the runtime refuses another memory. In a browser the refusal is real.
import * as sop from 'sop-wasm';
import { afterEach, expect, test, vi } from 'vitest';
import { refusal, sleep, text, utf8 } from '../support/library.js';

const isBrowser = typeof process === 'undefined';
const instantiate = WebAssembly.instantiate;
afterEach(() => vi.restoreAllMocks());

/** Lets `most` more instances be made. */
function allow(most) {
  const made = { count: 0, refused: 0 };
  vi.spyOn(WebAssembly, 'instantiate').mockImplementation(async (...args) => {
    if (made.count < most && ++made.count) return instantiate(...args);
    made.refused++;
    throw new RangeError('Out of memory: Cannot allocate Wasm memory for new instance');
  });
  return made;
}

// These two come first, while the pool has no instance.
test.runIf(!isBrowser)('on a server that cannot have even one memory, a call fails', async () => {
  allow(0);
  await refusal(sop.version(), 'UNSPECIFIED_FAILURE', 'out-of-memory');
});

test.runIf(isBrowser)('in a browser, a call waits until the page has let go of its memories', async () => {
  const held = [];
  expect(() => {
    while (held.length < 10_000) held.push(new WebAssembly.Memory({ initial: 1 }));
  }).toThrow(RangeError);
  const attempts = vi.spyOn(WebAssembly, 'instantiate');
  const call = sop.version();
  while (attempts.mock.settledResults.filter(({ type }) => type === 'rejected').length < 2) await sleep(5);
  held.length = 0;
  expect((await call).name).toBe('sop-wasm');
});

test('with few memories, calls that wait for one another share them', async () => {
  const made = allow(2);
  const key = await sop.generateKey();
  const { ciphertext } = await sop.encrypt('hello', { certs: await sop.extractCert(key) });
  const nested = async (depth) => {
    const keys = async () => (depth === 0 || (await nested(depth - 1)) === 'hello' ? key : undefined);
    return text((await sop.decrypt(ciphertext, { keys })).data);
  };
  expect(await Promise.all([nested(8), nested(8)])).toEqual(['hello', 'hello']);
  expect(made.refused).toBeGreaterThan(0);
});

test('a burst of short calls shares a few instances', async () => {
  const made = allow(Infinity);
  const armored = await sop.writeMessage('x');
  await Promise.all(Array.from({ length: 3000 }, () => sop.dearmor(armored)));
  expect(made.count).toBeLessThan(100);
});

test('waiting calls have an instance each on a server, and share 40 in a browser', async () => {
  const made = allow(Infinity);
  const waiting = [];
  async function* gated() {
    await new Promise((resume) => waiting.push(resume));
    yield utf8('hello');
  }
  const calls = Array.from({ length: 200 }, () => sop.writeMessage(gated()));
  while (waiting.length < calls.length) await sleep(5);
  for (const resume of waiting) resume();
  expect(new Set(await Promise.all(calls))).toEqual(new Set([await sop.writeMessage('hello')]));
  if (isBrowser) expect(made.count).toBeLessThanOrEqual(40);
  else expect(made.count).toBeGreaterThan(190);
});
