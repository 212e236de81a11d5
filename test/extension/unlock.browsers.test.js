import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { ALICE, generations, workbench } from './workbench.js';

const ui = workbench();
const { answer, asks, decrypt, importFile, inAnotherPage, remove, report, shows, stored, unlock } = ui;
const alice = await generations({ oldPassword: 'sesame', newPassword: 'barley' });

// First, because Playwright loses its hold on a worker that has been stopped.
test('keeps its worker running while a key is unlocked, and locks the key after an hour', async () => {
  await importFile(alice.older);
  await unlock('sesame');
  const [worker] = ui.page.context().serviceWorkers();
  await worker.evaluate(() => {
    const [{ now }, { getPlatformInfo }] = [Date, chrome.runtime];
    Date.now = () => now() + 3_600_000;
    let beats = 0;
    chrome.runtime.getPlatformInfo = () => beats++;
    globalThis.restore = () => {
      Date.now = now;
      chrome.runtime.getPlatformInfo = getPlatformInfo;
      return beats;
    };
  });
  await shows('Locked');
  expect(await worker.evaluate(() => globalThis.restore())).toBeGreaterThan(0);
  expect(await asks('Sign')).toBe(true);
});

test('unlocks a key once for every action and page, stores and logs nothing of it, and locks it again', async () => {
  const logged = [];
  ui.page.context().on('console', (message) => logged.push(message.text()));
  await importFile(alice.older);
  const everything = async () => [await stored(), await ui.page.evaluate(() => chrome.storage.session.get())];
  const before = await everything();
  await ui.button(`Unlock: ${ALICE}`).click();
  await answer('wrong');
  expect(await answer('sesame')).toContain('That password was wrong');
  await shows('Unlocked');

  await ui.type('hello');
  expect([await asks('Sign'), await asks('Encrypt')]).toEqual([false, false]);
  expect(await decrypt(await ui.output())).toBe('hello');
  expect(await ui.status()).toContain(`Signed by ${ALICE}`);
  expect(await everything()).toEqual(before);
  await inAnotherPage(async () => {
    expect(await decrypt(alice.toOld)).toBe('old');
    await ui.button(`Lock: ${ALICE}`).click();
    await shows('Locked');
  });
  await shows('Locked');
  expect([await asks('Sign'), await asks('Decrypt')]).toEqual([true, true]);
  await inAnotherPage(() => unlock('sesame'));
  await shows('Unlocked');
  expect(logged).toEqual([]);
});

test('asks once for each password of a merged key, and unlocks none of it if one is declined', async () => {
  await importFile(alice.older);
  await importFile(alice.newer);
  await ui.button(`Unlock: ${ALICE}`).click();
  await answer('sesame');
  await ui.page.getByRole('dialog').getByText('This is for its subkey').waitFor();
  await ui.page.keyboard.press('Escape');
  await expect.poll(report, { timeout: 60_000 }).toMatch(/^Could not unlock Alice.*password of each of its parts/);
  expect(await asks('Sign')).toBe(true);

  await unlock('sesame', 'barley');
  expect([await decrypt(alice.toOld), await decrypt(alice.toNew)]).toEqual(['old', 'new']);
});

test('locks a key that an import changes, and no other', async () => {
  await importFile(alice.older);
  await unlock('sesame');
  await importFile(alice.cert + (await sop.generateKey({ userIds: 'Bob' })));
  await shows('Unlocked');
  expect(await decrypt(alice.toOld)).toBe('old');
  await importFile(alice.newer);
  await shows('Locked');
  expect(await decrypt(alice.toNew, 'barley')).toBe('new');
});

test('signs nothing with an unlocked key that another page has revoked', async () => {
  await importFile(alice.older);
  await unlock('sesame');
  await inAnotherPage(async () => importFile(await sop.revokeKey(alice.key, { standalone: true })));
  expect(await ui.press('Sign')).toMatch(/^Could not sign.*revoked/s);
});

test('forgets an unlocked key that is removed', async () => {
  await importFile(alice.older);
  await unlock('sesame');
  await remove();
  expect(await ui.page.evaluate(() => chrome.storage.session.get())).not.toHaveProperty(alice.fingerprint);
  await ui.type(alice.toOld);
  expect(await ui.press('Decrypt')).toMatch(/^Could not decrypt/);
  await importFile(alice.older);
  await shows('Locked');
  expect(await asks('Decrypt')).toBe(true);
});

test('does not unlock a key that is removed while its password is being typed', async () => {
  await importFile(alice.older);
  await ui.button(`Unlock: ${ALICE}`).click();
  await ui.button('Unlock').waitFor();
  await inAnotherPage(remove);
  await answer('sesame');
  await expect.poll(report, { timeout: 60_000 }).toMatch(/^Could not unlock Alice.*changed or removed/);
  await shows('Locked');
});

test('shows a key as locked once the service worker has stopped, and unlocks it again', async () => {
  await importFile(alice.older);
  await unlock('sesame');
  await ui.stopServiceWorker();
  await shows('Locked');
  expect(await asks('Sign')).toBe(true);
  await unlock('sesame');
  expect(await asks('Sign')).toBe(false);
});
