// The same work through node:crypto, through WebCrypto and by the module alone must agree.
import crypto from 'node:crypto';
import * as withNode from 'sop-wasm';
import { afterEach, expect, test, vi } from 'vitest';
import { expectSameBytes, noise } from '../support/library.js';
import { PATHS } from '../support/platforms.js';

afterEach(() => vi.restoreAllMocks());

test('each path hands over what it can, and only that', async () => {
  const [nodeHash, webCipher] = [
    vi.spyOn(crypto.Hash.prototype, 'update'),
    vi.spyOn(globalThis.crypto.subtle, 'encrypt'),
  ];
  const certs = await withNode.extractCert(await withNode.generateKey());
  const used = [];
  for (const sop of PATHS) {
    vi.clearAllMocks();
    await sop.encrypt(noise(100_000), { certs });
    used.push([nodeHash, webCipher].map((spy) => spy.mock.calls.length > 0));
  }
  expect(used).toEqual([
    [true, false],
    [false, true],
    [false, false],
  ]);
});

test.each([
  ['aes128', 'none', 'sha256'],
  ['aes192', 'none', 'sha384'],
  ['aes256', 'none', 'sha512'],
  ['aes128', 'ocb', 'sha512'],
  ['aes192', 'ocb', 'sha256'],
  ['aes256', 'ocb', 'sha384'],
])('what one path writes with %s, %s and %s, the others read', async (cipher, aead, hash) => {
  const keys = await withNode.generateKey();
  const certs = await withNode.extractCert(keys);
  const layers = [
    { type: 'encrypt', certs, cipher, aead },
    { type: 'sign', keys, hash },
  ];
  // Around each size at which work changes hands.
  for (const size of [0, 500, 2047, 4096, 8200, 32_768, 300_001]) {
    const data = noise(size);
    for (const writer of PATHS) {
      const message = await writer.writeMessage(data, { layers });
      for (const reader of PATHS)
        expectSameBytes((await reader.decrypt(message, { keys, verifyWith: certs })).data, data);
    }
  }
});

test('RSA keys from each path work in each, and bad padding looks like a wrong key', async () => {
  const stranger = await withNode.generateKey();
  for (const maker of PATHS) {
    const keys = await maker.generateKey({ profile: 'rfc4880' });
    const certs = await withNode.extractCert(keys);
    for (const sop of PATHS) {
      const { ciphertext } = await sop.encrypt('x', { certs, signWith: keys, armor: false });
      expect((await sop.decrypt(ciphertext, { keys, verifyWith: certs })).verifications).toHaveLength(1);
      const failures = [];
      for (const [message, key] of [
        [ciphertext.with(100, ciphertext[100] ^ 1), keys],
        [ciphertext, stranger],
      ]) {
        failures.push(
          await sop.decrypt(message, { keys: key }).catch((error) => ({ ...error, message: error.message })),
        );
      }
      expect(failures[0]).toEqual({ ...failures[1], reason: 'wrong-key-or-damaged' });
    }
  }
});
