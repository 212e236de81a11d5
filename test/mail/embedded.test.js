// The OpenPGP in a mail that is no layer of it, and mail as programs save it.
import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { join, noise, person, recordingSink, refusal, text, utf8, utf16 } from '../support/library.js';
import { CONTENT, crlf, encrypted, multipart, OUTER, part, signed } from '../support/mail.js';

const [alice, bob] = [await person('Alice'), await person('Bob')];
const asBob = { keys: bob.key, verifyWith: alice.cert };
const sealing = { certs: bob.cert, signWith: alice.key };
const open = (mail, more) => sop.openMail(mail, { ...asBob, requireSignature: false, ...more });
const mixed = (...parts) => multipart('multipart/mixed', parts);
const plain = (body) => part('text/plain', body);
const base64 = (bytes) => btoa(String.fromCharCode(...bytes)).replace(/.{76}/g, '$&\r\n');
const attached = (bytes, more = '') =>
  part('application/octet-stream', base64(bytes), `Content-Transfer-Encoding: base64\r\n${more}`);
const armor = crlf((await sop.encrypt('secret', sealing)).ciphertext);

/** What an embedded message says, once it has been opened by itself and found to be Alice's. */
async function textIn({ kind, format, data }) {
  if (format === 'mime') return text((await sop.openMail(data, asBob)).payload);
  const opening = kind === 'encrypted' ? sop.decrypt(data, asBob) : sop.inlineVerify(data, { certs: alice.cert });
  return text((await opening).data);
}

