import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { literal, packet } from '../support/forge.js';
import { expectSameBytes, join, MiB, noise, person, refusal, text, utf8 } from '../support/library.js';

const [alice, modern] = await Promise.all([person('Alice'), person('Modern', { profile: 'rfc9580' })]);
const nested = ({ cert }, data = 'hello') =>
  sop.writeMessage(data, {
    armor: false,
    layers: [{ type: 'encrypt', certs: cert }, { type: 'compress' }, { type: 'sign', keys: alice.key }],
  });

/** The packets that were yielded, and what was thrown after them. */
async function walk(source, options) {
  const packets = [];
  try {
    for await (const one of sop.parsePackets(source, options)) packets.push(one);
  } catch (error) {
    return { packets, error };
  }
  return { packets };
}

test('the walk descends into compression, and into encryption when it has a key', async () => {
  const message = await nested(alice);
  const outline = async (options) =>
    (await walk(message, options)).packets.map(({ tag, path, unauthenticated }) => [
      tag,
      path.join('.'),
      unauthenticated,
    ]);
  expect(await outline()).toEqual([
    ['pkesk', '0', false],
    ['seipd', '1', false],
  ]);
  expect((await outline({ keys: alice.key })).slice(2)).toEqual([
    ['compressed-data', '1.0', true],
    ['one-pass-signature', '1.0.0', true],
    ['literal', '1.0.1', true],
    ['signature', '1.0.2', true],
    ['mdc', '1.1', true],
  ]);
  expect((await outline({ keys: alice.key, maxRecursionDepth: 1 })).map(([tag]) => tag)).toEqual([
    'pkesk',
    'seipd',
    'compressed-data',
    'mdc',
  ]);
  expect((await walk(message, { keys: modern.key })).error.reason).toBe('wrong-key-or-damaged');
});

test('a pile is a tree that prints, and gives back its bytes', async () => {
  const data = noise(9 * MiB);
  const message = await nested(alice, data);
  const pile = await sop.readPacketPile(message, { keys: alice.key });
  expect(pile.at([1, 0, 1])).toMatchObject({ tag: 'literal', tagNumber: 11, depth: 2, unauthenticated: false });
  expect([pile.at([1, 5]), pile.at([])]).toEqual([undefined, undefined]);
  expect(pile.children[1].offset + pile.children[1].length).toBe(message.length);
  expect(pile.descendants()).toHaveLength(7);
  expect(String(pile).split('\n')[2]).toMatch(/^ {2}compressed-data algorithm=zlib \(offset 0, \d+ bytes\)$/);
  expectSameBytes(pile.message.body, data);
  expectSameBytes(pile.toBytes(), message);
});

test('only packets that follow the grammar are a message', async () => {
  const one = literal(utf8('x'));
  const messageOf = async (bytes) => (await sop.readPacketPile(bytes)).message;
  expect(text((await messageOf(one)).body)).toBe('x');
  expect(await messageOf(await nested(alice))).toEqual({});
  const { signatures } = await sop.sign('x', { keys: alice.key });
  for (const other of [join(one, one), alice.cert, signatures]) expect(await messageOf(other)).toBeUndefined();
});

test('maps cover each packet without gap or overlap, and offsets follow on', async () => {
  for (const source of [
    alice.key,
    modern.key,
    await nested(modern),
    packet(60, [1, 2, 3]),
    packet(2, [4, 0], new Uint8Array(9)),
  ]) {
    const pile = await sop.readPacketPile(source, { map: true, keys: modern.key });
    for (const { map, length } of pile.descendants()) {
      expect(map.slice(0, 2).map(({ name }) => name)).toEqual(['CTB', 'length']);
      expect(map.reduce((end, field) => (field.offset === end ? end + field.length : Number.NaN), 0)).toBe(length);
    }
    expect(pile.children.reduce((end, one) => (one.offset === end ? end + one.length : Number.NaN), 0)).toBe(
      pile.toBytes().length,
    );
  }
});

test('secret key material shows only on request', async () => {
  const bodies = async (options) =>
    (await walk(alice.key, { bodies: true, ...options })).packets
      .filter(({ tag }) => tag.startsWith('secret'))
      .map(({ body }) => body);
  expect(await bodies()).toEqual([undefined, undefined, undefined]);
  expect(await bodies({ showSecrets: true })).toEqual(Array(3).fill(expect.any(Uint8Array)));
});

test('unknown and oversized packets are reported, not fatal', async () => {
  const { packets, error } = await walk(join(packet(60, [1]), packet(13, utf8('too long')), packet(13, utf8('ok\n'))), {
    maxPacketSize: 4,
  });
  expect(error).toBeUndefined();
  expect(packets).toMatchObject([
    { tag: 'unknown', tagNumber: 60 },
    { tag: 'unknown', tagNumber: 13 },
    { tag: 'user-id', userId: 'ok\n' },
  ]);
  expect(packets[2].summary).not.toContain('\n');
});

test('the dearmor mode can insist on either form', async () => {
  const binary = await sop.dearmor(alice.cert);
  const reasons = [
    [binary, true],
    [alice.cert, false],
    [binary, false],
    [alice.cert, true],
  ].map(async ([source, dearmor]) => (await walk(source, { dearmor })).error?.reason);
  expect(await Promise.all(reasons)).toEqual(['malformed-armor', 'malformed-packet', undefined, undefined]);
});

test('a cut stream yields the packets before the fault, then an error with its offset', async () => {
  const whole = await sop.dearmor(alice.cert);
  const all = (await walk(whole)).packets;
  for (let cut = all[1].offset; cut < whole.length; cut += 7) {
    const before = all.filter(({ offset, length }) => offset + length <= cut);
    const { packets, error } = await walk(whole.subarray(0, cut));
    expect(packets).toEqual(before);
    const next = all[before.length].offset;
    expect(error && [error.reason, error.offset]).toEqual(cut === next ? undefined : ['malformed-packet', next]);
  }
});

test.each([alice, modern])('a bad or missing integrity check throws, wherever the damage is (%#)', async (owner) => {
  const message = await sop.writeMessage('hello', { layers: [{ type: 'encrypt', certs: owner.cert }], armor: false });
  const { offset } = (await sop.readPacketPile(message)).children[1];
  for (let index = offset + 2; index < message.length; index++) {
    const shortened = message.slice(0, index).with(offset + 1, index - offset - 2);
    for (const damaged of [message.with(index, message[index] ^ 4), message.subarray(0, index), shortened]) {
      await refusal(sop.readPacketPile(damaged, { keys: owner.key }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
      const { packets, error } = await walk(damaged, { keys: owner.key });
      expect(error.reason).toBe('wrong-key-or-damaged');
      expect(packets.filter(({ depth, unauthenticated }) => depth > 0 && !unauthenticated)).toEqual([]);
    }
  }
});

test('the walk is lazy, and leaving the loop frees the call and its source', async () => {
  const userId = packet(13, [1], new Uint8Array(1000));
  for (let i = 0; i < 150; i++) {
    let [pulled, cancelled] = [0, false];
    const endless = new ReadableStream({
      pull(controller) {
        pulled++;
        controller.enqueue(userId);
      },
      cancel() {
        cancelled = true;
      },
    });
    for await (const { path } of sop.parsePackets(endless)) if (path[0] === 3) break;
    expect([cancelled, pulled < 10]).toEqual([true, true]);
  }
});
