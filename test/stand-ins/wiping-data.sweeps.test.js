// The allocator and the stand-in for `memsec`: once a call has ended, its instance holds none of its data.
import * as inNode from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { browserBuild } from '../support/browser-build.js';
import { noise, recordingSink } from '../support/library.js';
import { leftInInstances } from '../support/memories.js';

const withWebCrypto = await browserBuild('webcrypto');

/** Where the allocator marks a writer's buffer, and the buffer's end. It wipes only up to the first intact mark. */
const MARKS = [16, 32, 64, 128, 256, 512, 1024, 2048, 4096].map((kib) => kib << 10);
/** A mark has 16 bytes, and headers move the data by some more. */
const SIZES = MARKS.flatMap((mark) => [-100, -17, -1, 0, 1, 15, 16, 17, 100, mark / 2].map((step) => mark + step));

const SECRET = noise(12, 77);
const repeated = (size) => new Uint8Array(Buffer.alloc(size, SECRET));

describe.each([
  ['node:crypto', inNode],
  ['WebCrypto', withWebCrypto],
])('with %s', (_, sop) => {
  const sessionKey = `9:${Buffer.from(noise(32, 5)).toString('hex')}`;
  const left = () => leftInInstances([SECRET, noise(32, 5)]);

  test.each(['none', 'ocb', 'gcm'])('no plaintext of a size near a mark is left (AEAD: %s)', async (aead) => {
    for (const size of SIZES) {
      const layers = [{ type: 'encrypt', sessionKey, aead }];
      const message = await sop.writeMessage(repeated(size), { layers, armor: false });
      expect(left(), `after encrypting ${size} bytes`).toEqual([]);
      await sop.decrypt(message, { sessionKeys: sessionKey });
      expect(left(), `after decrypting ${size} bytes`).toEqual([]);
    }
  });

  test('the search does find the plaintext while a call runs', async () => {
    const found = [];
    const { stream } = recordingSink(() => void found.push(left().length));
    await sop.writeMessage(repeated(5 << 20), { layers: [{ type: 'encrypt', sessionKey }], output: stream });
    expect(found).toContain(2);
  });
});
