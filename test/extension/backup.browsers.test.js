import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { packet } from '../support/forge.js';
import { inVersion } from '../support/handmade.js';
import { join, person, utf8 } from '../support/library.js';
import { split } from '../support/tamper.js';
import { ALICE, generations, workbench } from './workbench.js';

const ui = workbench();
const { backUp, card, decrypt, importFile, seed, stored, unlock } = ui;
const listed = () => ui.page.getByRole('list', { name: 'Keys' }).innerText();

/** What version 0.1.0 stored after importing `sources` in turn. This is its code, as its library answered it. */
async function storedByFirstRelease(...sources) {
  const items = {};
  for (const source of sources) {
    const [info] = await sop.inspectCerts(source);
    // It saw no secret in a key that it could not read.
    const [fingerprint, secret] = [info.fingerprint, info.secret && info.primaryKey !== null];
    const known = items[fingerprint];
    const armored = await sop.armor(source);
    const cert = secret ? await sop.extractCert(armored) : armored;
    items[fingerprint] = {
      cert: known ? await sop.mergeCerts(known.cert, { updates: cert }) : cert,
      key: secret ? armored : known?.key,
    };
  }
  return JSON.parse(JSON.stringify(items));
}

/** Backs up, empties the profile, starts the worker anew, and imports the backup. */
async function restore() {
  const backup = await backUp();
  await ui.page.evaluate(() => chrome.storage.session.clear());
  await ui.stopServiceWorker();
  await seed({});
  expect(await importFile(backup)).toMatch(/^Added/);
}

test('restores everything from a backup, with its passwords, even if it was made while unlocked', async () => {
  const alice = await generations({ oldPassword: 'sesame', newPassword: 'barley' });
  const [bob, carol] = [await person('Bob'), await person('Carol', { profile: 'rfc9980' })];
  const dave = await person('Dave', { profile: 'rfc9580' });
  const revocations = [bob, dave].map(({ key }) => sop.revokeKey(key, { standalone: true }));
  for (const source of [alice.older, alice.newer, bob.cert, carol.key, dave.key, ...revocations]) {
    await importFile(await source);
  }
  const [items, list] = [await stored(), await listed()];
  await unlock('sesame', 'barley');
  await restore();
  expect(await stored()).toEqual(items);
  expect(await listed()).toBe(list);
  expect([await decrypt(alice.toOld, 'sesame'), await decrypt(alice.toNew, 'barley')]).toEqual(['old', 'new']);
});

test('says so if there is nothing to back up', async () => {
  await ui.button('Back up').click();
  await ui.button('Save backup').click();
  const problem = ui.page.getByRole('dialog').locator('.problem');
  await expect.poll(() => problem.innerText()).toContain('there are no keys to back up');
});

test('opens what version 0.1.0 stored without changing it, and backs up all of it', async () => {
  const [alice, bob, carol] = [
    await generations({ newPassword: 'sesame' }),
    await person('Bob'),
    await person('Carol'),
  ];
  // Only Carol's stored certificate knows that her key is revoked, and only Dave's that his has been renewed.
  const dave = await person('Dave', { now: new Date('2020-01-01'), expires: new Date('2021-01-01') });
  const renewed = await sop.extractCert(await sop.editKey(dave.key, { expires: new Date(Date.now() + 86_400_000) }));
  const sources = [alice.newer, bob.cert, carol.key, await sop.revokeKey(carol.key), dave.key, renewed];
  const items = await storedByFirstRelease(...sources);
  await seed(items);
  const list = await listed();
  expect(await card('Carol').innerText()).toContain('Revoked');
  await unlock('sesame');
  expect([await decrypt(alice.toOld), await decrypt(alice.toNew)]).toEqual(['old', 'new']);
  await ui.page.getByLabel('Sign as').selectOption(dave.fingerprint);
  expect(await ui.press('Sign')).toBe('Signed');
  expect(await importFile(alice.older)).toContain(`Nothing new for ${ALICE}. But a secret that is stored already`);
  expect(await stored()).toEqual(items);

  await restore();
  expect(await listed()).toBe(list);
  expect((await sop.inspectCerts((await stored())[carol.fingerprint].key))[0].revoked).toBe(true);
});

test.each(['certificate', 'key'])('restores a backup with a version 5 %s that version 0.1.0 stored', async (kind) => {
  const alice = await person('Alice');
  const { body } = inVersion(5, (await split(alice.cert))[0]);
  const five = join(packet(kind === 'key' ? 5 : 6, body), packet(13, utf8('Five')));
  const items = await storedByFirstRelease(alice.key, five);
  await seed(items);
  await restore();
  expect(await stored()).toEqual(items);
  expect(await ui.button('Copy certificate: Five (unchecked)').count()).toBe(kind === 'key' ? 0 : 1);
  expect(await importFile(await backUp())).toMatch(/^Nothing new/);
});
