// RSA through OpenSSL, through BigInt and by the module alone, against node:crypto's own padding.
import crypto from 'node:crypto';
import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { Flags, mpi, primary, rsaKey, signatureBody, subkey } from '../support/handmade.js';
import { join, text, utf8 } from '../support/library.js';
import { PATHS } from '../support/platforms.js';

const NO_PADDING = crypto.constants.RSA_NO_PADDING;
const numberOf = (bytes) => BigInt(`0x${Buffer.from(bytes).toString('hex')}`);

function bytesOf(number) {
  const hex = number.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex');
}

describe.each([2047, 2048, 2056, 3072])('with %i bits', (bits) => {
  const [signer, reader] = [rsaKey({ bits }), rsaKey({ bits })];
  const [key, cert] = [true, undefined].map((secret) =>
    join(primary(signer, { secret }), subkey(signer, reader, { secret, usage: Flags.encrypt })),
  );

  test('each path and OpenPGP.js read each other', async () => {
    const parsed = await openpgp.readPrivateKey({ binaryKey: key });
    const message = await openpgp.createMessage({ binary: utf8('theirs') });
    const theirs = await openpgp.encrypt({ message, encryptionKeys: parsed, signingKeys: parsed });
    for (const sop of PATHS) {
      expect(text((await sop.decrypt(theirs, { keys: key, verifyWith: cert })).data)).toBe('theirs');
      const { ciphertext } = await sop.encrypt('ours', { certs: cert, signWith: key });
      const ours = await openpgp.readMessage({ armoredMessage: ciphertext });
      const options = { decryptionKeys: parsed, verificationKeys: parsed, expectSigned: true };
      expect((await openpgp.decrypt({ message: ours, ...options })).data).toBe('ours');
    }
  });

  test('no path verifies a block that differs in any part, nor a number past the modulus', async () => {
    const [size, n] = [signer.raw[0].length, numberOf(signer.raw[0])];
    const good = signatureBody(signer, 0, utf8('data'));
    // The fixed fields, a hashed date, an unhashed issuer and the check bytes come before the number.
    const [start, value] = [good.subarray(0, 34), good.subarray(36)];
    const padded = join(new Uint8Array(size - value.length), value);
    const block = crypto.publicDecrypt({ key: signer.privateKey, padding: NO_PADDING }, padded);
    const signed = (other) => numberOf(crypto.privateEncrypt({ key: signer.privateKey, padding: NO_PADDING }, other));
    // The type, the filler's ends, the separator, and each field of the DigestInfo.
    const changed = [1, 2, -53, -52, -51, -40, -36, -33, -32, -1].map((at) => signed(block.with(at, block.at(at) ^ 3)));
    const withTrailer = signed(join(block.subarray(0, 2), block.subarray(10), new Uint8Array(8)));
    const verify = (sop, number) =>
      sop.verify('data', { signatures: packet(2, start, mpi(bytesOf(number))), certs: cert });
    for (const sop of PATHS) {
      expect((await verify(sop, signed(block))).verifications).toHaveLength(1);
      for (const number of [...changed, withTrailer, signed(block) + n, 1n, n - 1n, n]) {
        await expect(verify(sop, number)).rejects.toMatchObject({ code: 'NO_SIGNATURE', reason: 'bad-signature' });
      }
    }
  });
});

test('a ciphertext and a signature that begin with a zero byte work in each path', async () => {
  // With 2050 bits, the first byte of about a third of all blocks is zero. OpenSSL would round 2049 down.
  const only = rsaKey({ bits: 2050 });
  const [key, cert] = [true, undefined].map((secret) => primary(only, { secret, usage: Flags.sign | Flags.encrypt }));
  for (const sop of PATHS) {
    for (let round = 0; round < 12; round++) {
      const { ciphertext } = await sop.encrypt(`${round}`, { certs: cert, signWith: key });
      expect(text((await sop.decrypt(ciphertext, { keys: key, verifyWith: cert })).data)).toBe(`${round}`);
    }
  }
});
