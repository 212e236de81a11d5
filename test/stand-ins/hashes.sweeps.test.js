// The stand-ins for `sha2` and `sha1collisiondetection`, against OpenSSL and the examples of FIPS 180.
import crypto from 'node:crypto';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { primary, rsaKey, signature } from '../support/handmade.js';
import { join, noise, utf8 } from '../support/library.js';
import { sealV1, sessionKey } from './openssl.js';
import { around, hex, NAMED_PATHS } from './sweep.js';

afterEach(() => vi.restoreAllMocks());

/** The padding of one and two blocks, the hand-over, and the first and second gathering. */
const SIZES = around(80, 241, 4096, 32_768, 65_536);
const allow = ['sha1-signatures'];

/** OpenPGP's number, then the start of the digests of "abc" and of a million times "a". */
const HASHES = {
  sha1: [2, 'a9993e364706816aba3e25717850c26c', '34aa973cd4c4daa4f61eeb2bdbad2731'],
  sha224: [11, '23097d223405d8228642a477bda255b3', '20794655980c91d8bbb4c1ea97618a4b'],
  sha256: [8, 'ba7816bf8f01cfea414140de5dae2223', 'cdc76e5c9914fb9281a1c7e284d73e67'],
  sha384: [9, 'cb00753f45a35e8bb5a03d699ac65007', '9d0e1809716474cb086e834e310a4a1c'],
  sha512: [10, 'ddaf35a193617abacc417349ae204131', 'e718483d0ce769644e2e42c7bc15b463'],
};

// The five blocks of one of the two messages in Stevens et al., "The first collision for full SHA-1" (2017).
const COLLIDING = Buffer.from(
  `JVBERi0xLjMKJeLjz9MKCgoxIDAgb2JqCjw8L1dpZHRoIDIgMCBSL0hlaWdodCAzIDAgUi9UeXBlIDQgMCBSL1N1YnR5cGUgNSAwIFIvRmlsdG
   VyIDYgMCBSL0NvbG9yU3BhY2UgNyAwIFIvTGVuZ3RoIDggMCBSL0JpdHNQZXJDb21wb25lbnQgOD4+CnN0cmVhbQr/2P/+ACRTSEEtMSBpcyBk
   ZWFkISEhISGFL+wJIzl1nDmxocY8TJfh//4Bc0bckWa2fhGPApq2IbJWD/nKZ8yox/hbqEx5AwwrPeIY+G2zqQkB1d9FwU8m/t+z3DjpasIv57
   1yjw5FvOBG0jxXD+sUE5i7VS71oKgr4zH+pIA3uLXXHw4zLt+TrDUA603cDezBqGR5DHgsdiFWYN0wl5HQa9CvP5jNpLxGKbE=`,
  'base64',
);

const signer = rsaKey();
const certs = primary(signer);
// Signatures of one key and one moment count once.
const signed = (data, ...hashes) =>
  join(...hashes.map((hash, index) => signature(signer, 0, data, { hash, at: new Date(17e11 + 1000 * index) })));
const SIGNATURES = new Map(SIZES.map((size) => [size, signed(noise(size), ...Object.keys(HASHES))]));

describe.each(NAMED_PATHS)('$path', ({ path, sop }) => {
  test('what OpenSSL signs verifies, with each hash at each length', async () => {
    const [update, handedOver] = [vi.spyOn(crypto.Hash.prototype, 'update'), []];
    for (const [size, signatures] of SIGNATURES) {
      update.mockClear();
      const { verifications } = await sop.verify(noise(size), { signatures, certs, allow });
      expect(verifications, `at ${size} bytes`).toHaveLength(5);
      if (update.mock.calls.length > 0) handedOver.push(size);
    }
    // The signature's own fields are hashed too.
    expect(handedOver).toEqual(path === 'node:crypto' ? SIZES.filter((size) => size >= 4096 - 22) : []);
  });

  test('so does data that comes in pieces, and a hash that two signatures share', async () => {
    const data = noise(100_000);
    const signatures = signed(data, 'sha256', 'sha512', 'sha256');
    for (const size of [63, 4097, 32_767, 32_769]) {
      const pieces = (async function* () {
        for (let at = 0; at < data.length; at += size) yield data.subarray(at, at + size);
      })();
      expect((await sop.verify(pieces, { signatures, certs })).verifications).toHaveLength(3);
    }
  });

  // Under the simple S2K, the session key is the start of the password's digest.
  test.each(Object.keys(HASHES))('%s gives the known answers', async (hash) => {
    const [number, ...digests] = HASHES[hash];
    for (const [index, passwords] of ['abc', 'a'.repeat(1e6)].entries()) {
      const session = sessionKey('aes128', hex(digests[index]));
      const message = join(packet(3, [4, 7, 0, number]), sealV1(session, literal(utf8('x'))));
      const opened = await sop.decrypt(message, { passwords, returnSessionKey: true });
      expect(opened.sessionKey).toBe(session.text.toUpperCase());
    }
  });

  test('a published SHA-1 collision does not verify, though OpenSSL signs it', async () => {
    expect(crypto.createHash('sha1').update(COLLIDING).digest('hex')).toBe('f92d74e3874587aaf443d1db961d4e26dde13e9c');
    const verify = (data) => sop.verify(data, { signatures: signed(data, 'sha1'), certs, allow });
    expect((await verify(COLLIDING.with(200, 0))).verifications).toHaveLength(1);
    await expect(verify(COLLIDING)).rejects.toMatchObject({ code: 'NO_SIGNATURE', reason: 'bad-signature' });
  });
});
