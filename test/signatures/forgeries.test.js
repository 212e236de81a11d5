// Honest signatures and messages, rearranged by someone who has none of the secrets.
import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { literal, packet, SignatureType, serialize, signaturePacket, takeApart } from '../support/forge.js';
import { join, MiB, person, refusal, text, utf8 } from '../support/library.js';

const { key, cert } = await person('Alice');

async function topLevel(message) {
  const { children } = await sop.readPacketPile(message);
  return children.map(({ offset, length }) => message.subarray(offset, offset + length));
}

describe.each([
  ['padding', packet(21, utf8('do not '))],
  ['a marker', packet(10, utf8('PGP'))],
  ['an unknown packet', packet(60, utf8('do not '))],
])('signed data that looks like %s', (_, stray) => {
  const kept = utf8('pay');
  const signed = async (...data) => topLevel(await sop.inlineSign(join(...data), { keys: key, armor: false }));
  const expectRefused = (...packets) =>
    refusal(sop.inlineVerify(join(...packets), { certs: cert }), 'BAD_DATA', 'malformed-message');

  test('cannot be cut off the start', async () => {
    const [onePass, , signature] = await signed(stray, kept);
    await expectRefused(onePass, stray, literal(kept), signature);
  });

  test('cannot be cut off the end', async () => {
    const [onePass, , signature] = await signed(kept, stray);
    await expectRefused(onePass, literal(kept), stray, signature);
  });

  test('may stand after the signature', async () => {
    expect(text((await sop.inlineVerify(join(...(await signed(kept)), stray), { certs: cert })).data)).toBe('pay');
  });
});

test('another certificate cannot claim a signing subkey by binding it with no usage', async () => {
  const [alice, mallory] = [await takeApart(key), await takeApart(await sop.generateKey())];
  const taken = alice.key.toPublic().getSubkeys(alice.signing.getKeyID())[0].keyPacket;
  const sign = (signed, properties) =>
    signaturePacket(mallory.primary, { key: mallory.primary, ...signed }, properties);
  const claim = serialize(
    mallory.key.toPublic().keyPacket,
    await sign({}, { signatureType: SignatureType.key, keyFlags: [3] }),
    taken,
    await sign({ bind: taken }, { signatureType: SignatureType.subkeyBinding }),
  );
  const { signatures } = await sop.sign('x', { keys: key });
  await refusal(
    sop.verify('x', { signatures, certs: claim, allow: 'missing-key-flags' }),
    'NO_SIGNATURE',
    'key-unbound',
  );
  const { verifications } = await sop.verify('x', { signatures, certs: [claim, cert] });
  expect(verifications.map(({ primaryKey }) => primaryKey)).toEqual([alice.key.getFingerprint().toUpperCase()]);
});

test('a cleartext message cannot hide behind a packet’s header', async () => {
  const cleartext = await sop.inlineSign('x', { keys: key, as: 'clearsigned' });
  await refusal(
    sop.inlineVerify(join(packet(4, [0]), utf8(`\n${cleartext}`)), { certs: cert }),
    'BAD_DATA',
    'malformed-packet',
  );
});

describe('the error does not show how far a damaged message could be read', async () => {
  const { ciphertext } = await sop.encrypt(new Uint8Array(MiB), { certs: cert, armor: false });
  const [recipient] = await topLevel(ciphertext);
  const places = { 'the quick check': 19, 'the first header': 21, 'the data': 5000 };
  const damaged = (place) => ciphertext.map((byte, index) => byte ^ (index === recipient.length + place));
  const expectNoHint = (message) =>
    refusal(sop.decrypt(message, { keys: key }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');

  test('when it is cut at a partial length', async () => {
    const body = (await sop.readPacketPile(ciphertext)).children[1].body;
    for (const log2 of [9, 12, 15, 16, 17, 18]) {
      const cut = join(recipient, Uint8Array.of(0xd2, 224 + log2, 1), body.subarray(0, 2 ** log2 - 1));
      await expectNoHint(cut);
      await refusal(sop.readPacketPile(cut, { keys: key }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
    }
  });

  test.each(Object.entries(places))('with a decoy recipient, and a flip in %s', async (_, place) => {
    const [{ primaryKey }] = await sop.inspectCerts(cert);
    const keyId = primaryKey.keyId.match(/../g).map((digits) => Number.parseInt(digits, 16));
    await expectNoHint(join(packet(1, [3], keyId, recipient.subarray(11)), damaged(place)));
  });

  test.each(Object.entries(places))('with a second block of armor, and a flip in %s', async (_, place) => {
    const lines = Array.from(damaged(place).subarray(0, 900_000), (byte) => String.fromCharCode(byte)).join('');
    const block = `-----BEGIN PGP MESSAGE-----\n\n${btoa(lines)}\n-----END PGP MESSAGE-----\n`;
    await expectNoHint(block + block);
  });
});

describe('a signature over empty data verifies no other', async () => {
  const [last, , signature] = await topLevel(await sop.inlineSign('', { keys: key, armor: false }));
  const packets = {
    last,
    notLast: last.with(-1, 0),
    junkOnePass: packet(4, utf8('z'.repeat(13))),
    signature,
    junkSignature: packet(2, utf8('z'.repeat(20))),
    marker: packet(10, utf8('PGP')),
  };
  const bytes = (names) => join(...names.map((name) => packets[name]));
  /** Each layer is what stands before and after the next. All but the outermost are in a compressed packet. */
  const message = ([[before, after], ...inner]) =>
    join(bytes(before), inner.length > 0 ? packet(8, [0], message(inner)) : literal(utf8('pay')), bytes(after));
  async function expectRefused(layers) {
    const code = expect.stringMatching(/^(BAD_DATA|NO_SIGNATURE)$/);
    await expect(sop.inlineVerify(message(layers), { certs: cert })).rejects.toMatchObject({ code });
  }

  test('by standing before the literal, or outside compression', async () => {
    await expectRefused([[['notLast', 'signature'], ['junkSignature']]]);
    await expectRefused([
      [
        ['last', 'signature', 'last'],
        ['signature', 'signature'],
      ],
    ]);
    await expectRefused([
      [
        ['last', 'junkOnePass'],
        ['junkSignature', 'signature'],
      ],
      [[], []],
    ]);
  });

  test('in any other arrangement', async () => {
    const closing = fc.constantFrom('signature', 'junkSignature');
    // Mostly within the grammar, as the rest is refused early.
    const layer = fc.array(fc.constantFrom(...Object.keys(packets)), { maxLength: 4 }).chain((before) => {
      const open = before.filter((name) => /last|OnePass/i.test(name)).length;
      return fc.tuple(fc.constant(before), fc.array(closing, { minLength: open, maxLength: open }));
    });
    await fc.assert(fc.asyncProperty(fc.array(layer, { minLength: 1, maxLength: 3 }), expectRefused), {
      seed: 1,
      numRuns: 3000,
    });
  });
});
