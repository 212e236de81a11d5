// Signed text: whatever it holds, however its file was saved, and whichever way its lines end.
import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { join, person, refusal, text, utf8, utf16 } from '../support/library.js';

const { key: keys, cert: certs } = await person('Alice');
const clearsign = (data) => sop.inlineSign(data, { keys, as: 'clearsigned' });
const textOf = (bytes) => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);

test('every cleartext message that we write verifies, and gives what was hashed', async () => {
  const pieces = ['a', 'é', '😀', ' ', '\t', '\r', '\n', '\r\n', '\0', '\x01', '\x1b', '\ufeff', '- ', '-', 'From '];
  pieces.push('-----BEGIN PGP SIGNATURE-----', '-----BEGIN PGP SIGNED MESSAGE-----', '> ', '\\n');
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((all) => all.join(''));
  const check = async (written) => {
    const message = await clearsign(written);
    const { data } = await sop.inlineVerify(message, { certs });
    expect(textOf(data).replace(/[ \t\r\n]/g, '')).toBe(written.replace(/[ \t\r\n]/g, ''));
    const detached = await sop.inlineDetach(message);
    expect(detached.data).toEqual(data);
    await sop.verify(data, { signatures: detached.signatures, certs });
  };
  await fc.assert(fc.asyncProperty(texts, check), { seed: 1, numRuns: 400, examples: [['a \r \nb'], ['\x01']] });
});

test('blanks before a CRLF count where they were signed, as by version 0.1.0, and only there', async () => {
  const framed = async (signed, shown) =>
    `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\n${shown}\n${(await sop.sign(signed, { keys, as: 'text' })).signatures}`;
  for (const signed of ['a \r\nb', 'a\r\nb']) {
    expect(text((await sop.inlineVerify(await framed(signed, 'a \r\nb'), { certs })).data)).toBe(signed);
  }
  await refusal(sop.inlineVerify(await framed('a  \r\nb', 'a \r\nb'), { certs }), 'NO_SIGNATURE', 'bad-signature');
});

describe.each([true, false])('a cleartext message in UTF-16 (little-endian: %s)', async (littleEndian) => {
  const letter = `Zoë pays 10 €\n${'😀'.repeat(9000)}\n- and no more`;
  const asSaved = (message) => utf16(`\ufeff${message.replaceAll('\n', '\r\n')}`, littleEndian);
  const message = await clearsign(letter);

  test('verifies, and gives the UTF-8 that was hashed, however it arrives', async () => {
    const bytes = asSaved(message);
    const inPieces = (function* () {
      for (let at = 0; at < bytes.length; at += 333) yield bytes.slice(at, at + 333);
    })();
    for (const source of [bytes, ReadableStream.from?.(inPieces) ?? bytes]) {
      expect(text((await sop.inlineVerify(source, { certs })).data)).toBe(letter.replaceAll('\n', '\r\n'));
    }
  });

  test('does not verify once it is changed', async () => {
    for (const changed of [message.replace('10', '99'), message.replace('😀', '\ud83d')]) {
      await refusal(sop.inlineVerify(asSaved(changed), { certs }), 'NO_SIGNATURE', 'bad-signature');
    }
  });
});

describe('crlf', () => {
  const [mixed, stored] = ['a\nb\r\nc\rd\r', 'a\r\nb\r\nc\r\nd\r\n'];
  const writers = {
    inlineSign: (data, more) => sop.inlineSign(data, { keys, as: 'text', ...more }),
    writeMessage: (data, more) => sop.writeMessage(data, { layers: [{ type: 'sign', keys, as: 'text' }], ...more }),
  };

  test.each(Object.entries(writers))(
    'makes %s store every line end as CRLF, and is off by default',
    async (_, write) => {
      expect(text((await sop.inlineVerify(await write(mixed, { crlf: true }), { certs })).data)).toBe(stored);
      expect(text((await sop.inlineVerify(await write(mixed), { certs })).data)).toBe(mixed);
    },
  );

  test('does the same in encrypt, where a CRLF is cut in two', async () => {
    const bytewise = (async function* () {
      for (const byte of utf8(mixed)) yield Uint8Array.of(byte);
    })();
    const { ciphertext } = await sop.encrypt(bytewise, { certs, signWith: keys, as: 'text', crlf: true });
    expect(text((await sop.decrypt(ciphertext, { keys, verifyWith: certs })).data)).toBe(stored);
  });

  test('never changes what is not text', async () => {
    const calls = [undefined, 'clearsigned'].map((as) => () => sop.inlineSign('a\n', { keys, as, crlf: true }));
    for (const call of [...calls, () => sop.encrypt('a\n', { certs, crlf: true })]) {
      await refusal(call(), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
    }
  });
});

test('a bad signature is not blamed on a lone CR that is not there, or that it does not cover as text', async () => {
  const wordsFor = async (as, data) => {
    const { signatures } = await sop.sign('other', { keys, as });
    return (await refusal(sop.verify(data, { signatures, certs }), 'NO_SIGNATURE', 'bad-signature')).message;
  };
  const usual = await wordsFor('text', 'a');
  expect(await wordsFor('text', 'a\rb')).not.toBe(usual);
  expect(await wordsFor('text', join(new Uint8Array(32_767).fill(97), utf8('\r\n')))).toBe(usual);
  expect(await wordsFor('binary', 'a\rb')).toBe(usual);
});
