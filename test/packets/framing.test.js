// Framing that RFC 9580 frowns on and GnuPG reads: short first parts, tails, and packets that mean nothing.
import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { packet, seal, unframedLiteral } from '../support/forge.js';
import { expectSameBytes, join, MiB, noise, person, recordingSink, refusal, text, utf8 } from '../support/library.js';
import { frame, split } from '../support/tamper.js';

const [alice, modern] = [await person('Alice'), await person('Modern', { profile: 'rfc9580' })];
const certs = alice.cert;
const cannotDecrypt = (call) => refusal(call, 'CANNOT_DECRYPT', 'wrong-key-or-damaged');

/** A packet in parts of 2 to these powers, over and over, each halved until it fits. Its last part is empty. */
function inParts({ tag, body }, powers = [0, 3, 1]) {
  const parts = [[0xc0 | tag]];
  for (let at = 0, turn = 0; at < body.length; turn++) {
    const power = Math.min(powers[turn % powers.length], Math.floor(Math.log2(body.length - at)));
    parts.push([224 + power], body.subarray(at, at + 2 ** power));
    at += 2 ** power;
  }
  return Uint8Array.from([...parts, [0]].flatMap((part) => [...part]));
}

async function signedInParts(data, powers) {
  const [onePass, , signature] = await split(await sop.inlineSign(data, { keys: alice.key, armor: false }));
  return join(frame([onePass]), inParts(unframedLiteral(data), powers), frame([signature]));
}

async function deflated(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream('deflate'));
  return { tag: 8, body: join([2], new Uint8Array(await new Response(stream).arrayBuffer())) };
}

async function sealedInParts(plaintext, powers, version) {
  const { ciphertext, sessionKeys } = await seal(plaintext, version);
  return { ciphertext: inParts({ tag: 18, body: ciphertext.subarray(6) }, powers), sessionKeys };
}

