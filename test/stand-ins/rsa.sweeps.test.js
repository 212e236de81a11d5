// The stand-in for `rsa`, against OpenSSL, OpenPGP.js and RFC 8017.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import * as openpgp from 'openpgp';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { Flags, mpi, primary, rsaKey, signature, signatureBody } from '../support/handmade.js';
import { join, noise, text, utf8 } from '../support/library.js';
import { badBlocks, DIGEST_INFO, goodBlock, payloadOf, sessionKeyPacket } from '../support/pkcs1.js';
import { partsOf, split } from '../support/tamper.js';
import { sealV1, sealV2, sessionKey } from './openssl.js';
import { hex, NAMED_PATHS } from './sweep.js';

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

const padding = crypto.constants.RSA_NO_PADDING;
const numberOf = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);

function bytesOf(number) {
  const hex = number.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex');
}

// On both sides of a byte, and of the 32-bit and 64-bit words in which the module and BigInt hold a number.
// Past 2048, OpenSSL rounds an odd size down.
describe.each([2047, 2048, 2050, 2056, 2080, 2082, 2112, 2114, 3072])('with %i bits', (bits) => {
  const rsa = rsaKey({ bits });
  const size = Math.ceil(bits / 8);
  const [keys, certs] = [true, undefined].map((secret) => primary(rsa, { secret, usage: Flags.sign | Flags.encrypt }));
  const blockOf = (number) => join(new Uint8Array(size - number.length), number);

  describe.each(NAMED_PATHS)('$path', ({ sop }) => {
    test.each(Object.keys(DIGEST_INFO))('a signature with %s is the block of RFC 8017', async (hash) => {
      const [{ body }] = await split((await sop.sign('data', { keys, hash, armor: false })).signatures);
      const { signed, rest } = partsOf(body);
      const covered = join(utf8('data'), signed, [4, 255, 0, 0, 0, signed.length]);
      const ending = join(hex(DIGEST_INFO[hash]), crypto.createHash(hash).update(covered).digest());
      const block = crypto.publicDecrypt({ key: rsa.privateKey, padding }, blockOf(rest.subarray(4)));
      expect(join(block)).toEqual(join([0, 1], new Uint8Array(size - ending.length - 3).fill(255), [0], ending));
    });

    test('what OpenSSL signs verifies', async () => {
      const signatures = signature(rsa, 0, utf8('data'));
      expect((await sop.verify('data', { signatures, certs })).verifications).toHaveLength(1);
    });

    test('no block that differs in any part verifies, nor a number past the modulus', async () => {
      const n = numberOf(rsa.raw[0]);
      const good = signatureBody(rsa, 0, utf8('data'));
      // The fixed fields, a hashed date, an unhashed issuer and the check bytes come before the number.
      const [start, value] = [good.subarray(0, 34), good.subarray(36)];
      const block = crypto.publicDecrypt({ key: rsa.privateKey, padding }, blockOf(value));
      const signed = (other) => numberOf(crypto.privateEncrypt({ key: rsa.privateKey, padding }, other));
      // The type, the filler's ends, the separator, and each field of the DigestInfo.
      const changed = [1, 2, -53, -52, -51, -40, -36, -33, -32, -1].map((at) =>
        signed(block.with(at, block.at(at) ^ 3)),
      );
      const withTrailer = signed(join(block.subarray(0, 2), block.subarray(10), new Uint8Array(8)));
      const verify = (number) => sop.verify('data', { signatures: packet(2, start, mpi(bytesOf(number))), certs });
      expect((await verify(signed(block))).verifications).toHaveLength(1);
      for (const number of [...changed, withTrailer, signed(block) + n, 1n, n - 1n, n]) {
        await expect(verify(number)).rejects.toMatchObject({ code: 'NO_SIGNATURE', reason: 'bad-signature' });
      }
    });

    test('it and OpenPGP.js read each other', async () => {
      const parsed = await openpgp.readPrivateKey({ binaryKey: keys });
      const message = await openpgp.createMessage({ binary: utf8('theirs') });
      const theirs = await openpgp.encrypt({ message, encryptionKeys: parsed, signingKeys: parsed });
      expect(text((await sop.decrypt(theirs, { keys, verifyWith: certs })).data)).toBe('theirs');
      const { ciphertext } = await sop.encrypt('ours', { certs, signWith: keys });
      const ours = await openpgp.readMessage({ armoredMessage: ciphertext });
      const options = { decryptionKeys: parsed, verificationKeys: parsed, expectSigned: true };
      expect((await openpgp.decrypt({ message: ours, ...options })).data).toBe('ours');
    });

    // With 2050 bits, the first byte of about a third of all blocks is zero.
    if (bits === 2050)
      test('a ciphertext and a signature may begin with a zero byte', async () => {
        for (let round = 0; round < 12; round++) {
          const { ciphertext } = await sop.encrypt(`${round}`, { certs, signWith: keys });
          expect(text((await sop.decrypt(ciphertext, { keys, verifyWith: certs })).data)).toBe(`${round}`);
        }
      });

    test('OpenSSL finds a session key under fresh padding', async () => {
      const [session, fillers] = [sessionKey('aes256'), new Set()];
      const layers = [{ type: 'encrypt', certs, sessionKey: session.text }];
      for (let round = 0; round < 8; round++) {
        const [{ body }] = await split(await sop.writeMessage('x', { layers, armor: false }));
        const block = crypto.privateDecrypt({ key: rsa.privateKey, padding }, blockOf(body.subarray(12)));
        const filler = block.subarray(2, -36);
        expect(join(block)).toEqual(join([0, 2], filler, [0], payloadOf(session, 3)));
        expect(filler).not.toContain(0);
        fillers.add(filler.toString('hex'));
      }
      expect(fillers.size).toBe(8);
    });

    const messageWith = (block, session, version) => {
      const packets = literal(utf8('x'));
      const container = version === 3 ? sealV1(session, packets) : sealV2(session, 'ocb', packets, 64);
      return join(sessionKeyPacket(rsa, block, version), container);
    };

    test('a payload of each size is unpadded', async () => {
      for (const version of [3, 6]) {
        for (const session of ['aes128', 'aes192', 'aes256'].map((cipher) => sessionKey(cipher))) {
          const message = messageWith(goodBlock(size, payloadOf(session, version)), session, version);
          expect(text((await sop.decrypt(message, { keys })).data)).toBe('x');
        }
      }
    });

    if (bits === 2048)
      test('the right session key under bad padding fails as a wrong one does', async () => {
        for (const version of [3, 6]) {
          const session = sessionKey('aes256');
          const failure = (block) =>
            sop.decrypt(messageWith(block, session, version), { keys }).catch((error) => [{ ...error }, error.message]);
          const wrong = await failure(goodBlock(size, payloadOf(sessionKey('aes256', noise(32, 99)), version)));
          expect(wrong[0]).toMatchObject({ reason: 'wrong-key-or-damaged' });
          for (const [fault, block] of Object.entries(badBlocks(size, payloadOf(session, version)))) {
            expect(await failure(block), fault).toEqual(wrong);
          }
        }
      });
  });
});

