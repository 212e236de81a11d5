import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { primary, rsaKey, subkey } from '../support/handmade.js';
import { join, person, text } from '../support/library.js';
import { alice, BOB, bob, crowd, lapsedCerts, mallory, showsLastKeyAndWork } from './mails.js';
import { keepScreenshot } from './screenshots.js';
import { ALICE, workbench } from './workbench.js';

const ui = workbench();
const choose = (label, { fingerprint }) => ui.page.getByLabel(label).selectOption(fingerprint);
const readers = () => ui.page.getByRole('list', { name: 'Who can read it' }).innerText();
const NOBODY = { fingerprint: '' };

/** Encrypts, and says for each of `people` whether they can read the result. */
async function readableBy(...people) {
  await ui.type('hello');
  expect(await ui.press('Encrypt')).toBe('Encrypted');
  const message = await ui.output();
  const read = ({ key }) =>
    sop.decrypt(message, { keys: key }).then(
      ({ data }) => text(data),
      ({ code }) => code,
    );
  return (await Promise.all(people.map(read))).map((result) => result === 'hello');
}

test("encrypts to several recipients and to the user's own key, and says for whom it is", async () => {
  const eve = await person('Eve', { profile: 'rfc9580' });
  await ui.importKey(alice.key + bob.cert + eve.cert + mallory.cert);
  for (const recipient of [mallory, bob, bob]) {
    await choose('Encrypt to', recipient);
    await ui.button('Add another').click();
  }
  await ui.page.getByRole('button', { name: 'Leave out: Mallory' }).click();
  await choose('Encrypt to', eve);
  expect(await readableBy(alice, bob, eve, mallory)).toEqual([true, true, true, false]);
  expect(await readers()).toMatch(/^For Bob .*\nFor Eve .*\nFor Alice .*Your key$/);

  await ui.importKey(await sop.revokeKey(bob.key));
  expect(await ui.page.locator('#recipients li').count()).toBe(0);
  expect(await readableBy(alice, bob, eve)).toEqual([true, false, true]);
  await ui.press('Sign');
  expect(await ui.page.locator('#readers li').count()).toBe(0);
});

test("takes the signing key as the user's own, and one of theirs if nobody signs", async () => {
  await ui.importKey(alice.key + mallory.key + bob.cert);
  await choose('Encrypt to', bob);
  await choose('Sign as', mallory);
  expect(await readableBy(alice, mallory)).toEqual([false, true]);
  await choose('Sign as', NOBODY);
  expect((await readableBy(alice, mallory)).sort()).toEqual([false, true]);
});

test('warns a user who has no key, and chooses no recipient after a restart', async () => {
  await ui.importKey(bob.cert);
  expect(await readableBy(bob)).toEqual([true]);
  expect(await readers()).toMatch(new RegExp(`^For ${BOB}.*you cannot read it`, 's'));
  await ui.seed(await ui.stored());
  await ui.importKey(alice.key);
  expect(await ui.press('Encrypt')).toMatch(/^Could not encrypt\s+choose whom/);
});

test('makes no key unless its password is typed the same twice', async () => {
  await ui.button('New key').click();
  const dialog = ui.page.getByRole('dialog');
  await dialog.getByLabel('User ID').fill(ALICE);
  await dialog.getByLabel('Password').fill('sesame');
  for (const repeated of ['', 'sesamy']) {
    await dialog.getByLabel('Type it again').fill(repeated);
    await ui.button('Make key').click();
    expect(await dialog.locator('.problem').innerText()).toContain('passwords differ');
  }
  expect(await ui.stored()).toEqual({});
  await dialog.getByLabel('Type it again').fill('sesame');
  await ui.button('Make key').click();
  await ui.unlock('sesame');
});

test('names an old key, marks the name as unchecked, and does not call the key useless', async () => {
  const [owner, sub] = [rsaKey(), rsaKey()];
  const options = { secret: true, hash: 'sha1' };
  const key = join(primary(owner, options), subkey(owner, sub, { ...options, usage: 12 }));
  const certs = await sop.extractCert(key);
  const { ciphertext } = await sop.encrypt('old mail', { certs, allow: ['sha1-self-signatures'] });
  expect(await ui.importFile(key)).toBe('Added Handmade (unchecked).');
  const card = await ui.card('Handmade (unchecked)').innerText();
  expect(card).toMatch(/It cannot sign or receive new messages.*may still open with it/s);
  expect(card).not.toMatch(/cannot be used|Unusable/);
  expect(await ui.decrypt(ciphertext)).toBe('old mail');
  await keepScreenshot('chromium-old-key', () => ui.page.screenshot());
});

test('keeps the work area in view beside thirty keys', async () => {
  await ui.importKey(alice.key + bob.cert + (await lapsedCerts()) + (await crowd()));
  expect(await ui.page.locator('#keys li').count()).toBe(30);
  expect(await ui.page.evaluate(showsLastKeyAndWork)).toBe(true);
  for (const index of [1, 2, 3]) {
    await ui.page.getByLabel('Encrypt to').selectOption({ index });
    await ui.button('Add another').click();
  }
  expect(await readableBy(alice, bob)).toEqual([true, true]);
  await keepScreenshot('chromium-recipients', () => ui.page.screenshot());
});
