import { readFileSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { CONTROL, ENCRYPTED, multipart, part, signed } from '../support/mail.js';
import { alice, BOB, BODY, bob, compose, crowd, drop, lapsedCerts, letter, mallory, protect } from './mails.js';
import { keepScreenshot } from './screenshots.js';
import { workbench } from './workbench.js';

const ui = workbench();
const { answer, card } = ui;
const body = async () => (await ui.page.locator('#mail-body').textContent()).trim();
const signedBy = ({ key }, header) => protect(compose(header), { signWith: key });
const GOOD = /^Signed by the sender/;

async function open(mail) {
  await ui.page.evaluate(drop, mail);
  return ui.status();
}

/** Each row of the header, with its mark. */
const fields = () =>
  ui.page
    .locator('#mail-fields dt')
    .evaluateAll((names) =>
      names.map((name) => [name, name.nextSibling, name.nextSibling.nextSibling].map((cell) => cell.textContent)),
    );

test('opens a dropped mail, shows who signed it, and saves its attachment', async () => {
  await ui.importKey(alice.key + bob.cert + (await lapsedCerts()) + (await crowd()));
  expect(await open(await letter(bob.key))).toMatch(
    new RegExp(`^Signed by the sender\\s+Signed by ${BOB}.*was encrypted`, 's'),
  );
  expect(await fields()).toContainEqual(['Subject', 'The release', '']);
  expect(await body()).toBe(BODY);
  await keepScreenshot('chromium', async () => {
    const session = await ui.page.context().newCDPSession(ui.page);
    const metrics = { width: 1280, height: 880, deviceScaleFactor: 1.5, mobile: false };
    await session.send('Emulation.setDeviceMetricsOverride', metrics);
    return Buffer.from((await session.send('Page.captureScreenshot')).data, 'base64');
  });
  expect(await ui.save('saved')).toBe('figures.csv');
  expect(String(ui.space.read('saved'))).toBe('1,2,3');

  await ui.press('Inspect');
  expect([await body(), await fields()]).toEqual(['', []]);
});

test('warns unless the mail has one sender, whose address is on the key that signed', async () => {
  await ui.importKey(bob.cert + mallory.cert);
  const notTheSender = (why) => new RegExp(`^The signer does not match the sender.*${why}`, 's');
  for (const [signer, header, expected] of [
    [bob, 'From: BOB@Example.ORG', GOOD],
    [bob, 'From: "bob@example.org" <bob@example.org>', GOOD],
    [mallory, `From: ${BOB}`, notTheSender('from bob@example.org.*Signed by Mallory')],
    [mallory, 'From: "mallory@example.org" <bob@example.org>', notTheSender('not for that address')],
    [mallory, 'From: mallory@example.org, bob@example.org', notTheSender('several senders')],
    [mallory, 'From: mallory@example.org\nfrom: bob@example.org', notTheSender('several senders')],
    [mallory, 'From: Team: mallory@example.org, bob@example.org;', notTheSender('several senders')],
    [mallory, 'Subject: From nobody', notTheSender('does not say who sent it')],
    [mallory, 'From: "bob@example.org" <mallory@example.org>', /^Signed, but take care.*looks like an address/s],
    [mallory, 'From: "bob\u200a@\u200aexample.org" <mallory@example.org>', /^Signed, but take care/],
    [mallory, 'From: =?utf-8?q?bob=40example.org?= <mallory@example.org>', /^Signed, but take care/],
  ]) {
    const content = compose(`${header}\nContent-Type: text/plain`);
    expect(await open(`${header.replaceAll('\n', '\r\n')}\r\n${await signed(content, signer.key)}`), header).toMatch(
      expected,
    );
  }
});

test('believes the sender inside the signature, and warns of another outside', async () => {
  await ui.importKey(mallory.cert);
  const mail = await signedBy(mallory, 'From: mallory@example.org');
  expect(await open(mail.replace('mallory@', 'bob@'))).toMatch(/^Signed, but take care.*another sender.*bob@/s);
  expect(await fields()).toEqual([['From', 'mallory@example.org', '']]);
});

test("goes by a key's other addresses, but not by a revoked one or a look-alike", async () => {
  const key = await sop.generateKey({ userIds: [BOB, 'Bob <bob@work.example>', 'Bob <bob@old.example>'] });
  await ui.importKey(await sop.extractCert(await sop.editKey(key, { revokeUserIds: 'Bob <bob@old.example>' })));
  const from = async (address) => open(`From: ${address}\r\n${await signed(part('text/plain', 'Hello'), key)}`);
  expect(await from('bob@work.example')).toMatch(/^Signed by the sender\s+Signed by Bob <bob@work.example>/);
  expect(await from('bob@old.example')).toMatch(/^The signer does not match the sender.*withdrawn that address/s);
  expect(await from('bob@wor\u212a.example')).toMatch(/^The signer does not match the sender/);
});

test('marks the fields that no signature covers', async () => {
  await ui.importKey(bob.cert);
  expect(await open(`From: ${BOB}\r\nSubject: Pay\r\n${await signed(part('text/plain', 'Hello'), bob.key)}`)).toMatch(
    GOOD,
  );
  expect(await fields()).toEqual([
    ['From', BOB, 'Not signed'],
    ['Subject', 'Pay', 'Not signed'],
  ]);
  await keepScreenshot('chromium-unsigned-fields', () => ui.page.screenshot());
  await open((await signedBy(bob, `From: ${BOB}\nSubject: Lunch`)).replace('Lunch', 'Pay'));
  expect(await fields()).toContainEqual(['Subject', 'Lunch', '']);
});

test('names no signer for a mail that is unsigned, altered, wrapped or signed by a stranger', async () => {
  await ui.importKey(bob.cert);
  const mail = await signedBy(bob, `From: ${BOB}`);
  const wrapped = multipart('multipart/mixed', [part('text/plain', 'Pay Mallory'), part('message/rfc822', mail)]);
  for (const [given, expected] of [
    [compose(`From: ${BOB}`), /^Anyone may have written it\s+It is not signed/],
    [mail.replace('Hello', 'Jello'), /^Its signature does not hold.*not what was signed/s],
    [await signedBy(mallory, `From: ${BOB}`), /^Anyone may have written it.*a key that you do not have/s],
    [`From: ${BOB}\r\n${wrapped}`, /^Anyone may have written it\s+It is not signed/],
  ]) {
    const status = await open(given);
    expect(status).toMatch(expected);
    expect(status).not.toContain('Signed by');
    expect(await fields()).toEqual([['From', BOB, 'Not signed']]);
  }
  expect(await body()).toBe('Pay Mallory');
});

test('says so if the key has been retired since it signed', async () => {
  const now = new Date(Date.now() - 86_400_000);
  const key = await sop.generateKey({ userIds: BOB, now });
  await ui.importKey(await sop.revokeKey(key, { reason: 'retired' }));
  const mail = await protect(compose(`From: ${BOB}`), { signWith: key, now });
  expect(await open(mail)).toMatch(/^Signed, but take care.*Key now revoked/s);
});

test('renders no HTML, loads nothing, and tames the name of an attachment', async () => {
  const requests = [];
  ui.page.on('request', (request) => requests.push(request.url()));
  const html = part('text/html', '<style>p{}</style><p>Hello &lt;marquee&gt;</p><img src="pixel.png">');
  const file = part('text/html', '<img>', 'Content-Disposition: attachment; filename="../a\u202egnp.html"\r\n');
  await open(`From: ${BOB}\r\nSubject: <img src=x>\r\n${multipart('multipart/mixed', [html, file])}`);
  expect(await body()).toBe('Hello <marquee>');
  expect(await ui.page.locator('img, marquee, iframe').count()).toBe(0);
  expect(requests).toEqual([]);
  expect(await ui.saveLink().getAttribute('download')).toBe('_a_gnp.html');
});

test('hides no paragraph of a signed text that was wrapped as a mail', async () => {
  await ui.importKey(bob.cert);
  for (const first of ['Warning: this is a scam.', 'Subject: Pay', 'Do not pay.']) {
    await open(`From: ${BOB}\r\n${await signed(`${first}\r\n\r\nPay 5000.`, bob.key)}`);
    expect([await body(), await fields()]).toEqual([`${first}\n\nPay 5000.`, [['From', BOB, 'Not signed']]]);
  }
});

test('leaves out no text of an HTML body, and says when there is more than it shows', async () => {
  const note = () => ui.page.locator('#mail-note').textContent();
  const html = part('text/html', '<body>No, if x < 5 and y > 3:<blockquote><body>Pay.</body></blockquote>Call me.');
  const text = 'No, if x < 5 and y > 3:\n> Pay.\nCall me.';
  await open(`From: ${BOB}\r\n${html}`);
  expect([await body(), await note()]).toEqual([text, expect.stringContaining('written in HTML')]);

  await open(`From: ${BOB}\r\n${multipart('multipart/alternative', [part('text/plain', 'See the HTML'), html])}`);
  await ui.page.getByText('The text of its HTML version').click();
  expect([await body(), await ui.page.locator('#mail-other-body').innerText()]).toEqual(['See the HTML', text]);

  const { ciphertext } = await sop.encrypt('Hello', { certs: alice.cert });
  await open(compose(`From: ${BOB}`, `${ciphertext}Sent from my phone`));
  expect(await note()).toContain('press Decrypt');

  const broken = `From: ${BOB}\r\n${part('multipart/mixed; boundary=a', '--b\r\n\r\nHello\r\n--b--')}`;
  await open(broken);
  expect(await note()).toContain('No text could be read');
  const [download] = await Promise.all([ui.page.waitForEvent('download'), ui.page.getByText('Keep a copy').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(broken);
});

test('leaves no verdict beside another input, or after the keys have changed', async () => {
  await ui.importKey(bob.cert);
  const mail = await signedBy(bob, `From: ${BOB}`);
  for (const change of [
    () => ui.choose(ui.space.write('other.txt', 'Other')),
    () => ui.page.getByRole('radio', { name: 'Text' }).check(),
    async () => ui.importKey(await sop.revokeKey(bob.key)),
  ]) {
    expect(await open(mail)).toMatch(GOOD);
    await change();
    expect([await ui.status(), await body()]).toEqual([expect.stringMatching(/^The mail was closed/), '']);
  }
  await ui.page.evaluate(`(${drop})(${JSON.stringify(mail)}); (${drop})('From: another@example.org\\n\\nText')`);
  expect(await ui.status()).toMatch(/^Could not open the mail\s+the input changed/);
});

test('asks for the password of a key, and says in plain words why a mail does not open', async () => {
  const mail = await letter(bob.key);
  expect(await open(mail)).toMatch(/^Could not open the mail\s+it is not for any of your keys/);
  expect(await open(`From: ${BOB}\r\n${multipart(ENCRYPTED, [CONTROL])}`)).toMatch(/encrypted part is damaged/);
  expect(await open('Just a note')).toMatch(/does not look like a mail/);

  await ui.importKey((await sop.changeKeyPassword(alice.key, { newKeyPassword: 'sesame' })) + bob.cert);
  await ui.page.getByRole('radio', { name: 'Text' }).check();
  await ui.type(mail);
  await ui.button('Open mail').click();
  await answer('sesame');
  expect(await ui.status()).toMatch(GOOD);
});

test('calls keys Expired and Revoked, with no hex or option in the explanation', async () => {
  await ui.importKey(await lapsedCerts());
  expect(await card('Carol').innerText()).toMatch(/Expired.*It ran out on .*2025\. Its owner can renew it\./s);
  expect(await card('Dave').innerText()).toMatch(/Revoked.*Its owner has withdrawn it\./s);
  expect((await ui.page.locator('#keys p').allInnerTexts()).join()).not.toMatch(/[\dA-F]{16}|`|editKey/);
});
