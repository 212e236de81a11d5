// Packet 20, which RNP and GnuPG 2.3+ write, and which we only read.
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { expectSameBytes, join, MiB, noise, person, recordingSink, refusal } from '../support/library.js';
import { rnpHome } from '../support/rnp.js';

const home = rnpHome();
afterAll(home.close);
const command = workspace();

const [alice, bob] = await Promise.all(['Alice', 'Bob'].map((name) => person(name)));
for (const { key } of [alice, bob]) home.take(key);

const SMALL_CHUNKS = '--aead-chunk-bits=0';
const [CHUNK, TAG] = [64, 16];
const TO_BOB = ['--encrypt', '--recipient', bob.fingerprint];
const SIGNED = ['--sign', '--userid', alice.fingerprint];
const seal = (data, ...args) => home.rnp(['--aead=ocb', '-z', '0', ...args], data);
const cannotDecrypt = (promise) => refusal(promise, 'CANNOT_DECRYPT', 'wrong-key-or-damaged');

async function walk(source, options) {
  const packets = [];
  for await (const packet of sop.parsePackets(source, options)) packets.push(packet);
  return packets;
}

describe.each([
  ['a key', TO_BOB, { keys: bob.key }, { keys: alice.key }],
  ['a password', ['--symmetric', '--password', 'pw'], { passwords: 'pw' }, { passwords: 'no' }],
])('a message to %s', (_, to, right, wrong) => {
  const data = noise(1000);
  const ciphertext = seal(data, ...to, SMALL_CHUNKS);

  test('opens with it, or with its session key, and with nothing else', async () => {
    const opened = await sop.decrypt(ciphertext, { ...right, returnSessionKey: true });
    expectSameBytes(opened.data, data);
    expect(opened.layers).toEqual([{ type: 'encrypt', cipher: 'aes256', aead: 'ocb' }]);
    expectSameBytes((await sop.decrypt(await sop.armor(ciphertext), { sessionKeys: opened.sessionKey })).data, data);
    await cannotDecrypt(sop.decrypt(ciphertext, wrong));
    expect(await sop.inspectMessage(ciphertext)).toMatchObject({ encrypted: true, cipher: 'aes256', aead: 'ocb' });
  });

  test('is walked by parsePackets', async () => {
    const container = { tag: 'ocb', tagNumber: 20, depth: 0, cipher: 'aes256', aead: 'ocb', chunkSize: CHUNK };
    const envelope = { tag: right.keys ? 'pkesk' : 'skesk' };
    expect(await walk(ciphertext)).toMatchObject([envelope, container]);
    const packets = await walk(ciphertext, { ...right, bodies: true });
    expect(packets).toMatchObject([envelope, container, { tag: 'literal', path: [1, 0] }]);
    expectSameBytes(packets[2].body, data);
    const pile = await sop.readPacketPile(ciphertext, right);
    expectSameBytes(pile.message.body, data);
    expectSameBytes(pile.toBytes(), ciphertext);
  });
});

test.each([
  ['ocb', 'AES128'],
  ['ocb', 'AES192'],
  ['ocb', 'TWOFISH'],
  ['ocb', 'CAMELLIA256'],
  ['eax', 'AES256'],
])('%s with %s is read', async (aead, cipher) => {
  const data = noise(3000);
  const ciphertext = home.rnp([...TO_BOB, `--aead=${aead}`, '--cipher', cipher, '--aead-chunk-bits=4'], data);
  const opened = await sop.decrypt(ciphertext, { keys: bob.key });
  expectSameBytes(opened.data, data);
  expect(opened.layers[0]).toEqual({ type: 'encrypt', cipher: cipher.toLowerCase(), aead });
});

test('data that ends at or beside the end of a chunk is read', async () => {
  for (const size of [0, 1, ...[CHUNK, 2 * CHUNK].flatMap((end) => [9, 8, 7].map((header) => end - header))]) {
    const data = noise(size);
    expectSameBytes((await sop.decrypt(seal(data, ...TO_BOB, SMALL_CHUNKS), { keys: bob.key })).data, data);
  }
});

