import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { day, expectSameBytes, join, MiB, noise, person, recordingSink, refusal, text } from '../support/library.js';

const [alice, bob] = await Promise.all([
  person('Alice', { now: day('2024-01-01') }),
  person('Bob', { profile: 'rfc9580' }),
]);
const certs = [alice.cert, bob.cert];

const encryptLayer = fc
  .record({
    type: fc.constant('encrypt'),
    certs: fc.constantFrom(alice.cert, bob.cert, certs),
    hideRecipients: fc.boolean(),
    cipher: fc.constantFrom('aes128', 'aes192', 'aes256', 'twofish', 'camellia256'),
    aead: fc.constantFrom('none', 'ocb', 'eax', 'gcm'),
  })
  .filter(({ cipher, aead }) => aead !== 'gcm' || cipher.startsWith('aes'));
const outerLayers = fc.oneof(
  fc.constant([]),
  fc.tuple(encryptLayer),
  fc.tuple(encryptLayer, fc.constant({ type: 'pad' })),
);
const compressLayer = fc.record({
  type: fc.constant('compress'),
  algorithm: fc.constantFrom('zip', 'zlib', 'bzip2', 'uncompressed'),
});
const signLayer = fc.record({
  type: fc.constant('sign'),
  keys: fc.constantFrom([alice.key], [bob.key], [alice.key, bob.key]),
  hash: fc.constantFrom('sha256', 'sha384', 'sha512'),
});
const stack = fc
  .tuple(outerLayers, fc.array(compressLayer, { maxLength: 2 }), fc.array(signLayer, { maxLength: 3 }))
  .map((parts) => parts.flat());

function expectedLayers(layers) {
  return layers.flatMap(({ type, cipher, aead, algorithm, keys }, index) => {
    if (type === 'encrypt') return { type, cipher, aead: aead === 'none' ? null : aead };
    if (type === 'compress') return { type, algorithm };
    return type === 'sign'
      ? { type, level: layers.length - 1 - index, signatures: keys.map(() => ({ status: 'good' })) }
      : [];
  });
}

test('any valid stack is read back with the same data and matching layers', async () => {
  const readsBack = async (layers, size, armor) => {
    const data = noise(size);
    const message = await sop.writeMessage(data, { layers, armor });
    const keys = [alice.key, bob.key];
    const pile = await sop.readPacketPile(message, { keys });
    expectSameBytes(pile.message.body, data);
    expectSameBytes(pile.toBytes(), await sop.dearmor(message));

    const isEncrypted = layers[0]?.type === 'encrypt';
    if (!isEncrypted && layers.at(-1)?.type !== 'sign') return;
    const read = await (isEncrypted
      ? sop.decrypt(message, { keys, verifyWith: certs, requireSignature: false })
      : sop.inlineVerify(message, { certs }));
    expectSameBytes(read.data, data);
    expect(read.layers).toMatchObject(expectedLayers(layers));
  };
  const size = fc.oneof(fc.nat(100), fc.nat(200_000));
  await fc.assert(fc.asyncProperty(stack, size, fc.boolean(), readsBack), { seed: 5, numRuns: 150 });
});

test('a notarization shows by its level, and covers the signature below it', async () => {
  const layers = [
    { type: 'sign', keys: bob.key },
    { type: 'sign', keys: alice.key },
  ];
  const message = await sop.writeMessage('deed', { layers, armor: false });
  const levels = async (bytes) =>
    (await sop.inlineVerify(bytes, { certs })).layers.map(({ level, signatures: [one] }) => [
      level,
      one.status,
      one.verification?.primaryKey,
    ]);
  expect(await levels(message)).toEqual([
    [1, 'good', bob.fingerprint],
    [0, 'good', alice.fingerprint],
  ]);

  const { offset, length } = (await sop.readPacketPile(message)).children[3];
  const { signatures } = await sop.sign('deed', { keys: alice.key, armor: false });
  const swapped = join(message.subarray(0, offset), signatures, message.subarray(offset + length));
  expect(await levels(swapped)).toEqual([
    [1, 'bad', undefined],
    [0, 'good', alice.fingerprint],
  ]);
});

