// What Nodemailer composes and we protect, notmuch reads. Our Web Key Directory URLs are GnuPG's.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createTransport } from 'nodemailer';
import * as sop from 'sop-wasm';
import { afterAll, expect, test } from 'vitest';
import { gnupg } from '../support/gnupg.js';
import { noise, person } from '../support/library.js';
import { wksClientPath } from '../support/machine.js';

const [alice, bob, home] = [await person('Alice'), await person('Bob'), gnupg()];
afterAll(home.close);
home.take(alice.cert);
home.take(bob.key);

const folder = dirname(home.file(''));
const maildir = join(folder, 'mail');
mkdirSync(maildir);
const env = { ...process.env, GNUPGHOME: folder, NOTMUCH_CONFIG: home.file(`[database]\npath=${maildir}\n`) };
const notmuch = (...args) => execFileSync('notmuch', args, { env });

const [subject, attachment] = ['Grüße aus Köln, 你好', Buffer.from(noise(100_000))];

test.each([
  ['signed', { signWith: alice.key }],
  ['encrypted', { certs: bob.cert }],
  ['both', { signWith: alice.key, certs: bob.cert }],
])('notmuch reads a mail that is %s', async (name, options) => {
  const { message } = await createTransport({ streamTransport: true, buffer: true }).sendMail({
    from: 'Alice <alice@example.org>',
    to: 'Bob <bob@example.org>',
    messageId: `<${name}@example.org>`,
    subject,
    text: 'Schöne Grüße\nFrom Alice\n',
    attachments: [
      { filename: 'Übersicht.bin', content: attachment },
      { filename: 'note.txt', content: 'one\ntwo' },
    ],
  });
  writeFileSync(join(maildir, name), await sop.protectMail(message, options));
  notmuch('new');
  const show = (...args) => notmuch('show', '--decrypt=true', '--verify', ...args, `id:${name}@example.org`);
  const [[[{ crypto, headers, body }]]] = JSON.parse(show('--format=json'));

  expect(headers.Subject).toBe(subject);
  expect(crypto.decrypted).toEqual(options.certs && { status: 'full', 'header-mask': { Subject: '[...]' } });
  if (!options.signWith) expect(crypto.signed).toBeUndefined();
  else {
    expect(crypto.signed.headers).toContain('Subject');
    expect(crypto.signed.status).toMatchObject([{ status: 'good' }]);
    expect(home.show(crypto.signed.status[0].fingerprint).fingerprint).toBe(alice.fingerprint);
  }
  const [text, binary, note] = body[0].content.find((part) => part['content-type'] === 'multipart/mixed').content;
  expect([text.content, binary.filename]).toEqual(['Schöne Grüße\nFrom Alice\n', 'Übersicht.bin']);
  expect(show('--format=raw', `--part=${binary.id}`).equals(attachment)).toBe(true);
  expect(String(show('--format=raw', `--part=${note.id}`))).toBe('one\ntwo');
});

test('GnuPG takes the certificate of an Autocrypt header', async () => {
  const [, keydata] = (await sop.autocryptHeader(alice.key, { address: 'alice@example.org' })).split('keydata=');
  expect(home.take(Buffer.from(keydata, 'base64'))).toBe(alice.fingerprint);
});

test.each([
  'alice@example.org',
  'joe.doe@Mail.Example.ORG',
  'Joe.Doe@example.org',
  'a+tag@example.org',
  "o'brien_x-y=z@xn--kln-sna.example",
  'a&b#c?d/e%f@example.org',
  'müller@example.org',
])('the URL for %s is that of gpg-wks-client', async (address) => {
  const theirs = String(execFileSync(wksClientPath, ['--print-wkd-url', address], { env })).trim();
  const [path, localPart] = (await sop.wkdUrls(address)).advanced.split('?l=');
  // It prints the local part in lower case and unescaped. The draft has it unchanged and escaped, as we do.
  expect(`${path}?l=${decodeURIComponent(localPart).toLowerCase()}`).toBe(theirs);
});