const rsa = rsaKey();
const [keys, certs] = [true, undefined].map((secret) => primary(rsa, { secret, usage: Flags.sign | Flags.encrypt }));

test.each(NAMED_PATHS)('$path computes its share of the powers', async ({ path, sop }) => {
  const spies = [
    vi.spyOn(crypto, 'privateDecrypt'),
    vi.spyOn(crypto, 'publicEncrypt'),
    vi.spyOn(DataView.prototype, 'getBigUint64'),
  ];
  syncBuiltinESMExports();
  const { ciphertext } = await sop.encrypt('x', { certs, signWith: keys });
  await sop.decrypt(ciphertext, { keys, verifyWith: certs });
  const outcomes = spies.map(({ mock }) => [...new Set(mock.results.map(({ type }) => type))]);
  expect(outcomes).toEqual(path === 'node:crypto' ? [['return'], ['return'], []] : [[], [], ['return']]);
});

test('where BigInt declines, as under a WASI runtime, the module verifies alone', async () => {
  const declined = vi.spyOn(DataView.prototype, 'getBigUint64').mockImplementation(() => {
    throw new Error('declined');
  });
  const verify = (data) => NAMED_PATHS[2].sop.verify(data, { signatures: signature(rsa, 0, utf8('data')), certs });
  expect((await verify('data')).verifications).toHaveLength(1);
  await expect(verify('other')).rejects.toMatchObject({ reason: 'bad-signature' });
  expect(declined).toHaveBeenCalled();
});

test.each(NAMED_PATHS)('OpenSSL takes the primes of a key from $path for primes', async ({ sop }) => {
  const [{ body }] = await split(await sop.generateKey({ algorithm: 'rsa2048', signingOnly: true }));
  let rest = Buffer.from(body.subarray(6));
  const next = (skipped = 0) => {
    const end = skipped + 2 + Math.ceil(rest.readUInt16BE(skipped) / 8);
    const number = BigInt(`0x${rest.toString('hex', skipped + 2, end)}`);
    rest = rest.subarray(end);
    return number;
  };
  // A byte that says "not locked" stands before the secret numbers.
  const [n, e, d, p, q, u] = [next(), next(), next(1), next(), next(), next()];
  expect([p, q].map((prime) => crypto.checkPrimeSync(prime))).toEqual([true, true]);
  expect([n.toString(2).length, e, p * q]).toEqual([2048, 65_537n, n]);
  expect([(d * e) % (p - 1n), (d * e) % (q - 1n), (u * p) % q]).toEqual([1n, 1n, 1n]);
});
