import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { person, text } from '../support/library.js';
import { ALICE, workbench } from './workbench.js';

const ui = workbench();

async function roundTrip(message) {
  await ui.type(message);
  expect(await ui.press('Encrypt')).toBe('Encrypted');
  expect(await ui.output()).toMatch(/^-----BEGIN PGP MESSAGE-----/);
  await ui.button('Use as input').click();
  const status = await ui.press('Decrypt');
  expect(await ui.output(), status).toBe(message);
  return status;
}

test.each(['compatibility', 'rfc9580', 'rfc9980'])('makes a %s key, and shows who signed', async (profile) => {
  await ui.makeKey(ALICE, { profile });
  expect(await roundTrip('Grüße 🔐')).toContain(`Signed by ${ALICE}`);
});

test('encrypts to an imported certificate', async () => {
  const bob = await person('Bob');
  await ui.importKey(bob.cert);
  await ui.type('for Bob');
  expect(await ui.press('Sign')).toMatch(/^Could not sign\s+choose a key/);
  await ui.press('Encrypt');
  expect(text((await sop.decrypt(await ui.output(), { keys: bob.key })).data)).toBe('for Bob');
});

test('keeps a secret when its certificate is imported, refuses junk, and removes a key', async () => {
  const alice = await person('Alice');
  await ui.importKey(alice.key);
  await ui.importKey(alice.cert);
  await roundTrip('still mine');

  await ui.button('Import').click();
  await ui.page.getByLabel('Paste it').fill('not a key');
  await ui.button('Import key').click();
  await ui.page.getByRole('dialog').getByText('the import:').waitFor();
  await ui.page.keyboard.press('Escape');

  ui.page.once('dialog', (dialog) => dialog.accept());
  await ui.button(`Remove: ${ALICE}`).click();
  await ui.page.getByText('No keys yet').waitFor();
  expect(await ui.page.evaluate(() => chrome.storage.local.get())).toEqual({});
});

test('signs and verifies text, and shows nothing of a forgery', async () => {
  await ui.makeKey(ALICE);
  await ui.type('Pay 10 euros');
  await ui.press('Sign');
  const signed = await ui.output();
  await ui.type(signed);
  expect(await ui.press('Verify')).toContain(`Signed by ${ALICE}`);
  expect((await ui.output()).trim()).toBe('Pay 10 euros');

  await ui.type(signed.replace('10 euros', '99 euros'));
  expect(await ui.press('Verify')).toMatch(/^Could not verify/);
  expect(await ui.output()).toBe('');
});

test('warns of an unsigned message and of a stranger, and withholds one whose signature is bad', async () => {
  const [alice, mallory] = [await person('Alice'), await person('Mallory')];
  await ui.importKey(alice.key);
  const decrypt = async (options) => {
    await ui.type((await sop.encrypt('hello', { certs: alice.cert, ...options })).ciphertext);
    return ui.press('Decrypt');
  };
  expect(await decrypt({})).toMatch(/anyone may have written it\s+It is not signed/);
  expect(await decrypt({ signWith: mallory.key })).toMatch(/anyone may have written it\s+It claims a signature/);
  const tomorrow = new Date(Date.now() + 86_400_000);
  expect(await decrypt({ signWith: alice.key, now: tomorrow })).toMatch(/^Could not decrypt\s+its signature/);
  expect(await ui.output()).toBe('');
});

test('asks for a password until it is right, or is declined', async () => {
  await ui.makeKey(ALICE, { password: 'sesame' });
  await ui.type('locked');
  const field = ui.page.getByRole('dialog').getByLabel(`Password for ${ALICE}`);
  await ui.button('Sign').click();
  await field.fill('wrong');
  await field.press('Enter');
  await ui.page.getByText('That password was wrong').waitFor();
  await field.fill('sesame');
  await field.press('Enter');
  expect(await ui.status()).toBe('Signed');

  await ui.button('Sign').click();
  await field.press('Escape');
  expect(await ui.status()).toMatch(/^Could not sign/);
});

test('shows markup in User IDs and plaintext as text', async () => {
  const markup = '<img src=x><marquee>Eve</marquee>';
  await ui.importKey(await sop.generateKey({ userIds: `${markup}\u202e` }));
  expect(await roundTrip(`</textarea>${markup}`)).toContain(`Signed by ${markup}\ufffd`);
  expect(await ui.page.getByRole('list', { name: 'Keys' }).innerText()).toContain(markup);
  expect(await ui.page.locator('img, marquee').count()).toBe(0);
});

