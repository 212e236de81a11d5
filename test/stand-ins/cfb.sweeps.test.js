// The stand-ins for `cfb-mode` and `aes`, and the MDC, against OpenSSL and NIST SP 800-38A.
import { describe, expect, test } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { join, noise } from '../support/library.js';
import { bodyOf, LITERAL_HEADER, openV1, sealV1, sessionKey, startV1 } from './openssl.js';
import { around, expectEqualAt, expectHandOver, hex, NAMED_PATHS, watched } from './sweep.js';

/** The hand-overs of CFB, those of the MDC's hash, and a batch of decryption. */
const SIZES = around(0, 512, 4096, 8192, 32_768, 131_072);
const HAND_OVERS = { 'node:crypto': { encrypt: 512, decrypt: 512 }, WebCrypto: { encrypt: 8192 } };

// Sections F.3.13 to F.3.18, the first two blocks.
const IV = hex('000102030405060708090a0b0c0d0e0f');
const PLAINTEXT = hex('6bc1bee22e409f96e93d7e117393172a ae2d8a571e03ac9c9eb76fac45af8e51');
const KNOWN = [
  ['aes128', '2b7e151628aed2a6abf7158809cf4f3c', '3b3fd92eb72dad20333449f8e83cfb4a c8a64537a0b3a93fcde3cdad9f1ce58b'],
  [
    'aes192',
    '8e73b0f7da0e6452c810f32b809079e5 62f8ead2522c6b7b',
    'cdc80d6fddf18cab34c25909c99a4174 67ce7f7f81173621961a2b70171d3d7a',
  ],
  [
    'aes256',
    '603deb1015ca71be2b73aef0857d7781 1f352c073b6108d72d9810a30914dff4',
    'dc7e84bfda79164b7ecd8486985d3860 39ffed143b28b1c832113c6331e5407b',
  ],
];

describe.each(NAMED_PATHS)('$path', ({ path, sop }) => {
  const encrypt = (session, data) =>
    sop.writeMessage(data, { layers: [{ type: 'encrypt', sessionKey: session.text, aead: 'none' }], armor: false });
  const decrypt = async (session, message) =>
    (await sop.decrypt(message, { sessionKeys: session.text, allow: ['legacy-ciphers'] })).data;

  describe.each(['aes128', 'aes192', 'aes256', 'camellia128', 'camellia192', 'camellia256'])('%s', (cipher) => {
    const [session, isAes] = [sessionKey(cipher), cipher.startsWith('aes')];
    const sizes = isAes ? SIZES : around(0, 512);

    test('OpenSSL decrypts what it encrypts', async () => {
      const outcomes = [];
      for (const size of sizes) {
        const { result, handedOver } = await watched(() => encrypt(session, noise(size)));
        expectEqualAt(size, bodyOf(openV1(session, result)).subarray(6), noise(size));
        outcomes.push({ size, handedOver });
      }
      expectHandOver(outcomes, isAes ? HAND_OVERS[path]?.encrypt : undefined);
    });

    test('it decrypts what OpenSSL encrypts', async () => {
      const outcomes = [];
      for (const size of sizes) {
        const message = sealV1(session, literal(noise(size)));
        const { result, handedOver } = await watched(() => decrypt(session, message));
        expectEqualAt(size, result, noise(size));
        outcomes.push({ size, handedOver });
      }
      expectHandOver(outcomes, isAes ? HAND_OVERS[path]?.decrypt : undefined);
    });
  });

  test('it decrypts a cipher with blocks of eight bytes', async () => {
    const session = sessionKey('tripledes');
    for (const size of around(0, 512, 65_536)) {
      expectEqualAt(size, await decrypt(session, sealV1(session, literal(noise(size)))), noise(size));
    }
  });

  // OpenPGP's IV is zero, but each block of ciphertext is the IV of the rest. So the data is chosen to make one NIST's.
  test.each(KNOWN)('%s gives the known answer, in a short run and a long one', async (cipher, key, ciphertext) => {
    const session = sessionKey(cipher, hex(key));
    for (const blocks of [0, 1000]) {
      const filler = new Uint8Array(16 * (blocks + 2) - 18 - LITERAL_HEADER);
      const dataWith = (block) => join(filler, block, PLAINTEXT);
      const stream = startV1(session, literal(dataWith(new Uint8Array(16)))).subarray(-48, -32);
      const data = dataWith(stream.map((byte, index) => byte ^ IV[index]));
      const message = sealV1(session, literal(data));
      expectEqualAt(data.length, message.subarray(-70, -22), join(IV, hex(ciphertext)));
      expectEqualAt(data.length, await decrypt(session, message), data);
    }
  });

  // Sequoia checks the MDC of most containers. For one whose first part is short, we look at its result.
  const inShortParts = (body) => join([0xd2, 0xe1], body.subarray(0, 2), packet(18, body.subarray(2)).subarray(1));
  test.each([
    ['whole', (body) => packet(18, body)],
    ['in short parts', inShortParts],
  ])('no change to a container that is %s passes the MDC', async (_, frame) => {
    const session = sessionKey('aes256');
    for (const size of [100, 5000, 40_000]) {
      const body = bodyOf(sealV1(session, literal(noise(size))));
      expectEqualAt(size, await decrypt(session, frame(body)), noise(size));
      // The data's start and end, and each byte of the MDC and its header.
      for (const at of [40, ...Array.from({ length: 40 }, (_, index) => -1 - index)]) {
        const changed = frame(body.with(at, body.at(at) ^ 1));
        await expect(decrypt(session, changed)).rejects.toMatchObject({ reason: 'wrong-key-or-damaged' });
      }
    }
  });
});
