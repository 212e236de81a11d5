import * as sop from 'sop-wasm';
import { beforeEach, expect, test } from 'vitest';
import { encrypted, multipart, part, signed } from '../support/mail.js';
import { alice, BOB, bob, drop, mallory } from './mails.js';
import { keepScreenshot } from './screenshots.js';
import { workbench } from './workbench.js';

const ui = workbench();
beforeEach(() => ui.importKey(alice.key + bob.cert));

const shown = async (id) => (await ui.page.locator(id).textContent()).trim();
const listed = () => ui.page.getByRole('list', { name: 'Embedded messages' }).getByRole('button').allInnerTexts();
const mixed = (...parts) => multipart('multipart/mixed', parts);
const toAlice = async (data, options) => (await sop.encrypt(data, { certs: alice.cert, ...options })).ciphertext;

async function open(content) {
  await ui.page.evaluate(drop, `From: ${BOB}\r\n${content}`);
  return ui.status();
}

test('lists each embedded message, and opens it by itself with its own verdict', async () => {
  const cleartext = await sop.inlineSign('Third', { keys: bob.key, as: 'clearsigned' });
  const status = await open(
    mixed(
      part('text/html', '<p>Outside</p><img src="pixel.png?'),
      part('text/plain', await toAlice('First', { signWith: bob.key })),
      await encrypted(part('text/plain', 'Second'), { certs: alice.cert }),
      part('text/plain', cleartext),
      await signed(part('text/plain', 'Fourth'), bob.key),
      part('text/plain', cleartext.replace('Third', 'Forged')),
      part('text/plain', await toAlice('Sixth', { certs: mallory.cert })),
    ),
  );
  expect(status).toMatch(/^Anyone may have written it.*It holds an encrypted message/s);
  expect((await ui.page.getByRole('status').boundingBox()).y).toBeGreaterThan(0);
  await keepScreenshot('chromium-embedded', () => ui.page.screenshot());
  const cases = [
    ['encrypted', /^Its signature is good\s+Signed by Bob.*It was encrypted/s, 'First'],
    ['encrypted', /^Anyone may have written it.*It was encrypted/s, 'Second'],
    ['signed', /^Its signature is good\s+Signed by Bob.*It was not encrypted/s, 'Third'],
    ['signed', /^Its signature is good\s+Signed by Bob.*It was not encrypted/s, 'Fourth'],
    ['signed', /^Could not open the embedded message\s+the content is not what was signed/, ''],
    ['encrypted', /^Could not open the embedded message\s+it is not for any of your keys/, ''],
  ];
  expect(await listed()).toHaveLength(cases.length);
  for (const [index, [kind, verdict, text]] of cases.entries()) {
    expect(await ui.press(`Open ${kind} message ${index + 1}`)).toMatch(verdict);
    const rest = [await shown('#mail-other-body'), await shown('#mail-fields'), await listed()];
    expect([await shown('#mail-body'), ...rest]).toEqual([text, '', '', []]);
    if (index === 0) await keepScreenshot('chromium-embedded-opened', () => ui.page.screenshot());
    expect(await ui.press('Open mail')).toBe(status);
  }
});

test("lends a mail's signature to no embedded message, and saves one that is a file", async () => {
  const data = Uint8Array.of(0, 255, 1);
  const file = part('application/octet-stream; name="../plan.pdf.pgp"', await toAlice(data));
  expect(await open(await signed(mixed(part('text/plain', 'Hello'), file), bob.key))).toMatch(/^Signed by the sender/);
  expect(await ui.press('Open encrypted message 1')).toMatch(/^Anyone may have written it\s+It is not signed/);
  expect(await ui.page.locator('#mail-scope').isVisible()).toBe(true);
  expect([await ui.save('saved'), ...ui.space.read('saved')]).toEqual(['_plan.pdf', ...data]);
});

test('reads text in the character set that the mail states, and says that this is not signed', async () => {
  const inline = part('text/plain; charset=koi8-r', await toAlice(Uint8Array.of(0xc4, 0xc1), { signWith: bob.key }));
  const expected = ['да', expect.stringContaining('read as koi8-r, which is not signed')];
  await open(inline);
  expect([await shown('#mail-body'), await shown('#mail-note')]).toEqual(expected);
  await open(mixed(inline));
  await ui.press('Open encrypted message 1');
  expect([await shown('#mail-body'), await shown('#mail-note')]).toEqual(expected);
});

test('says so if the search for embedded messages stopped at a limit', async () => {
  let content = part('text/plain', 'Hello');
  for (let depth = 0; depth < 100; depth++) content = mixed(content);
  await open(content);
  expect(await shown('#mail-note')).toContain('it may hold more messages');
});