test('signing options, literal fields and armor headers come back', async () => {
  const literal = { format: 'utf8', filename: '../ré.txt', date: day('2024-05-05') };
  const notations = [
    { name: 'a@example.org', value: 'text' },
    { name: 'b@example.org', value: Uint8Array.of(255) },
  ];
  const layers = [{ type: 'sign', keys: alice.key, as: 'text', created: day('2024-06-01'), notations }];
  const message = await sop.writeMessage('x', { layers, literal, armorHeaders: { Comment: 'hello there' } });
  expect(message.split('\n')[1]).toBe('Comment: hello there');
  const read = await sop.inlineVerify(message, { certs });
  expect(read).toMatchObject({ literal, verifications: [{ created: day('2024-06-01'), mode: 'text' }] });
  expect(read.layers[0].signatures[0].notations).toEqual([
    { name: 'a@example.org', value: 'text', humanReadable: true },
    { name: 'b@example.org', value: 'FF', humanReadable: false },
  ]);
  await refusal(sop.writeMessage('x', { armorHeaders: { Comment: 'a\n\nb' } }), 'UNSUPPORTED_OPTION', 'invalid-option');
});

test('signatures can be detached or cleartext, and a session key can be given', async () => {
  const signed = (form) => sop.writeMessage('x', { layers: [{ type: 'sign', keys: alice.key, form }] });
  await sop.verify('x', { signatures: await signed('detached'), certs });
  expect(await signed('cleartext')).toMatch(/^-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\nx\n/);
  const sessionKey = `7:${'AB'.repeat(16)}`;
  const message = await sop.writeMessage('x', { layers: [{ type: 'encrypt', sessionKey }] });
  expect(text((await sop.decrypt(message, { sessionKeys: sessionKey })).data)).toBe('x');
});

test.each([alice, bob])('padding gives messages of nearly the same size the same size (%#)', async ({ key, cert }) => {
  // The larger takes 2 MiB of padding, which is more than one packet may hold.
  for (const size of [10_000, 64 * MiB]) {
    const lengths = new Set();
    for (const extra of [0, 37]) {
      const { ciphertext } = await sop.encrypt(new Uint8Array(size + extra), { certs: cert, pad: true, armor: false });
      expect((await sop.decrypt(ciphertext, { keys: key })).data.length).toBe(size + extra);
      lengths.add((await sop.readPacketPile(ciphertext, { bodies: false })).children[1].length);
    }
    expect(lengths.size).toBe(1);
  }
});

test.each([
  ['pad'],
  ['sign', 'encrypt'],
  ['compress', 'encrypt'],
  ['encrypt', 'encrypt'],
  ['encrypt', 'compress', 'pad'],
  ['sign', 'compress'],
  ['encrypt', 'detached'],
  ['cleartext', 'sign'],
])('a stack that makes no valid message is refused before any output: %s %s', async (...names) => {
  const signing = { type: 'sign', keys: alice.key };
  const known = {
    encrypt: { type: 'encrypt', certs },
    sign: signing,
    detached: { ...signing, form: 'detached' },
    cleartext: { ...signing, form: 'cleartext' },
  };
  const sink = recordingSink();
  const layers = names.map((type) => known[type] ?? { type });
  await refusal(sop.writeMessage('x', { layers, output: sink.stream }), 'INCOMPATIBLE_OPTIONS', 'invalid-stack');
  expect(sink.size).toBe(0);
});

test('armor takes armorHeaders, as writeMessage does', async () => {
  const armorHeaders = { Comment: 'Hello' };
  const binary = await sop.writeMessage('x', { armor: false });
  expect(await sop.armor(binary, { armorHeaders })).toBe(await sop.writeMessage('x', { armorHeaders }));
  await refusal(sop.armor(binary, { armorHeaders: { Comment: 'a\nb' } }), 'UNSUPPORTED_OPTION', 'invalid-option');
  await refusal(sop.dearmor(binary, { armorHeaders }), 'UNSUPPORTED_OPTION', 'unknown-option');
  const cleartext = await sop.inlineSign('x', { keys: await sop.generateKey(), as: 'clearsigned' });
  await refusal(sop.armor(cleartext, { armorHeaders }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
});
