import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { join, MiB, noise, person, recordingSink, refusal, text } from '../support/library.js';

const { key, cert } = await person('Alice');
async function expectLimit(promise, name) {
  const error = await refusal(promise, 'UNSPECIFIED_FAILURE', 'limit-exceeded');
  expect(error.limit).toBe(name);
  expect(error.message).toContain(name);
}
const container = packet(18, [1], noise(60));
const argon2Slot = (passes, log2KiB) => packet(3, [4, 9, 4], new Uint8Array(16), [passes, 1, log2KiB]);

test('memory: a collected result, or a message awaiting its check', async () => {
  const limits = { memory: MiB };
  const { ciphertext } = await sop.encrypt(new Uint8Array(2 * MiB), { certs: cert, signWith: key });
  await expectLimit(sop.decrypt(ciphertext, { keys: key, limits }), 'memory');
  await expectLimit(
    sop.decrypt(ciphertext, { keys: key, verifyWith: cert, limits, output: recordingSink().stream }),
    'memory',
  );
  const sink = recordingSink();
  await sop.decrypt(ciphertext, { keys: key, limits, holdBack: 0, output: sink.stream });
  expect(sink.size).toBe(2 * MiB);
});

test('memory: what parsing takes', async () => {
  const bareUserIds = new Uint8Array(5 * 300_000);
  for (let at = 0; at < bareUserIds.length; at += 5) bareUserIds.set([0xcd, 3, at >> 16, at >> 8, at], at);
  const certs = join(await sop.dearmor(cert), bareUserIds);
  await expectLimit(sop.encrypt('x', { certs, limits: { memory: 16 * MiB } }), 'memory');
  expect(await sop.inspectCerts(cert, { limits: { memory: 16 * MiB } })).toHaveLength(1);
});

test('memory: neither Argon2 nor the working copies of a mail count', async () => {
  const argon2 = sop.decrypt(join(argon2Slot(1, 17), container), { passwords: 'pw', limits: { memory: MiB } });
  await refusal(argon2, 'CANNOT_DECRYPT', 'wrong-key-or-damaged');

  const plain = `Subject: x\r\n\r\n${`${'x'.repeat(78)}\r\n`.repeat(400_000)}`;
  const mail = await sop.protectMail(plain, { certs: cert, signWith: key, limits: { memory: 2 * plain.length } });
  const opened = await sop.openMail(mail, { keys: key, verifyWith: cert, limits: { memory: mail.length } });
  expect(opened.verifications).toHaveLength(1);
});

test('hashing: each version 6 signature needs a hash of its own', async () => {
  const keys = await Promise.all(Array.from({ length: 33 }, () => sop.generateKey({ profile: 'rfc9580' })));
  const [certs, data] = [await sop.extractCert(keys), new Uint8Array(2 * MiB)];
  const signed = (data, count) => sop.inlineSign(data, { keys: keys.slice(0, count), armor: false });
  const goodOnes = async (message, limits) => (await sop.inlineVerify(message, { certs, limits })).verifications;
  expect(await goodOnes(await signed(data, 20))).toHaveLength(20);
  expect(await goodOnes(await signed('short', 33))).toHaveLength(33);

  const message = await signed(data, 33);
  await expectLimit(goodOnes(message), 'hashing');
  await expectLimit(sop.inlineDetach(message), 'hashing');
  expect(await goodOnes(message, { hashing: 33 })).toHaveLength(33);
  await expectLimit(sop.verify(data, { ...(await sop.sign(data, { keys })), certs }), 'hashing');
});

test('expansion: counted over all layers, once past 1 GiB', async () => {
  const zeros = async function* () {
    const piece = new Uint8Array(MiB);
    for (let i = 0; i < 1100; i++) yield piece;
  };
  const layers = [
    { type: 'encrypt', certs: cert },
    { type: 'compress', algorithm: 'zip' },
    { type: 'compress', algorithm: 'zip' },
  ];
  const bomb = await sop.writeMessage(zeros(), { layers, armor: false });
  await expectLimit(sop.decrypt(bomb, { keys: key, output: new WritableStream() }), 'expansion');
  await expectLimit(sop.readPacketPile(bomb, { keys: key, bodies: false }), 'expansion');
  await sop.decrypt(bomb, { keys: key, output: new WritableStream(), limits: { expansion: Number.POSITIVE_INFINITY } });
});