test('draws the packets as a tree beside their bytes', async () => {
  await ui.makeKey(ALICE);
  await roundTrip('hello');
  const items = ui.page.getByRole('treeitem');
  const tree = await items.evaluateAll((all) => all.map((item) => `${item.ariaLevel} ${item.firstChild.textContent}`));
  expect(tree).toEqual([
    '1 Session key for a recipient',
    '1 Encrypted data',
    '2 One-pass signature',
    '2 Literal data',
    '2 Signature',
    '2 Integrity check',
  ]);

  const fields = ui.page.getByRole('list', { name: 'Fields' }).getByRole('listitem');
  const bytesOf = (name) =>
    fields
      .filter({ has: ui.page.getByText(name, { exact: true }) })
      .locator('code')
      .first()
      .innerText();
  expect([await bytesOf('CTB'), await bytesOf('version')]).toEqual(['c1', '03']);
  const colours = await fields.evaluateAll((all) => all.map((field) => getComputedStyle(field).backgroundColor));
  expect(colours.filter((colour, index) => colour === colours[index - 1])).toEqual([]);
  await items.nth(3).click();
  expect(await bytesOf('body')).toBe('68 65 6c 6c 6f');
  await items.nth(4).click();
  expect(await bytesOf('version')).toBe('04');
});

test('draws no byte of a secret key', async () => {
  await ui.type((await person('Alice')).key);
  await ui.press('Inspect');
  expect(await ui.page.getByRole('treeitem', { selected: true }).innerText()).toContain('Secret key');
  const drawn = await ui.page.getByRole('list', { name: 'Fields' }).locator('code').allInnerTexts();
  expect(drawn.length).toBeGreaterThan(0);
  expect(drawn.filter((bytes) => !bytes.startsWith('··'))).toEqual([]);
});

test('works by keyboard alone', async () => {
  const { keyboard } = ui.page;
  async function tabTo(target, key = 'Tab') {
    for (let presses = 0; presses < 30; presses++) {
      await keyboard.press(key);
      if (await target.evaluate((it) => it === document.activeElement)) return;
    }
    expect.unreachable(`the keyboard never reaches ${target}`);
  }
  await tabTo(ui.button('New key'));
  await keyboard.press('Enter');
  await keyboard.type(`${ALICE}\n`);
  await ui.page.getByRole('dialog').waitFor({ state: 'hidden' });
  await tabTo(ui.page.getByLabel('Input text'));
  await keyboard.type('no mouse');
  await tabTo(ui.button('Encrypt'));
  await keyboard.press('Enter');
  await ui.status();
  expect(await ui.page.locator(':focus').innerText()).toBe('Encrypt');
  await tabTo(ui.button('Use as input'));
  await keyboard.press('Enter');
  await tabTo(ui.button('Decrypt'));
  await keyboard.press('Space');
  await ui.status();
  expect(await ui.output()).toBe('no mouse');

  await tabTo(ui.page.getByRole('treeitem').first());
  await keyboard.press('ArrowDown');
  expect(await ui.page.getByRole('treeitem', { selected: true }).innerText()).toContain('Encrypted data');
  await tabTo(ui.page.getByRole('radio', { name: 'Text' }), 'Shift+Tab');
  await keyboard.press('ArrowRight');
  await tabTo(ui.page.getByLabel('Input file'));
});

test('keeps working after its service worker is stopped', async () => {
  await ui.makeKey(ALICE);
  await roundTrip('before');
  await ui.stopServiceWorker();
  expect(await roundTrip('after')).toContain(`Signed by ${ALICE}`);
});

test('says so if the service worker is stopped during a request', async () => {
  await ui.makeKey(ALICE, { password: 'sesame' });
  await ui.button('Sign').click();
  await ui.button('Unlock').waitFor();
  await ui.stopServiceWorker();
  expect(await ui.status()).toContain('the browser interrupted the extension');
  await ui.button('Sign').click();
  await ui.page.getByLabel(`Password for ${ALICE}`).fill('sesame');
  expect(await ui.press('Unlock')).toBe('Signed');
});
