import PostalMime from 'postal-mime';
import * as sop from 'sop-wasm';
import * as inWorker from 'sop-wasm/worker';
import { afterAll, expect, test } from 'vitest';
import { expectSameBytes, join, MiB, noise, person, recordingSink, refusal, text, utf8 } from '../support/library.js';
import { multipart, OUTER, part, signed } from '../support/mail.js';

afterAll(() => inWorker.terminateWorkers());
const [alice, bob] = [await person('Alice'), await person('Bob')];
const [signing, encrypting] = [{ signWith: alice.key }, { certs: bob.cert }];
const both = { ...signing, ...encrypting };
const HEADER = `From: alice@example.org
To: bob@example.org
BCC: carol@example.org,
 dave@example.org
Subject: The secret
 plan
Keywords: secret
MIME-Version: 1.0
Content-Language: en
`;
const MAIL = `${HEADER}\nMeet at noon.\n`;
const open = (mail, options) => sop.openMail(mail, { keys: bob.key, verifyWith: alice.cert, ...options });
const fieldsOf = async (entity) => (await PostalMime.parse(entity)).headers.map(({ key, value }) => `${key}: ${value}`);

test.each([
  ['signed', signing],
  ['encrypted', encrypting],
  ['signed and encrypted', both],
])('a %s mail has CRLF, opens again, and keeps Bcc outside', async (_, options) => {
  const mail = await sop.protectMail(MAIL, options);
  expect(text(mail)).not.toMatch(/[^\r]\n/);
  expect(text(mail)).toContain('BCC: carol@example.org,\r\n dave@example.org\r\n');
  const { payload, encrypted, verifications } = await open(mail, { requireSignature: false });
  expect([encrypted, verifications.length]).toEqual(['certs' in options, Number('signWith' in options)]);
  expect(await PostalMime.parse(payload)).toMatchObject({ subject: 'The secret plan', text: 'Meet at noon.\n' });
  expect(text(payload)).not.toMatch(/carol|dave/);
  expect(text(mail).includes('secret')).toBe(!encrypted);
});

test('the fields inside are as RFC 9788 has them', async () => {
  const common = ['from: alice@example.org', 'to: bob@example.org', 'subject: The secret plan', 'keywords: secret'];
  const inside = async (options) => (await fieldsOf((await open(await sop.protectMail(MAIL, options))).payload)).sort();
  const type = (hp) => [`content-type: text/plain; protected-headers="v1"; hp="${hp}"`, 'content-language: en'];
  expect(await inside(signing)).toEqual([...common, ...type('clear')].sort());
  const outside = ['From: alice@example.org', 'To: bob@example.org', 'Subject: [...]'].map((one) => `hp-outer: ${one}`);
  expect(await inside(both)).toEqual([...common, ...type('cipher'), ...outside].sort());
  expect((await PostalMime.parse(await sop.protectMail(MAIL, both))).subject).toBe('[...]');
});

test.each([
  ['a byte that is not ASCII', `${HEADER}\né`],
  ['a subject that is not ASCII', 'Subject: é\n\nText'],
  ["a blank at a line's end", `${HEADER}\n-- \nAlice`],
  ['a long line', `${HEADER}\n${'x'.repeat(999)}`],
  ['a lone CR', `${HEADER}\none\rtwo`],
  ['a binary part', `${HEADER}Content-Transfer-Encoding:\n (raw) Binary\n\none\ntwo`],
])('a mail with %s can be signed only inside encryption', async (_, mail) => {
  const sink = recordingSink();
  const options = { ...signing, output: sink.stream };
  await refusal(sop.protectMail(mail, options), 'EXPECTED_TEXT', 'not-canonical-text');
  expect(sink.size).toBe(0);
  expect((await open(await sop.protectMail(mail, both))).verifications).toHaveLength(1);
});

test('a text that quotes a header is signed, and a part that is binary is named', async () => {
  const field = 'Content-Transfer-Encoding: binary\r\n';
  const quoting = part('text/plain', `The server sent:\r\n--b\r\n${field}Why?\r\n`);
  expect(
    (await open(await sop.protectMail(multipart('multipart/mixed', [quoting]), signing))).verifications,
  ).toHaveLength(1);
  const binary = multipart('multipart/mixed', [part('message/rfc822', part('image/png', 'x', field))]);
  const error = await refusal(sop.protectMail(binary, signing), 'EXPECTED_TEXT', 'not-canonical-text');
  expect(error.message).toContain('binary');
});