describe('a first part under 512 bytes', () => {
  test('is read at any depth, in parts of any size', async () => {
    const powers = fc.tuple(fc.nat(8), fc.array(fc.nat(15), { maxLength: 4 })).map((both) => both.flat());
    const sizes = fc.oneof(fc.nat(600), fc.integer({ min: 16_370, max: 16_390 }), fc.nat(70_000));
    const check = async (size, inner, outer, isCompressed, version) => {
      const data = noise(size);
      const signed = await signedInParts(data, inner);
      const message = isCompressed ? inParts(await deflated(signed), outer) : signed;
      const { ciphertext, sessionKeys } = await sealedInParts(message, outer, version);
      const opened = await sop.decrypt(ciphertext, { sessionKeys, verifyWith: certs });
      for (const result of [opened, await sop.inlineVerify(message, { certs })]) {
        expectSameBytes(result.data, data);
        expect(result.verifications).toHaveLength(1);
      }
      const types = opened.layers.map(({ type, algorithm }) => algorithm ?? type);
      expect(types).toEqual(['encrypt', ...(isCompressed ? ['zlib'] : []), 'sign']);
      expect(opened.layers[0].aead).toBe(version === 2 ? 'ocb' : null);
      expectSameBytes((await sop.readPacketPile(ciphertext, { sessionKeys })).message.body, data);
    };
    const property = fc.asyncProperty(sizes, powers, powers, fc.boolean(), fc.constantFrom(1, 2), check);
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('is read inside a container whose own first part is long, if a later one is short or the last is empty', async () => {
    const SEIPD_OVERHEAD = 41;
    const inner = (size) =>
      join([0xcb, 224, 0x62], packet(11, unframedLiteral(noise(size)).body.subarray(1)).subarray(1));
    const filling = 512 - SEIPD_OVERHEAD - inner(0).length;
    for (const size of [filling, filling + 7]) {
      const { ciphertext, sessionKeys } = await sealedInParts(inner(size), [9]);
      expect([ciphertext[1], ciphertext[514]]).toEqual([224 + 9, size === filling ? 0 : 224 + 2]);
      expectSameBytes((await sop.decrypt(ciphertext, { sessionKeys })).data, noise(size));
    }
  });

  test.each([alice, modern])('is read under a key and under a password (%#)', async ({ key, cert }) => {
    const { ciphertext } = await sop.encrypt('pay', { certs: cert, passwords: 'pw', signWith: key, armor: false });
    const packets = await split(ciphertext);
    const message = join(frame(packets.slice(0, -1)), inParts(packets.at(-1)));
    const byKey = await sop.decrypt(message, { keys: key, verifyWith: cert });
    expect([text(byKey.data), byKey.layers[1].signatures[0].intendedRecipient]).toEqual(['pay', 'confirmed']);
    expect(text((await sop.decrypt(message, { passwords: 'pw' })).data)).toBe('pay');
    expect(await sop.inspectMessage(message)).toEqual(await sop.inspectMessage(ciphertext));
    await refusal(sop.decrypt(join(message, message), { keys: key }), 'BAD_DATA', 'multiple-messages');
  });

  test('has a map that covers its packet', async () => {
    const bytes = inParts(unframedLiteral(utf8('pay')));
    const [{ map, length }] = (await sop.readPacketPile(bytes, { map: true })).children;
    expect([length, map.map((field) => field.length)]).toEqual([bytes.length, [1, 1, bytes.length - 2]]);
  });

  test.each([
    [1, false],
    [1, true],
    [2, true],
  ])('in SEIPDv%i gives one error, no data and no look-up, wherever it is flipped or cut', async (version, zip) => {
    const signed = await signedInParts(utf8('pay'));
    const { ciphertext, sessionKeys } = await sealedInParts(
      zip ? inParts(await deflated(signed)) : signed,
      [5],
      version,
    );
    const wrongKey = await cannotDecrypt(sop.decrypt(ciphertext, { sessionKeys: `9:${'0'.repeat(64)}` }));
    const lookUps = [];
    const verifyWith = (issuers) => lookUps.push(issuers) && certs;
    // The first three bytes say what kind of packet it is, and the last is the empty part's length.
    for (let index = 3; index < ciphertext.length - 1; index++) {
      for (const damaged of [ciphertext.with(index, ciphertext[index] ^ 16), ciphertext.subarray(0, index)]) {
        const sink = recordingSink();
        const call = sop.decrypt(damaged, { sessionKeys, verifyWith, requireSignature: false, output: sink.stream });
        expect([(await cannotDecrypt(call)).message, sink.size, lookUps], `at ${index}`).toEqual([
          wrongKey.message,
          0,
          [],
        ]);
      }
    }
    await sop.decrypt(ciphertext, { sessionKeys, verifyWith });
    expect(lookUps).toHaveLength(1);
  });

  test('streams, and withholds its end until the MDC has been checked', async () => {
    const data = noise(3 * MiB);
    const { ciphertext, sessionKeys } = await sealedInParts(inParts(unframedLiteral(data), [2, 16]), [0, 16]);
    expectSameBytes((await sop.decrypt(ciphertext, { sessionKeys })).data, data);
    const sink = recordingSink();
    const damaged = ciphertext.with(2 * MiB + 5000, ciphertext[2 * MiB + 5000] ^ 1);
    await cannotDecrypt(sop.decrypt(damaged, { sessionKeys, holdBack: MiB, output: sink.stream }));
    expect(sink.size).toBeGreaterThan(MiB);
    expect(sink.size).toBeLessThanOrEqual(2 * MiB);
  });

  test('does not let in a container with no room for its MDC', async () => {
    const { ciphertext, sessionKeys } = await seal(new Uint8Array(0));
    const short = join(inParts({ tag: 18, body: ciphertext.subarray(6, -1) }), packet(21, noise(300_000)));
    for (const open of [sop.decrypt, sop.readPacketPile]) await cannotDecrypt(open(short, { sessionKeys }));
  });

  test('does not make a cut message whole', async () => {
    const { ciphertext, sessionKeys } = await sealedInParts(inParts(unframedLiteral(utf8('pay now'))).subarray(0, -3));
    await cannotDecrypt(sop.decrypt(ciphertext, { sessionKeys }));
  });
});

const TAILS = { LF: [10], CRLF: [13, 10], 'a record’s zeros': new Uint8Array(70_000), both: [0, 0, 13, 10] };

describe.each(Object.entries(TAILS))('a tail of %s', (_, tail) => {
  test.each([alice, modern])(
    'may follow an encrypted message, but nothing may follow it (%#)',
    async ({ key, cert }) => {
      const { ciphertext } = await sop.encrypt('pay', { certs: cert, armor: false });
      const message = join(ciphertext, tail);
      expect(text((await sop.decrypt(message, { keys: key })).data)).toBe('pay');
      expect(await sop.inspectMessage(message)).toEqual(await sop.inspectMessage(ciphertext));
      expectSameBytes(await sop.dearmor(await sop.armor(message)), ciphertext);
      await refusal(sop.decrypt(join(message, ciphertext), { keys: key }), 'BAD_DATA', 'malformed-message');
      await refusal(sop.armor(join(message, ciphertext)), 'BAD_DATA', 'malformed-packet');
    },
  );

  test('may follow a signed message, also one whose compression runs to the end', async () => {
    const signed = await sop.inlineSign('pay', { keys: alice.key, armor: false });
    const endless = join([0xa3], (await deflated(signed)).body);
    for (const message of [signed, frame([await deflated(signed)]), endless]) {
      expect(text((await sop.inlineVerify(join(message, tail), { certs })).data)).toBe('pay');
    }
    await refusal(
      sop.inlineVerify(join(endless, frame([unframedLiteral(join(utf8('hi'), tail, Array(20).fill(32)))])), { certs }),
      'BAD_DATA',
      'multiple-messages',
    );
    for (const first of [signed, endless]) {
      await refusal(sop.inlineVerify(join(first, tail, signed), { certs }), 'BAD_DATA', 'malformed-message');
    }
  });

  test('may follow signatures and certificates', async () => {
    const { signatures } = await sop.sign('pay', { keys: alice.key, armor: false });
    const cert = await sop.dearmor(certs);
    const { verifications } = await sop.verify('pay', { signatures: join(signatures, tail), certs: join(cert, tail) });
    expect(verifications).toHaveLength(1);
    expectSameBytes((await sop.splitCerts(join(cert, tail), { armor: false }))[0].data, cert);
  });
});

describe.each([
  ['a trust packet', packet(12, [0, 0])],
  ['an unknown packet that is not critical', packet(50, [1, 2, 3])],
])('%s', (_, stray) => {
  const everywhere = async (input) => {
    const packets = (await split(input)).map((one) => frame([one]));
    return [...packets.keys(), packets.length].map((place) => join(...packets.toSpliced(place, 0, stray)));
  };

  test('may stand anywhere in a key, a certificate, signatures or a message', async () => {
    const { signatures } = await sop.sign('pay', { keys: alice.key });
    const { ciphertext } = await sop.encrypt('pay', { certs });
    const uses = [
      [alice.key, async (keys) => text((await sop.decrypt(ciphertext, { keys })).data)],
      [certs, (certs) => sop.verify('pay', { signatures, certs }).then(() => 'pay')],
      [signatures, (signatures) => sop.verify('pay', { signatures, certs }).then(() => 'pay')],
      [ciphertext, async (message) => text((await sop.decrypt(message, { keys: alice.key })).data)],
      [
        await sop.inlineSign('pay', { keys: alice.key }),
        async (message) => text((await sop.inlineVerify(message, { certs })).data),
      ],
    ];
    for (const [input, use] of uses) {
      for (const changed of await everywhere(input)) {
        expect(await use(changed)).toBe('pay');
        expect((await sop.armor(changed)).split('\n')[0]).toBe(input.split('\n')[0]);
      }
    }
  });
});

test.each([0, 32_700, 400_000])('packets after %i bytes of compression that runs to the end are seen', async (size) => {
  const signed = await sop.inlineSign(noise(size), { keys: alice.key, armor: false });
  const endless = join([0xa3], (await deflated(signed)).body);
  const strays = join(packet(50, noise(20)), packet(12, [0, 0]), packet(21, noise(70_000)));
  expectSameBytes((await sop.inlineVerify(join(endless, strays), { certs })).data, noise(size));
  await refusal(sop.inlineVerify(join(endless, strays, signed), { certs }), 'BAD_DATA', 'multiple-messages');
});

test('signed data cannot be cut off by passing it off as a trust packet', async () => {
  const trust = packet(12, utf8('do not '));
  const [onePass, , signature] = await split(await sop.inlineSign(join(trust, utf8('pay')), { keys: alice.key }));
  const forged = join(frame([onePass]), trust, frame([unframedLiteral(utf8('pay')), signature]));
  await refusal(sop.inlineVerify(forged, { certs }), 'NO_SIGNATURE', 'bad-signature');
});

describe('a one-pass packet of an unknown version', async () => {
  const [onePass, data, signature] = await split(await sop.inlineSign('do not pay', { keys: alice.key }));
  const [{ body: another }] = await split(
    (await sop.sign('do not pay', { keys: (await person('Bob')).key })).signatures,
  );
  const notLast = { tag: 4, body: onePass.body.with(-1, 0) };

  test.each([4, 13, 20, 300])('of %i bytes spoils no signature beside it', async (size) => {
    const future = { tag: 4, body: new Uint8Array(size).fill(23) };
    for (const body of [another.with(0, 23), another]) {
      for (const packets of [
        [future, onePass, data, signature, { tag: 2, body }],
        [notLast, future, data, { tag: 2, body }, signature],
      ]) {
        const { ciphertext, sessionKeys } = await seal(frame(packets));
        const streamed = await sop.decrypt(ciphertext, { sessionKeys, verifyWith: certs, requireSignature: false });
        for (const result of [streamed, await sop.inlineVerify(frame(packets), { certs })]) {
          expect([text(result.data), result.verifications.length]).toEqual(['do not pay', 1]);
        }
      }
    }
  });

  test('cannot carry off the start of the data', async () => {
    const forged = [
      notLast,
      { tag: 4, body: utf8('do not ') },
      unframedLiteral(utf8('pay')),
      { tag: 2, body: another },
      signature,
    ];
    await refusal(sop.inlineVerify(frame(forged), { certs }), 'NO_SIGNATURE', 'bad-signature');
  });
});

describe('bzip2', () => {
  /** A compressed packet that runs to the end of the input, as GnuPG writes it. */
  async function endless(data, layers) {
    const all = [{ type: 'compress', algorithm: 'bzip2' }, ...layers];
    const [{ body }] = await split(await sop.writeMessage(data, { layers: all, armor: false }));
    return join([0xa3], body);
  }

  test('that runs to the end may have ignorable packets after it, but no second message', async () => {
    const message = await endless(noise(5000), [{ type: 'sign', keys: alice.key }]);
    for (const after of [[], new Uint8Array(30), packet(50, noise(30))]) {
      expectSameBytes((await sop.inlineVerify(join(message, after), { certs })).data, noise(5000));
    }
    await refusal(sop.inlineVerify(join(message, message), { certs }), 'BAD_DATA', 'multiple-messages');
  });
});
