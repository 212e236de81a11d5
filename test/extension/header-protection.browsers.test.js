import { beforeEach, expect, test } from 'vitest';
import { encrypted, multipart, part, signed } from '../support/mail.js';
import { alice, BOB, bob, drop, letter } from './mails.js';
import { workbench } from './workbench.js';

const ui = workbench();
beforeEach(() => ui.importKey(alice.key + bob.cert));

const HEADER = `From: ${BOB}\r\nSubject: =?utf-8?q?Caf=C3=A9?=\r\n`;
const MARKED = 'charset=utf-8; hp-legacy-display="1"';
const sealed = (content) => encrypted(HEADER + content, { certs: alice.cert, signWith: bob.key });

/** Opens a mail, and gives its text. */
async function open(mail) {
  await ui.page.evaluate(drop, `To: alice@example.org\r\n${mail}`);
  expect(await ui.status()).toMatch(/^Signed by the sender/);
  return (await ui.page.locator('#mail-body').textContent()).trim();
}

const confidential = () => ui.page.locator('#mail-fields dt:has(+ dd + dd + dd .badge)').allInnerTexts();

test('marks the fields that were confidential', async () => {
  await ui.page.evaluate(drop, await letter(bob.key));
  await ui.status();
  expect(await confidential()).toEqual(['Subject']);

  const marked = (more) => part('text/plain; hp=cipher', 'Hello', more);
  for (const [mail, expected] of [
    [await sealed(marked('')), ['From', 'Subject']],
    [await sealed(marked('HP-Outer: FROM: Bob\r\n <bob@example.org>\r\nHP-Outer: Subject: [...]\r\n')), ['Subject']],
    [await sealed(part('text/plain; hp="clear"', 'Hello')), []],
    [await sealed(part('text/plain; name="; hp=cipher"', 'Hello')), []],
    [await signed(HEADER + marked(''), bob.key), []],
  ]) {
    await open(mail);
    expect(await confidential()).toEqual(expected);
  }
});

test("leaves out RFC 9788's legacy display element, in text and in HTML", async () => {
  const plain = 'Subject: Café\r\n\r\nHello\r\n\r\nBob';
  const html = '<div class="header-protection-legacy-display"><pre>Subject: Café</pre></div><p>Hello</p>';
  expect(await open(await sealed(part(`text/plain; hp="cipher"; ${MARKED}`, plain)))).toBe('Hello\n\nBob');
  const versions = [part(`text/plain;\r\n ${MARKED}`, plain), part(`text/html; ${MARKED}`, html)];
  expect(await open(await sealed(multipart('multipart/alternative; hp="cipher"', versions)))).toBe('Hello\n\nBob');
  expect(await ui.page.locator('#mail-other-body').textContent()).toBe('Hello');
});

test.each(['text/plain', 'text/rfc822-headers'])('leaves out an older legacy display part of type %s', async (type) => {
  const parts = [
    part(`${type}; charset=utf-8; protected-headers="v1"`, 'Subject: Café\r\n'),
    part('text/plain', 'Hello'),
  ];
  const content = multipart('multipart/mixed; protected-headers="v1"', parts);
  expect([await open(await sealed(content)), await ui.saveLink().count()]).toEqual(['Hello', 0]);
});

test('hides nothing that is unmarked, was not encrypted, or says more than the header', async () => {
  const legacy = (text) => part('text/plain; charset=utf-8; protected-headers="v1"', text);
  const mixed = (...parts) => multipart('multipart/mixed', [...parts, part('text/plain', 'Pay.')]);
  const element = (first, marks = `hp="cipher"; ${MARKED}`) => part(`text/plain; ${marks}`, `${first}\r\n\r\nPay.`);
  const onlySigned = (content) => signed(HEADER + content, bob.key);
  // What an outsider can do with a signed mail.
  const wrapped = async (content) => encrypted(await onlySigned(content), { certs: alice.cert });
  for (const [protect, content, kept] of [
    [sealed, element('Subject: Café', 'charset=utf-8; hp="cipher"'), 'Subject: Café'],
    [sealed, mixed(legacy('Subject: Café'), part('text/plain', 'Third')), 'Subject: Café'],
    [onlySigned, element('Subject: Café'), 'Subject: Café'],
    [onlySigned, mixed(legacy('Subject: Café')), 'Subject: Café'],
    [wrapped, element('Subject: Café\r\nWarning: a scam'), 'Warning: a scam'],
    [wrapped, mixed(legacy('Subject: This is a scam')), 'This is a scam'],
  ]) {
    expect(await open(await protect(content))).toContain(kept);
  }
});
