// Packets that mean nothing, wherever they stand in a message.
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { packet, seal, unframedLiteral } from '../support/forge.js';
import { expectSameBytes, join, MiB, noise, person, recordingSink, refusal, text, utf8 } from '../support/library.js';
import { frame, split } from '../support/tamper.js';

const [alice, notary] = [await person('Alice'), await person('Notary', { profile: 'rfc9580' })];
const certs = [alice.cert, notary.cert];
const signedBy = async (data, ...people) =>
  split(await sop.writeMessage(data, { layers: people.map(({ key }) => ({ type: 'sign', keys: key })), armor: false }));
const compressed = (packets) => [{ tag: 8, body: join([0], frame(packets)) }];
const statuses = ({ layers }) => layers.flatMap(({ signatures = [] }) => signatures.map(({ status }) => status));

describe.each([
  ['a marker', { tag: 10, body: utf8('PGP') }],
  ['padding', { tag: 21, body: utf8('do not ') }],
  ['padding past the limit on a packet’s size', { tag: 21, body: new Uint8Array(MiB + 1) }],
  ['an unknown packet that is not critical', { tag: 45, body: utf8('do not ') }],
  ['a private packet', { tag: 60, body: utf8('do not ') }],
])('%s', async (_, stray) => {
  const notarized = await signedBy('pay', notary, alice);
  const everywhere = (packets) =>
    [...packets.keys(), packets.length].map((place) => [place, packets.toSpliced(place, 0, stray)]);

  test('spoils no signature or notarization where the data is withheld', async () => {
    for (const [, packets] of everywhere(notarized)) {
      for (const message of [packets, compressed(packets)].map(frame)) {
        const { ciphertext, sessionKeys } = await seal(message);
        const opened = await sop.decrypt(ciphertext, { sessionKeys, verifyWith: certs });
        for (const result of [await sop.inlineVerify(message, { certs }), opened]) {
          expect([text(result.data), statuses(result)]).toEqual(['pay', ['good', 'good']]);
          expect(result.layers.slice(-2).map(({ level }) => level)).toEqual([1, 0]);
        }
      }
    }
  });

  test('stops no decryption, and inside a signature leaves none good where the data is not withheld', async () => {
    for (const [place, packets] of everywhere(notarized)) {
      const { ciphertext, sessionKeys } = await seal(frame(packets));
      const isInside = place > 0 && place < notarized.length;
      const result = await sop.decrypt(ciphertext, { sessionKeys, verifyWith: certs, requireSignature: false });
      expect([text(result.data), statuses(result)]).toEqual(['pay', Array(2).fill(isInside ? 'malformed' : 'good')]);
    }
  });

  test.each([alice, notary])('may stand anywhere around the encrypted container (%#)', async ({ key, cert }) => {
    const { ciphertext } = await sop.encrypt('pay', { certs: cert, passwords: 'pw', armor: false });
    for (const [, packets] of everywhere(await split(ciphertext))) {
      expect(text((await sop.decrypt(frame(packets), { keys: key })).data)).toBe('pay');
    }
  });

  test('that was cut off the signed data gives no good signature, and no data where one is required', async () => {
    const [cut, kept] = [frame([stray]), utf8('pay')];
    const [before, after] = [await signedBy(join(cut, kept), alice), await signedBy(join(kept, cut), alice)];
    for (const packets of [
      before.toSpliced(1, 1, stray, unframedLiteral(kept)),
      after.toSpliced(1, 1, unframedLiteral(kept), stray),
    ]) {
      const { ciphertext, sessionKeys } = await seal(frame(packets));
      const [options, sink] = [{ sessionKeys, verifyWith: certs }, recordingSink()];
      await refusal(sop.decrypt(ciphertext, { ...options, output: sink.stream }), 'BAD_DATA', 'malformed-message');
      expect(sink.size).toBe(0);
      expect((await sop.decrypt(ciphertext, { ...options, requireSignature: false })).verifications).toEqual([]);
      const { data, signatures } = await sop.inlineDetach(frame(packets));
      await refusal(sop.verify(data, { signatures, certs }), 'NO_SIGNATURE', 'bad-signature');
    }
  });
});

test('megabytes of data are checked again when padding follows them', async () => {
  const data = noise(3 * MiB);
  const message = frame((await signedBy(data, alice)).toSpliced(2, 0, { tag: 21, body: noise(9) }));
  expectSameBytes((await sop.inlineVerify(message, { certs })).data, data);
});

test('a signature before the data counts beside one-pass signatures, and outside compression', async () => {
  const [old] = await split((await sop.sign('pay', { keys: notary.key })).signatures);
  const onePass = await signedBy('pay', alice);
  for (const packets of [
    [old, ...onePass],
    [old, ...compressed(onePass)],
  ]) {
    const result = await sop.inlineVerify(frame(packets), { certs });
    expect(statuses(result)).toEqual(['good', 'good']);
    expect(result.layers.filter(({ type }) => type === 'sign').map(({ level }) => level)).toEqual([0, 0]);
  }
});

test('an unknown packet that is critical is refused', async () => {
  const message = frame((await signedBy('pay', alice)).toSpliced(1, 0, { tag: 39, body: [0] }));
  await refusal(sop.inlineVerify(message, { certs }), 'BAD_DATA', 'malformed-message');
  const { ciphertext, sessionKeys } = await seal(join(packet(39, [0]), frame([unframedLiteral([1])])));
  await refusal(sop.decrypt(ciphertext, { sessionKeys }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
});
