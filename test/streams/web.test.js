import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import {
  expectSameBytes,
  join,
  MiB,
  noise,
  person,
  recordingSink,
  refusal,
  sleep,
  text,
  utf8,
} from '../support/library.js';

const { key, cert } = await person('Alice');
const bytesOf = async (readable) => new Uint8Array(await new Response(readable).arrayBuffer());
const rejection = (promise) =>
  promise.then(
    () => expect.unreachable('it succeeded'),
    (reason) => reason,
  );
const stalled = (onCancel) => new ReadableStream({ pull: () => new Promise(() => {}), cancel: onCancel });

async function* inPieces(bytes, sizes) {
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    yield bytes.subarray(start, start + size);
    start += size;
  }
}

test('every kind of source gives the same data', async () => {
  const bytes = utf8('grüße 🙂');
  const offset = join(Uint8Array.of(1), bytes).subarray(1);
  for (const source of [
    'grüße 🙂',
    bytes,
    offset,
    bytes.slice().buffer,
    new Blob([bytes]),
    new Blob([bytes]).stream(),
    inPieces(bytes, [0, 1]),
  ]) {
    const { ciphertext } = await sop.encrypt(source, { certs: new Blob([cert]), as: 'text' });
    expect((await sop.decrypt(ciphertext, { keys: key })).data).toEqual(bytes);
  }
});

test('a long string is not damaged where it is cut for encoding', async () => {
  const long = `a${'🙂'.repeat(MiB)}`;
  const message = await sop.inlineSign(long, { keys: key, as: 'clearsigned' });
  expect(text((await sop.inlineVerify(message, { certs: cert })).data) === long).toBe(true);
});