describe('embedded messages', () => {
  const html = `<div dir="ltr">${armor.replace(/[\w+/]{30}/g, '$&<wbr>').replaceAll('\r\n', '<br>')}</div>`;
  const reference = (character) => `&#${character.charCodeAt(0)};`;

  test.each([
    ['the only part', mixed(plain(armor))],
    ['text and HTML', multipart('multipart/alternative', [plain(armor), part('text/html', html)])],
    ['HTML alone', part('text/html', html)],
    [
      'HTML with references',
      part('text/html', `<h1>Hi</h1>${html.slice(15).replace(/[+=]/g, reference).replaceAll(' ', '&nbsp;')}`),
    ],
    ['a file with a byte-order mark', mixed(attached(utf8(`\ufeff${armor}`)))],
    ['a file in UTF-16', mixed(attached(utf16(`\ufeff${armor}`)))],
    ['a file with CR line ends', mixed(attached(utf8(armor.replaceAll('\n', ''))))],
    ['a text with a footer', plain(`${armor}-- \r\nSent from my phone`)],
    [
      'a quoted-printable text',
      mixed(part('text/plain', armor.replaceAll('=', '=3D'), 'Content-Transfer-Encoding: quoted-printable\r\n')),
    ],
    ['an attached mail', part('message/rfc822', OUTER + plain(armor))],
    ['a multipart that is never closed', mixed(plain(armor)).replace(/--\w+--\r\n$/, '')],
    ['a part under a header with a stray line', `stray\r\n${mixed(attached(utf8(armor)))}`],
  ])('one in %s is listed once, and is not opened', async (_, entity) => {
    const { payload, embedded, ...report } = await open(OUTER + entity);
    expect({ payload: text(payload), ...report }).toEqual({
      payload: OUTER + entity,
      encrypted: false,
      verifications: [],
      layers: [],
    });
    expect(embedded).toEqual([{ kind: 'encrypted', format: 'openpgp', data: expect.any(Uint8Array) }]);
    expect(await textIn(embedded[0])).toBe('secret');
  });

  test('each has its file name, and a character set that is harmless', async () => {
    const parts = [
      attached(await sop.dearmor(armor), 'Content-Disposition: attachment; filename="a b.pgp"\r\n'),
      part('text/plain; charset=KOI8-R; name=c.asc', armor),
      part(`text/plain; charset=utf-7; name=${'x'.repeat(256)}`, armor),
    ];
    const { embedded } = await open(mixed(...parts), { output: recordingSink().stream });
    expect(embedded.map(({ filename, charset }) => [filename, charset])).toEqual([
      ['a b.pgp', undefined],
      ['c.asc', 'koi8-r'],
      [undefined, undefined],
    ]);
  });

  test('a certificate, a detached signature, a quoted message and other files are none', async () => {
    const { signatures } = await sop.sign('x', { keys: alice.key });
    const texts = [alice.cert, signatures, armor.replace(/^/gm, '> ')].map(plain);
    const files = [await sop.dearmor(alice.cert), await sop.dearmor(signatures), join([0xc1, 9, 0], noise(99))];
    expect(await open(mixed(...texts, ...files.map((file) => attached(file))))).not.toHaveProperty('embedded');
  });

  test('at a limit the search stops and says so, and the mail still opens', async () => {
    const nested = (depth) => (depth === 0 ? plain(armor) : mixed(nested(depth - 1)));
    const wrapped = mixed(await signed(mixed(await signed(plain(armor), alice.key)), alice.key));
    const outcome = async (mail, more) => {
      const { payload, embedded = [], embeddedIncomplete } = await open(mail, more);
      expect(text(payload)).toBe(mail);
      return [embedded.length, embeddedIncomplete];
    };
    expect(await outcome(nested(16))).toEqual([1, undefined]);
    expect(await outcome(mixed(nested(16), plain(armor)))).toEqual([1, true]);
    expect(await outcome(mixed(...Array(9998).fill(plain('')), plain(armor)))).toEqual([1, undefined]);
    expect(await outcome(mixed(plain(armor), ...Array(9998).fill(plain('')), plain(armor)))).toEqual([1, true]);
    expect(await outcome(mixed(plain(armor), `X: ${'x'.repeat(1 << 20)}\r\n\r\n`))).toEqual([1, true]);
    expect(await outcome(wrapped)).toEqual([3, undefined]);
    expect(await outcome(wrapped, { limits: { memory: wrapped.length } })).toEqual([1, true]);
  });

  test('wherever they are put, each is listed, and none adds to the payload or the verdict', async () => {
    const makers = [
      async (words) => plain(`Before\r\n${crlf((await sop.encrypt(words, sealing)).ciphertext)}After`),
      async (words) => plain(`${crlf(await sop.inlineSign(words, { keys: alice.key, as: 'clearsigned' }))}After`),
      async (words) => attached((await sop.encrypt(words, { ...sealing, armor: false })).ciphertext),
      async (words) => attached(await sop.inlineSign(words, { keys: alice.key, armor: false })),
      async (words) => attached(utf8(await sop.inlineSign(words, { keys: alice.key }))),
      (words) => encrypted(plain(words), sealing),
      (words) => signed(plain(words), alice.key),
    ];
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(undefined, ...makers),
        fc.record({
          type: fc.constantFrom('mixed', 'alternative', 'related', 'rfc822'),
          parts: fc.array(tie('tree'), { minLength: 1, maxLength: 3 }),
        }),
      ),
    }));
    const envelopes = [
      [(entity) => entity, false, 0],
      [(entity) => signed(entity, alice.key), false, 1],
      [(entity) => encrypted(entity, { certs: bob.cert }), true, 0],
    ];
    let total = 0;
    const holds = async (shape, [protect, isEncrypted, signatures]) => {
      const put = [];
      async function build(node) {
        if (!node) return plain('Nothing');
        if (typeof node === 'function') return node(put[put.push(`Message ${put.length}.`) - 1]);
        const parts = [];
        for (const inner of node.parts) parts.push(await build(inner));
        return node.type === 'rfc822'
          ? part('message/rfc822', OUTER + mixed(...parts))
          : multipart(`multipart/${node.type}`, parts);
      }
      const entity = mixed(CONTENT, await build(shape));
      const { payload, encrypted, verifications, embedded = [] } = await open(await protect(entity));
      expect([text(payload), encrypted, verifications.length]).toEqual([entity, isEncrypted, signatures]);
      const found = await Promise.all(embedded.map(textIn));
      expect(found.map((words) => /Message \d+\./.exec(words)[0])).toEqual(put);
      total += put.length;
    };
    await fc.assert(fc.asyncProperty(tree, fc.constantFrom(...envelopes), holds), { seed: 28, numRuns: 200 });
    expect(total).toBeGreaterThan(300);
  });
});

