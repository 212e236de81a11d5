// Input as people have it gives the same result as the clean file.
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { person, refusal, text, utf8, utf16 } from '../support/library.js';

const [alice, bob] = await Promise.all([person('Alice'), person('Bob')]);
const DATA = '> \\n é \r\n';
const { ciphertext } = await sop.encrypt(DATA, { certs: alice.cert, signWith: alice.key });
const { signatures } = await sop.sign(DATA, { keys: alice.key });

const eachLine = (change) => (armor) => armor.split('\n').map(change).join('\n');
const rewrap = (width) => (armor) =>
  armor.replace(/(?<=\n\n)[^=-]+(?==|\n-)/, (body) =>
    body.replaceAll('\n', '').replace(new RegExp(`.{1,${width}}`, 'g'), '$&\n'),
  );
const quoted = eachLine((line) => `> ${line}`);

const FORMS = {
  CRLF: (armor) => armor.replaceAll('\n', '\r\n'),
  'a byte-order mark': (armor) => `\ufeff${armor}`,
  'UTF-16LE': (armor) => utf16(`\ufeff${armor}`, true).buffer,
  'UTF-16BE': (armor) => utf16(`\ufeff${armor}`, false),
  'UTF-16 without a mark': (armor) => utf16(armor, true),
  indented: eachLine((line) => `\t  ${line}`),
  'trailing blanks': eachLine((line) => `${line} \t`),
  'no final newline': (armor) => armor.trimEnd(),
  'escaped line ends': (armor) => armor.replaceAll('\n', '\\n'),
  'a JSON document': (armor) => JSON.stringify({ name: 'x', value: armor }, null, 2),
  'blanks for line ends': (armor) => armor.replaceAll('\n', ' '),
  'prose around it': (armor) => `Grüße! Here it is:\n\n${armor}\n-- \nAlice`,
  quoted,
  'no-break spaces': eachLine((line) => `\u00a0${line.replaceAll(' ', '\u00a0')}\u00a0`),
  'doubled line ends': (armor) => armor.replaceAll('\n', '\n\n'),
  'no blank line after the header': (armor) => armor.replace('\n\n', '\nVersion: 1\n'),
  'no checksum': (armor) => armor.replace(/^=.{4}\n/m, ''),
  'a wrong checksum': (armor) => armor.replace(/^=.{4}$/m, '=AAAA'),
  'short lines': rewrap(7),
  'one long line': rewrap(10_000),
  'base64 once more': (armor) => btoa(armor),
  'quoted, in prose, with CRLF, in UTF-16': (armor) =>
    utf16(`\ufeffShe wrote:\n${quoted(armor)}\nThanks`.replaceAll('\n', '\r\n'), true),
};

test.each(Object.entries(FORMS))('%s', async (_, change) => {
  expect(change(ciphertext)).not.toBe(ciphertext);
  const opened = await sop.decrypt(change(ciphertext), { keys: change(alice.key), verifyWith: change(alice.cert) });
  expect(text(opened.data)).toBe(DATA);
  expect((await sop.verify(DATA, { signatures: change(signatures), certs: alice.cert })).verifications).toHaveLength(1);
  expect(await sop.extractCert(change(alice.key))).toBe(alice.cert);
});

test('several blocks, one after another, are all read', async () => {
  const both = await sop.encrypt('x', { certs: alice.cert + bob.cert, signWith: alice.key.trimEnd() + bob.key });
  const opened = await sop.decrypt(both.ciphertext, { keys: bob.key, verifyWith: `${alice.cert}\nand\n${bob.cert}` });
  expect(opened.verifications).toHaveLength(2);
  const two = signatures + (await sop.sign(DATA, { keys: bob.key })).signatures;
  expect((await sop.verify(DATA, { signatures: two, certs: [alice.cert, bob.cert] })).verifications).toHaveLength(2);
});

test('data is never repaired, even if it is armor', async () => {
  const data = FORMS.CRLF(quoted(alice.cert));
  const encrypted = await sop.encrypt(data, { certs: alice.cert });
  expect(text((await sop.decrypt(encrypted.ciphertext, { keys: alice.key })).data)).toBe(data);
  const clearsigned = await sop.inlineSign('x', { keys: alice.key, as: 'clearsigned' });
  await refusal(sop.inlineVerify(quoted(clearsigned), { certs: alice.cert }), 'BAD_DATA', 'cleartext-reformatted');
});

test('a password works however its file was saved', async () => {
  const composed = 'café au lait';
  const forms = [`${composed}\n`, `${composed}\r\n`, `\ufeff${composed}`, composed.normalize('NFD')].map(utf8);
  forms.push(...[true, false].map((order) => utf16(`\ufeff${composed}\r\n`, order)));
  const clean = (await sop.encrypt('x', { passwords: composed })).ciphertext;
  for (const passwords of forms) {
    expect(text((await sop.decrypt(clean, { passwords })).data)).toBe('x');
    expect(
      text((await sop.decrypt((await sop.encrypt('x', { passwords })).ciphertext, { passwords: composed })).data),
    ).toBe('x');
  }
  await refusal(sop.decrypt(clean, { passwords: 'cafe au lait' }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
});