test('input cut into pieces at random, down to single bytes, gives the same result', async () => {
  const data = utf8('é line \n- dash\n'.repeat(40));
  const sameInPieces = async (sizes, armor) => {
    const cut = (value) => inPieces(typeof value === 'string' ? utf8(value) : value, sizes);
    const { ciphertext } = await sop.encrypt(cut(data), { certs: cut(cert), signWith: cut(key), as: 'text', armor });
    expect((await sop.decrypt(cut(ciphertext), { keys: cut(key), verifyWith: cut(cert) })).data).toEqual(data);
    const { signatures } = await sop.sign(cut(data), { keys: key, as: 'text', armor });
    await sop.verify(cut(data), { signatures: cut(signatures), certs: cert });
    const clearsigned = await sop.inlineSign(cut(data), { keys: key, as: 'clearsigned' });
    expect(text((await sop.inlineVerify(cut(clearsigned), { certs: cert })).data)).toBe(
      text(data).replaceAll(' \n', '\n'),
    );
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
  await fc.assert(fc.asyncProperty(sizes, fc.boolean(), sameInPieces), {
    seed: 3,
    numRuns: 25,
    examples: [
      [[1], true],
      [[1], false],
    ],
  });
});

test('a sink has closed by the time the call settles, and progress adds up', async () => {
  const [data, sink, reports] = [noise(9 * MiB), recordingSink(), []];
  const result = await sop.encrypt(data, {
    certs: cert,
    output: sink.stream,
    onProgress: (progress) => reports.push(progress),
  });
  expect([result.ciphertext, sink.closed]).toEqual([undefined, true]);
  expect(reports.at(-1)).toEqual({ read: data.length, written: sink.size, total: data.length });
  expect(reports.length).toBeGreaterThan(20);
  expectSameBytes((await sop.decrypt(sink.bytes(), { keys: key })).data, data);
});

test.each(['encrypt', 'decrypt'])('a slow sink slows the source of %s', async (operation) => {
  const plain = new Uint8Array(48 * MiB);
  const input = operation === 'encrypt' ? plain : (await sop.encrypt(plain, { certs: cert, armor: false })).ciphertext;
  let [read, lead] = [0, 0];
  const sink = recordingSink(() => {
    lead = Math.max(lead, read - sink.size);
    return sleep(1);
  });
  const options = operation === 'encrypt' ? { certs: cert, armor: false } : { keys: key, holdBack: MiB };
  const counted = async function* () {
    for await (const piece of inPieces(input, [65_536])) {
      read += piece.length;
      yield piece;
    }
  };
  await (operation === 'encrypt' ? sop.encrypt : sop.decrypt)(counted(), { ...options, output: sink.stream });
  expect(lead).toBeLessThan((operation === 'encrypt' ? 10 : 2) * MiB);
});

describe('a failure', () => {
  const reason = new Error('the caller’s own');

  test('of the source reaches the caller and the sink, and is never taken for the end', async () => {
    const failing = async function* () {
      yield utf8('signed');
      throw reason;
    };
    const sink = recordingSink();
    expect(await rejection(sop.encrypt(failing(), { certs: cert, output: sink.stream }))).toBe(reason);
    await expect.poll(() => sink.aborted).toBe(reason);
    const { signatures } = await sop.sign('signed', { keys: key });
    expect(await rejection(sop.verify(failing(), { signatures, certs: cert }))).toBe(reason);
  });

  test('of the sink reaches the caller, even while the source is stalled', async () => {
    let cancelledWith;
    const output = new WritableStream({ start: (controller) => sleep(20).then(() => controller.error(reason)) });
    const source = stalled((why) => {
      cancelledWith = why;
    });
    expect(await rejection(sop.encrypt(source, { certs: cert, output }))).toBe(reason);
    expect(cancelledWith).toBe(reason);
    const failsToClose = new WritableStream({ close: () => Promise.reject(reason) });
    expect(await rejection(sop.encrypt('x', { certs: cert, output: failsToClose }))).toBe(reason);
  });

  test('by cancelling ends a call on a stalled source, and does not harm the next', async () => {
    const controller = new AbortController();
    const cancelled = rejection(sop.decrypt(stalled(), { keys: key, signal: controller.signal }));
    await sleep(20);
    controller.abort(reason);
    expect(await cancelled).toBe(reason);
    expect(await rejection(sop.version({ signal: controller.signal }))).toBe(reason);
    expect(await sop.extractCert(key)).toBe(cert);
  });

  test('by cancelling ends a call that never has to wait', async () => {
    const controller = new AbortController();
    const encrypting = sop.encrypt(new Uint8Array(256 * MiB), { certs: cert, signal: controller.signal });
    setTimeout(() => controller.abort(reason));
    expect(await rejection(encrypting)).toBe(reason);
  });

  test('of a stream whose text was not UTF-8 is named', async () => {
    const strings = new Blob([Uint8Array.of(0xff)]).stream().pipeThrough(new TextDecoderStream());
    await refusal(sop.encrypt(strings, { certs: cert }), 'UNSUPPORTED_OPTION', 'invalid-option');
  });
});

describe('the stream forms', () => {
  test('undo each other, and give their results', async () => {
    const data = noise(5 * MiB);
    const [encrypting, decrypting] = [
      sop.encryptStream({ certs: cert, returnSessionKey: true }),
      sop.decryptStream({ keys: key, returnSessionKey: true }),
    ];
    const verifying = sop.inlineVerifyStream({ certs: cert });
    const stages = [
      sop.inlineSignStream({ keys: key }),
      encrypting,
      sop.dearmorStream(),
      sop.armorStream(),
      decrypting,
      verifying,
    ];
    expectSameBytes(
      await bytesOf(stages.reduce((stream, stage) => stream.pipeThrough(stage), new Blob([data]).stream())),
      data,
    );
    expect((await decrypting.result).sessionKey).toBe((await encrypting.result).sessionKey);
    expect((await verifying.result).verifications).toHaveLength(1);
  });

  test('error both sides on a failure, with no unhandled rejection from an ignored result', async () => {
    const reader = (pair) => pair.readable.getReader().read();
    await refusal(reader(sop.encryptStream({ certs: cert, cert })), 'UNSUPPORTED_OPTION', 'unknown-option');
    const pair = sop.encryptStream({ certs: 'junk' });
    await refusal(pair.writable.getWriter().write(utf8('x')), 'BAD_DATA', 'not-openpgp');
    await refusal(reader(pair), 'BAD_DATA', 'not-openpgp');
  });

  test('end the call when either side is given up', async () => {
    const reason = new Error('given up');
    const [byReader, byWriter] = [sop.encryptStream({ certs: cert }), sop.encryptStream({ certs: cert })];
    await byReader.readable.cancel(reason);
    await byWriter.writable.abort(reason);
    expect([await rejection(byReader.result), await rejection(byWriter.result)]).toEqual([reason, reason]);
    expect(await rejection(bytesOf(byWriter.readable))).toBeInstanceOf(Error);
  });
});

describe('many calls', () => {
  test('3,000 at once all finish, each with its own result', async () => {
    const roundTrip = async (_, index) => {
      const { ciphertext } = await sop.encrypt(inPieces(utf8(`message ${index}`), [4]), { certs: cert });
      expect(text((await sop.decrypt(ciphertext, { keys: key })).data)).toBe(`message ${index}`);
    };
    await Promise.all(Array.from({ length: 3000 }, roundTrip));
  });

  test('60 chains of encryptStream and decryptStream at once all finish', async () => {
    const chain = async (_, index) => {
      // A few are long enough to be parked in the middle of their data.
      const data = noise(index % 10 === 0 ? 10 * MiB : 200_000, index);
      const encrypted = new Blob([data]).stream().pipeThrough(sop.encryptStream({ certs: cert, armor: false }));
      expectSameBytes(await bytesOf(encrypted.pipeThrough(sop.decryptStream({ keys: key }))), data);
    };
    await Promise.all(Array.from({ length: 60 }, chain));
  });

  test('150 that are stalled hold up no other, and can all be cancelled', async () => {
    const controller = new AbortController();
    const waiting = Array.from({ length: 150 }, () =>
      rejection(sop.encrypt(stalled(), { certs: cert, signal: controller.signal })),
    );
    expect(await sop.extractCert(key)).toBe(cert);
    controller.abort('enough');
    expect(new Set(await Promise.all(waiting))).toEqual(new Set(['enough']));
  });
});

test('a stream that has been read does not pass for empty data', async () => {
  for (const stream of [new Blob(['data']).stream(), inPieces(new Uint8Array(4), [1])]) {
    await sop.sign(stream, { keys: key });
    await refusal(sop.encrypt(stream, { certs: cert }), 'UNSUPPORTED_OPTION', 'invalid-option');
  }
});
