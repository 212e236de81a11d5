import { createInterface } from 'node:readline';
import { PassThrough, Readable } from 'node:stream';
import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { person, refusal, text, utf8 } from '../support/library.js';
import { ENTRIES } from '../support/streams.js';

const { key, cert } = await person('Alice');
const KINDS = [
  ['a web stream', (chunks) => ReadableStream.from(chunks)],
  ['a Node stream', (chunks) => Readable.from(chunks)],
  [
    'a generator',
    async function* (chunks) {
      yield* chunks;
    },
  ],
];

describe.each(ENTRIES)('%s', (_, sop) => {
  const through = async (source) =>
    text((await sop.decrypt((await sop.encrypt(source, { certs: cert })).ciphertext, { keys: key })).data);
  const isRefused = (source) => refusal(through(source), 'UNSUPPORTED_OPTION', 'invalid-option');

  test.each(KINDS)('%s may give strings, and a surrogate pair may span two', async (_, open) => {
    expect(await through(open(['Grü', utf8('ße '), '\ud83d', '', '\ude00\ud83d', '\ude00']))).toBe('Grüße 😀😀');
  });

  test.each(KINDS)('%s is refused if its text may have lost bytes', async (_, open) => {
    for (const chunks of [
      ['a\ufffd'],
      ['a\ud83d'],
      ['\ud83d', 'a'],
      ['\ude00'],
      ['\ud83d', utf8('a'), '\ude00'],
      [7],
    ]) {
      await isRefused(open(chunks));
    }
  });

  test.each(['utf8', 'latin1', 'hex'])('a Node stream with the encoding %s is refused', async (encoding) => {
    await isRefused(new PassThrough({ encoding }).end('x'));
  });

  test('readline is refused, as it drops the line ends', async () => {
    await isRefused(createInterface(new PassThrough().end('a\nb\n')));
  });

  test('an armored stream from OpenPGP.js is read as it comes', async () => {
    const message = await openpgp.createMessage({ binary: new Blob(['hello']).stream() });
    const armored = await openpgp.encrypt({ message, encryptionKeys: await openpgp.readKey({ armoredKey: cert }) });
    expect(await new Response(armored.pipeThrough(sop.decryptStream({ keys: key }))).text()).toBe('hello');
  });
});