test.each([
  ['--zip', 'zip'],
  ['--zlib', 'zlib'],
  ['--bzip', 'bzip2'],
])('a signed message, compressed with %s, has its signature checked', async (option, algorithm) => {
  const data = noise(100_000);
  const ciphertext = home.rnp([...TO_BOB, ...SIGNED, '--aead=ocb', '--aead-chunk-bits=6', option], data);
  const opened = await sop.decrypt(ciphertext, { keys: bob.key, verifyWith: alice.cert });
  expectSameBytes(opened.data, data);
  expect(opened.verifications).toMatchObject([{ primaryKey: alice.fingerprint }]);
  expect(opened.layers).toMatchObject([{ aead: 'ocb' }, { type: 'compress', algorithm }, { type: 'sign' }]);
  await refusal(sop.decrypt(ciphertext, { keys: bob.key, verifyWith: bob.cert }), 'NO_SIGNATURE', 'unknown-signer');
});

test('the command reads megabytes, and gives nothing if the final tag is wrong', () => {
  const data = noise(3 * MiB);
  const ciphertext = seal(data, ...TO_BOB);
  const decrypt = ['decrypt', command.write('bob.key', bob.key)];
  expectSameBytes(command.sop(decrypt, ciphertext), data);
  ciphertext[ciphertext.length - 1] ^= 1;
  command.refused(decrypt, ciphertext, 29, 'wrong-key-or-damaged');
});

describe.each([
  ['plain', []],
  ['signed and compressed', [...SIGNED, '-z', '6']],
])('a damaged %s message', async (_, args) => {
  const data = noise(300);
  const ciphertext = new Uint8Array(seal(data, ...TO_BOB, SMALL_CHUNKS, ...args));
  const keys = bob.key;
  const { offset, headerLength } = (await sop.readPacketPile(ciphertext)).children[1];
  const body = ciphertext.subarray(offset + headerLength);

  // A version, a cipher, a mode, a chunk size and OCB's nonce.
  const fields = body.subarray(0, 4 + 15);
  const finalTag = body.subarray(-TAG);
  const chunks = [];
  for (let start = fields.length; start < body.length - TAG; start += CHUNK + TAG)
    chunks.push(body.subarray(start, Math.min(start + CHUNK + TAG, body.length - TAG)));

  /** With a true length, so that only the cryptography can tell that something is missing. */
  function reframed(...parts) {
    const content = join(fields, ...parts);
    const header = Uint8Array.of(0xd4, 0xff, 0, 0, content.length >> 8, content.length);
    return join(ciphertext.subarray(0, offset), header, content);
  }

  test('is sound when it is only framed anew', async () => {
    expect(chunks.length).toBeGreaterThan(4);
    expectSameBytes((await sop.decrypt(reframed(...chunks, finalTag), { keys })).data, data);
  });

  test.each([
    ['without its final tag', () => chunks],
    ['without its first chunk', () => [...chunks.slice(1), finalTag]],
    ['without a middle chunk', () => [...chunks.toSpliced(2, 1), finalTag]],
    ['without its last chunk', () => [...chunks.slice(0, -1), finalTag]],
    ['without its last chunk and final tag', () => chunks.slice(0, -1)],
    ['with two chunks swapped', () => [chunks[0], chunks[2], chunks[1], ...chunks.slice(3), finalTag]],
    ['with a chunk repeated', () => [chunks[0], ...chunks, finalTag]],
    ['with its final tag repeated', () => [...chunks, finalTag, finalTag]],
    ['with nothing but its final tag', () => [finalTag]],
    ['with no chunk and no tag', () => []],
  ])('is refused %s', async (_, parts) => {
    const damaged = reframed(...parts());
    const sink = recordingSink();
    await cannotDecrypt(sop.decrypt(damaged, { keys, output: sink.stream }));
    expect(sink.size).toBe(0);
    await cannotDecrypt(walk(damaged, { keys }));
    await cannotDecrypt(sop.readPacketPile(damaged, { keys }));
  });

  test('is refused like a wrong key, wherever a bit is flipped or it is cut', async () => {
    const { message } = await cannotDecrypt(sop.decrypt(ciphertext, { keys: alice.key }));
    for (let index = offset + headerLength; index < ciphertext.length; index++) {
      const flipped = ciphertext.slice();
      flipped[index] ^= 1 << (index % 8);
      for (const damaged of [flipped, ciphertext.subarray(0, index)]) {
        const outcome = await sop.decrypt(damaged, { keys }).catch((error) => error);
        expect([outcome.code, outcome.message], `at ${index - offset}`).toEqual(['CANNOT_DECRYPT', message]);
      }
    }
  });
});
