// The stand-ins for `ocb3`, `aes-gcm` and `aes`, against OpenSSL and the samples of RFC 9580.
import { describe, expect, test } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { noise, text } from '../support/library.js';
import { bodyOf, openV2, sealV2, sessionKey } from './openssl.js';
import { around, expectEqualAt, expectHandOver, hex, NAMED_PATHS, watched } from './sweep.js';

const HAND_OVERS = { 'node:crypto': { ocb: 2048, gcm: 4096 }, WebCrypto: { gcm: 4096 } };
/** A batch of the cipher, both hand-overs, and the end of a chunk. */
const SIZES = around(0, 1024, 2048, 4096, 8192);
const CHUNK = 8192;

// Appendices A.9 to A.11: the mode's number, the session key, the salt, and the one chunk with both tags.
const KNOWN = {
  eax: [
    1,
    '3881bafe985412459b86c36f98cb9a5e',
    '9ff90e3b321964f3a42913c8dcc6619325015227efb7eaeaa49f04c2e674175d',
    `4a3d226ed6afcb9ca9ac122c1470e11c63d4c0ab241c6a938ad48bf99a5a99b90bba8325de
     61047540258ab7959a95ad051dda96eb 15431dfef5f5e2255ca78261546e339a`,
  ],
  ocb: [
    2,
    '28e79ab82397d3c63de24ac217d7b791',
    '20a661f731fc9a3032b5623326027e3a5d8db5748ebeff0b0c5910d09ecdd641',
    `ff9fd38562758035bc49754ce1bf3fffa7dad0a3b8104f5133cf42a4100a83eef4ca1b4801
     a8846bf42bcda7c8ce9d65e212f301cb cd98fdcade694a877ad4247323f6e857`,
  ],
  gcm: [
    3,
    '1936fc8568980274bb900d8319360c77',
    'fcb94490bcb98bbdc9d106c6090266940f72e89edc21b5596b1576b101ed0f9f',
    `fc6fc6d65bbfd24dcd0790966e6d1e85a30053784cb1d8b6a0699ef12155a7b2ad6258531b
     57651fd7777912fa95e35d9b40216f69 a4c248db28ff4331f1632907399e6ff9`,
  ],
};

describe.each(NAMED_PATHS)('$path', ({ path, sop }) => {
  const decrypt = async (session, message) => (await sop.decrypt(message, { sessionKeys: session.text })).data;

  describe.each(['ocb', 'gcm'])('%s', (mode) => {
    const encrypt = (session, data) =>
      sop.writeMessage(data, { layers: [{ type: 'encrypt', sessionKey: session.text, aead: mode }], armor: false });

    test.each(['aes128', 'aes192', 'aes256'])('OpenSSL decrypts what it encrypts with %s', async (cipher) => {
      const [session, outcomes] = [sessionKey(cipher), []];
      for (const size of mode === 'gcm' && cipher === 'aes256' ? [...SIZES, ...around(256 << 10)] : SIZES) {
        const { result, handedOver } = await watched(() => encrypt(session, noise(size)));
        expectEqualAt(size, bodyOf(openV2(session, mode, result)).subarray(6), noise(size));
        outcomes.push({ size, handedOver });
      }
      expectHandOver(outcomes, HAND_OVERS[path]?.[mode]);
    });

    test.each(['aes128', 'aes192', 'aes256'])('it decrypts what OpenSSL encrypts with %s', async (cipher) => {
      const [session, outcomes] = [sessionKey(cipher), []];
      for (const size of SIZES) {
        const message = sealV2(session, mode, literal(noise(size)), CHUNK);
        const { result, handedOver } = await watched(() => decrypt(session, message));
        expectEqualAt(size, result, noise(size));
        outcomes.push({ size, handedOver });
      }
      expectHandOver(outcomes, HAND_OVERS[path]?.[mode]);
    });

    test('it decrypts chunks of each size that RFC 9580 allows', async () => {
      const session = sessionKey('aes256');
      for (let chunkSize = 64; chunkSize <= 4 << 20; chunkSize *= 2) {
        const data = noise(chunkSize + 100);
        expectEqualAt(chunkSize, await decrypt(session, sealV2(session, mode, literal(data), chunkSize)), data);
      }
    });

    // With its header, the longer fills whole blocks, so a platform has given all the plaintext before it sees the tag.
    test.each([100, 4996])('it refuses a change to %i bytes of data, or to any byte of a tag', async (size) => {
      const session = sessionKey('aes128');
      const message = sealV2(session, mode, literal(noise(size)), CHUNK);
      for (const at of [60, ...Array.from({ length: 50 }, (_, index) => -1 - index)]) {
        const changed = message.with(at, message.at(at) ^ 1);
        await expect(decrypt(session, changed)).rejects.toMatchObject({ reason: 'wrong-key-or-damaged' });
      }
    });
  });

  test.each(Object.keys(KNOWN))('%s gives the known answer', async (mode) => {
    const [number, key, salt, chunks] = KNOWN[mode];
    const message = packet(18, [2, 7, number, 6], hex(salt), hex(chunks));
    expect(text(await decrypt(sessionKey('aes128', hex(key)), message))).toBe('Hello, world!');
  });
});