test('cleartext', async () => {
  const message = await sop.inlineSign('x'.repeat(2000), { keys: key, as: 'clearsigned' });
  await expectLimit(sop.inlineVerify(message, { certs: cert, limits: { cleartext: 1000 } }), 'cleartext');
  await expectLimit(
    sop.inlineSign('x'.repeat(2000), { keys: key, as: 'clearsigned', limits: { cleartext: 1000 } }),
    'cleartext',
  );
});

test('nesting depth and packet size, which only the packet functions can change', async () => {
  const signed = await sop.inlineSign('x', { keys: key, armor: false });
  const wrapped = (depth) => (depth === 0 ? signed : packet(8, [0], wrapped(depth - 1)));
  expect(text((await sop.inlineVerify(wrapped(16), { certs: cert })).data)).toBe('x');
  await expectLimit(sop.inlineVerify(wrapped(17), { certs: cert }), 'maxRecursionDepth');
  expect(text((await sop.readPacketPile(wrapped(64), { maxRecursionDepth: 64 })).message.body)).toBe('x');
  await expectLimit(
    sop.encrypt('x', { certs: join(await sop.dearmor(cert), packet(17, new Uint8Array(MiB + 1))) }),
    'maxPacketSize',
  );
});

test('Argon2 memory and work, before anything is derived', async () => {
  await expectLimit(sop.decrypt(join(argon2Slot(1, 21), container), { passwords: 'pw' }), 'argon2Memory');
  await expectLimit(sop.decrypt(join(argon2Slot(5, 20), container), { passwords: 'pw' }), 'argon2Work');
  const limits = { argon2Work: 3 * MiB };
  await expectLimit(
    sop.decrypt(join(argon2Slot(2, 10), argon2Slot(2, 10), container), { passwords: 'pw', limits }),
    'argon2Work',
  );
  const raised = { passwords: 'pw', limits: { argon2Memory: 2 ** 32 } };
  await refusal(sop.decrypt(join(argon2Slot(1, 21), container), raised), 'UNSPECIFIED_FAILURE', 'out-of-memory');
});

test('password derivations', async () => {
  const slots = (count) => join(...Array(count).fill(argon2Slot(1, 3)), container);
  await refusal(sop.decrypt(slots(64), { passwords: 'pw' }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  await expectLimit(sop.decrypt(slots(65), { passwords: 'pw' }), 'derivations');
});

test('recipients and signatures', async () => {
  const times = (count, bytes) => join(...Array(count).fill(bytes));
  const { ciphertext } = await sop.encrypt('x', { certs: cert, armor: false });
  const recipient = ciphertext.subarray(0, (await sop.readPacketPile(ciphertext)).children[1].offset);
  expect(text((await sop.decrypt(join(times(9999, recipient), ciphertext), { keys: key })).data)).toBe('x');
  await expectLimit(sop.decrypt(join(times(10_000, recipient), ciphertext), { keys: key }), 'recipients');

  const { signatures } = await sop.sign('x', { keys: key, armor: false });
  await expectLimit(sop.verify('x', { signatures: times(10_001, signatures), certs: cert }), 'signatures');
  const attached = await sop.inlineAttach('x', { signatures: times(3, signatures) });
  await expectLimit(sop.inlineVerify(attached, { certs: cert, limits: { signatures: 2 } }), 'signatures');
});

test('signatures: a certificate may have very many User IDs or subkeys, but not both', async () => {
  const userIds = Array.from({ length: 100 }, (_, index) => `User ${index}`);
  const addSubkeys = Array(100).fill({ usage: 'encrypt' });
  const [named, limits] = [await sop.generateKey({ userIds }), { signatures: 150 }];
  for (const one of [named, await sop.editKey(key, { addSubkeys })]) {
    expect(await sop.inspectCerts(one, { limits })).toMatchObject([{ canEncrypt: true }]);
  }
  const certs = await sop.extractCert(await sop.editKey(named, { addSubkeys }));
  await sop.encrypt('x', { certs });
  await expectLimit(sop.encrypt('x', { certs, limits }), 'signatures');
});
