// The same work through node:crypto, through WebCrypto and by the module alone must agree.
import crypto from 'node:crypto';
import * as openpgp from 'openpgp';
import * as withNode from 'sop-wasm';
import * as inline from 'sop-wasm/inline';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expectSameBytes, noise, person, recordingSink, text } from '../support/library.js';
import { PATHS } from '../support/platforms.js';

afterEach(() => vi.restoreAllMocks());

test.each([
  ['none', 'encrypts', [crypto.Hash.prototype, 'update'], [globalThis.crypto.subtle, 'encrypt']],
  ['gcm', 'decrypts', [crypto.Decipheriv.prototype, 'setAuthTag'], [globalThis.crypto.subtle, 'decrypt']],
])('with the AEAD mode %s, each path %s on its own platform, and on no other', async (aead, work, ...methods) => {
  const [data, sessionKey] = [noise(100_000), `9:${'AB'.repeat(32)}`];
  const write = (sop) => sop.writeMessage(data, { layers: [{ type: 'encrypt', sessionKey, aead }] });
  const message = await write(withNode);
  const [spies, used] = [methods.map((method) => vi.spyOn(...method)), []];
  for (const sop of [...PATHS, inline]) {
    vi.clearAllMocks();
    await (work === 'encrypts' ? write(sop) : sop.decrypt(message, { sessionKeys: sessionKey }));
    used.push(spies.map((spy) => spy.mock.calls.length > 0));
  }
  expect(used).toEqual([
    [true, false],
    [false, true],
    [false, false],
    [true, false],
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
    const keys = await maker.generateKey({ algorithm: 'rsa2048' });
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

describe('GCM, whose messages we put together ourselves', async () => {
  const CHUNK = 256 * 1024;
  const { aead: modes, symmetric } = openpgp.enums;

  async function theirs(config) {
    const { privateKey: key, publicKey: cert } = await openpgp.generateKey({
      userIDs: { name: 'Them' },
      type: 'curve25519',
      config: { v6Keys: true, aeadProtect: true, ...config },
    });
    return { key, cert, parsed: await openpgp.readPrivateKey({ armoredKey: key }) };
  }
  const [them, other] = [await theirs(), await theirs()];

  async function openInTheirs(binaryMessage, secret = { decryptionKeys: them.parsed }) {
    const message = await openpgp.readMessage({ binaryMessage });
    return (await openpgp.decrypt({ message, ...secret, format: 'binary' })).data;
  }

  test('GCM is written only if every recipient asks for it before OCB', async () => {
    const [ours, prefersOcb, old] = [
      await person('Us', { profile: 'rfc9580' }),
      await theirs({ preferredAEADAlgorithm: modes.ocb }),
      await person('Old'),
    ];
    const modeOf = async (options) =>
      (await withNode.inspectMessage((await withNode.encrypt('x', options)).ciphertext)).aead;
    expect(await modeOf({ certs: them.cert })).toBe('gcm');
    expect(await modeOf({ certs: [them.cert, other.cert], cipher: 'aes128' })).toBe('gcm');
    expect(await modeOf({ certs: [them.cert, ours.cert] })).toBe('ocb');
    expect(await modeOf({ certs: [them.cert, prefersOcb.cert] })).toBe('ocb');
    expect(await modeOf({ certs: them.cert, passwords: 'pw' })).toBe('ocb');
    expect(await modeOf({ certs: them.cert, cipher: 'camellia256' })).toBe('ocb');
    expect(await modeOf({ certs: [them.cert, old.cert] })).toBe(null);
    const message = await withNode.writeMessage('x', { layers: [{ type: 'encrypt', certs: them.cert, aead: 'ocb' }] });
    expect((await withNode.inspectMessage(message)).aead).toBe('ocb');
  });

  test('hidden recipients and passwords open it too', async () => {
    const layer = { type: 'encrypt', certs: them.cert, passwords: ['one', 'two'], aead: 'gcm', hideRecipients: true };
    const message = await withNode.writeMessage('x', { layers: [layer], armor: false });
    expect((await openpgp.readMessage({ binaryMessage: message })).getEncryptionKeyIDs()[0].isWildcard()).toBe(true);
    for (const secret of [undefined, { passwords: 'one' }, { passwords: 'two' }]) {
      expect(text(await openInTheirs(message, secret))).toBe('x');
    }
  });

  test('a source that fails leaves no message that opens', async () => {
    const sink = recordingSink();
    const source = (async function* () {
      yield noise(40 * CHUNK);
      throw new Error('the disk is gone');
    })();
    const encrypting = withNode.encrypt(source, { certs: them.cert, armor: false, output: sink.stream });
    await expect(encrypting).rejects.toThrow('the disk is gone');
    expect(sink.size).toBeGreaterThan(CHUNK);
    await expect(withNode.decrypt(sink.bytes(), { keys: them.key })).rejects.toMatchObject({
      reason: 'wrong-key-or-damaged',
    });
  });

  test.each(['aes128', 'aes192', 'aes256'])('with %s, each path and OpenPGP.js read each other', async (cipher) => {
    const sessionKey = { algorithm: cipher, aeadAlgorithm: 'gcm', data: noise(Number(cipher.slice(3)) / 8) };
    const sessionKeys = `${symmetric[cipher]}:${Buffer.from(sessionKey.data).toString('hex')}`;
    // A literal packet adds 8 to 12 bytes, so these straddle a block, the hand-over at 4 KiB, and a chunk.
    for (const size of [0, 7, 8, 9, 4086, 4087, 4088, CHUNK - 13, CHUNK - 12, CHUNK - 11, 2 * CHUNK + 1]) {
      const data = noise(size);
      const message = await openpgp.createMessage({ binary: data });
      const written = await openpgp.encrypt({ message, sessionKey, encryptionKeys: them.parsed, format: 'binary' });
      for (const path of PATHS) {
        const layers = [{ type: 'encrypt', sessionKey: sessionKeys, aead: 'gcm' }];
        const ours = await path.writeMessage(data, { layers, armor: false });
        expectSameBytes(await openInTheirs(ours, { sessionKeys: sessionKey }), data);
        const opened = await path.decrypt(written, { sessionKeys });
        expectSameBytes(opened.data, data);
        expect(opened.layers).toMatchObject([{ cipher, aead: 'gcm' }]);
      }
    }
  });

  test('no path accepts a changed chunk, a changed tag or a cut', async () => {
    const { ciphertext } = await withNode.encrypt(noise(2 * CHUNK + 5000), { certs: them.cert, armor: false });
    const flipped = (at) => ciphertext.with(at, ciphertext.at(at) ^ 1);
    for (const damaged of [...[1000, CHUNK + 1000, -1000, -17, -1].map(flipped), ciphertext.subarray(0, -16)]) {
      for (const path of PATHS) {
        await expect(path.decrypt(damaged, { keys: them.key })).rejects.toMatchObject({
          reason: 'wrong-key-or-damaged',
        });
      }
    }
  });
});