describe('inline text that is not UTF-8', () => {
  const latin1 = Uint8Array.of(0x47, 0x72, 0xfc, 0xdf, 0x65);

  test.each([
    ['ISO-8859-15', 'KOI8-R', 'iso-8859-15'],
    ['utf-8', 'KOI8-R', 'koi8-r'],
    ['utf-16le', 'shift_jis', 'windows-1252'],
    ['iso-8859-1x', 'utf-7', 'windows-1252'],
  ])('with %s in the mail and %s in the armor is labelled %s', async (inMail, Charset, label) => {
    const written = (data) =>
      sop.writeMessage(data, { layers: [{ type: 'sign', keys: alice.key }], armorHeaders: { Charset } });
    const { payload, unsignedCharset } = await open(part(`text/plain; charset=${inMail}`, await written(latin1)));
    expect([/charset=(\S+)/.exec(text(payload))[1], unsignedCharset]).toEqual([label, label]);
    const inUtf8 = await open(part(`text/plain; charset=${inMail}`, await written('Grüße')));
    expect([/charset=(\S+)/.exec(text(inUtf8.payload))[1], inUtf8.unsignedCharset]).toEqual(['utf-8', undefined]);
  });
});

describe.each([
  ['after empty lines', (mail) => `\r\n \n${mail}`],
  ['after two mbox lines', (mail) => `From - Thu Jan  1 00:00:00 2026\n>From a@example.org Thu Jan  1 2026\n${mail}`],
  ['as .emlx', (mail) => `${mail.length}    \n${mail}<?xml version="1.0"?>\n<plist/>\n`],
  ['with CR CR LF', (mail) => mail.replaceAll('\r\n', '\r\r\n')],
  ['with CR', (mail) => mail.replaceAll('\r\n', '\r')],
  ['in UTF-16', (mail) => utf16(`\ufeff${mail}`, true)],
])('a mail that was saved %s', (_, save) => {
  test('is read if it is encrypted', async () => {
    for (const entity of [await encrypted(CONTENT, sealing), plain(armor)]) {
      expect(await open(save(OUTER + entity))).toMatchObject({ encrypted: true, verifications: [{}] });
    }
    expect((await open(save(OUTER + mixed(plain(armor))))).embedded).toHaveLength(1);
  });

  test('is not made to count as signed', async () => {
    const inline = plain(crlf(await sop.inlineSign('x', { keys: alice.key })));
    for (const entity of [await signed(CONTENT, alice.key), inline]) {
      expect(await open(save(OUTER + entity))).toMatchObject({ verifications: [], layers: [] });
    }
  });
});

test('an encrypted mail with a stray line in its header is refused by name', async () => {
  for (const entity of [await encrypted(CONTENT, sealing), plain(armor)]) {
    await refusal(open(`X-Spam-Report: score 0\r\nnothing found\r\n${OUTER}${entity}`), 'BAD_DATA', 'malformed-mail');
  }
});

test('a mail that was saved with CR is read even if it is larger than a header may be', async () => {
  const mail = OUTER + (await encrypted(plain('Line of text\r\n'.repeat(90_000)), sealing));
  expect(await open(mail.replaceAll('\r\n', '\r'))).toMatchObject({ encrypted: true, verifications: [{}] });
});

test('prose with a colon is not taken for the header of a saved mail', async () => {
  expect(await open(`\r\nPS: pay the other account\r\n\r\n${armor}`)).toMatchObject({
    encrypted: false,
    embedded: [{}],
  });
});