test.each([signing, both])('a folded field keeps its value, blanks and all (%#)', async (options) => {
  const unfolded = (entity, name) =>
    new RegExp(`^${name}:(.*)`, 'm').exec(text(entity).replace(/\r\n(?=[ \t])/g, ''))[1];
  const mail = await sop.protectMail(
    'To: "one \t\r\n two" <a@example.org>\r\nSubject: \r\n a  \r\n b\f\r\n c\r\n\r\nText\r\n',
    options,
  );
  const { payload } = await open(mail);
  const to = ' "one \t two" <a@example.org>';
  expect([unfolded(mail, 'To'), unfolded(payload, 'To'), unfolded(payload, 'Subject')]).toEqual([
    to,
    to,
    '  a   b\f c',
  ]);
});

test('hideRecipients leaves the keys unnamed', async () => {
  const mail = await sop.protectMail(MAIL, { ...both, hideRecipients: true });
  expect((await open(mail)).verifications).toHaveLength(1);
  const { recipients } = await refusal(sop.openMail(mail), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  expect(recipients).toEqual(['0000000000000000']);
});

test('a binary body is encrypted byte for byte', async () => {
  for (const body of [noise(5000), utf8('one\ntwo')]) {
    const mail = join(utf8('Content-Transfer-Encoding: binary\r\n\r\n'), body);
    const { payload } = await open(await sop.protectMail(mail, both));
    expectSameBytes(payload.subarray(-body.length - 2), join(utf8('\r\n'), body));
  }
});

test('a body that could pass for fields is refused, as it would stay outside', async () => {
  for (const mail of ['Password: hunter2\n', 'Subject: s\n \n  the body\nPIN: 1234\n\n']) {
    await refusal(sop.protectMail(mail, encrypting), 'BAD_DATA', 'malformed-mail');
  }
});

test('a signed mail can be encrypted afterwards, unless that would lose a field', async () => {
  const { payload } = await open(await sop.protectMail(await sop.protectMail(MAIL, signing), encrypting));
  expect((await PostalMime.parse(payload)).subject).toBe('The secret plan');
  const theirs = OUTER + (await signed('\r\nText', alice.key));
  const ours = text(await sop.protectMail(MAIL, signing));
  for (const mail of [theirs, ours.replace('The secret', 'Another'), `Comments: more\r\n${ours}`]) {
    await refusal(sop.protectMail(mail, encrypting), 'BAD_DATA', 'malformed-mail');
  }
  const respelled = ours.replace('Subject: ', 'SUBJECT:  ');
  expect(respelled).not.toBe(ours);
  expect((await open(await sop.protectMail(respelled, encrypting))).verifications).toHaveLength(1);
});

test('what is no mail, or names nobody, is refused', async () => {
  for (const mail of ['Just text', '\nA body', 'A: b\nnot a field\n\n', 'Content-Type: a/b\nContent-Type: c/d\n\n']) {
    await refusal(sop.protectMail(mail, both), 'BAD_DATA', 'malformed-mail');
  }
  for (const options of [{}, { ...signing, certs: [] }, { ...encrypting, signWith: [] }]) {
    await refusal(sop.protectMail(MAIL, options), 'MISSING_ARG', 'missing-argument');
  }
  await refusal(sop.protectMail(MAIL, { ...signing, cert: bob.cert }), 'UNSUPPORTED_OPTION', 'unknown-option');
});

test('a locked key, loaded certificates and a worker serve too', async () => {
  const signWith = await sop.changeKeyPassword(alice.key, { newKeyPassword: 'pw' });
  const certs = await inWorker.loadCerts(bob.cert);
  const mail = await inWorker.protectMail(MAIL, { certs, signWith, keyPasswords: () => 'pw' });
  expect((await inWorker.openMail(mail, { keys: bob.key, verifyWith: alice.cert })).encrypted).toBe(true);
});

test.each([signing, both])('a mail of 50 MiB works (%#)', async (options) => {
  const body = utf8(`${'x'.repeat(62)}\r\n`.repeat((50 * MiB) / 64));
  const { payload } = await open(await sop.protectMail(new Blob([`${HEADER}\n`, body]), options));
  expectSameBytes(payload.subarray(-body.length), body);
});
