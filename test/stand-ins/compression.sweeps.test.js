// The stand-ins for `miniz_oxide` and `bzip2`, which OpenSSL has no part in, against zlib and the bzip2 program.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import zlib from 'node:zlib';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { join, noise, text, utf8 } from '../support/library.js';
import { bodyOf, sealV1, sessionKey } from './openssl.js';
import { around, expectEqualAt, hex } from './sweep.js';

const bzip2 = (flag) => (input) => execFileSync('bzip2', [flag], { input, maxBuffer: Infinity });
const PEERS = {
  zip: { number: 1, compress: zlib.deflateRawSync, expand: zlib.inflateRawSync, sizes: around(0, 32_768, 65_536) },
  zlib: { number: 2, compress: zlib.deflateSync, expand: zlib.inflateSync, sizes: around(0, 32_768, 65_536) },
  bzip2: { number: 3, compress: bzip2('-1'), expand: bzip2('-d'), sizes: [...around(0, 100_000), 1_000_000] },
};

const session = sessionKey('aes128');
const read = async (number, compressed) =>
  (await sop.decrypt(sealV1(session, packet(8, [number], compressed)), { sessionKeys: session.text })).data;
/** Sixteen letters, so that there is something to compress. */
const letters = (size) => noise(size).map((byte) => 97 + (byte & 15));

describe.each(Object.keys(PEERS))('%s', (algorithm) => {
  const { number, compress, expand, sizes } = PEERS[algorithm];

  test('it reads what its peer writes, and its peer what it writes', async () => {
    for (const size of sizes) {
      const data = letters(size);
      expectEqualAt(size, await read(number, compress(literal(data))), data);
      const written = await sop.writeMessage(data, { layers: [{ type: 'compress', algorithm }], armor: false });
      expectEqualAt(size, bodyOf(expand(bodyOf(written).subarray(1))).subarray(6), data);
    }
  });
});

// The limit on DEFLATE has its test in test/inputs/limits.test.js.
test('what bzip2 expands counts against the limit', async () => {
  // A literal packet that lasts to the end, with a little more than the gibibyte that is free. It was made by
  // { printf '\257b'; head -c 1100000000 /dev/zero; } | bzip2
  const compressed = readFileSync(new URL('zeros.bz2', import.meta.url));
  const options = { sessionKeys: session.text, output: new WritableStream() };
  const decrypting = sop.decrypt(sealV1(session, packet(8, [3], compressed)), options);
  await expect(decrypting).rejects.toMatchObject({ reason: 'limit-exceeded', limit: 'expansion' });
});

test('DEFLATE gives the answers that RFC 1951 and RFC 1950 spell out', async () => {
  const packets = join([0xcb, 7, 0x62, 0, 0, 0, 0, 0], utf8('x'));
  // A last block that is stored, with its length and the length's complement. Then a header, and an Adler-32 sum.
  const stored = join(hex('01 0900 f6ff'), packets);
  expect(text(await read(1, stored))).toBe('x');
  expect(text(await read(2, join(hex('7801'), stored, hex('0a8a01ad'))))).toBe('x');
});
