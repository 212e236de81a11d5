import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { MiB } from '../support/library.js';
import { firefoxWorkbench } from './firefox.js';
import {
  alice,
  BOB,
  BODY,
  bob,
  compose,
  crowd,
  drop,
  lapsedCerts,
  letter,
  mallory,
  showsLastKeyAndWork,
} from './mails.js';
import { keepScreenshot } from './screenshots.js';

const ui = firefoxWorkbench();

test('opens a dropped mail, shows who signed it, and saves its attachment', async () => {
  await ui.importKey(alice.key + bob.cert + (await lapsedCerts()) + (await crowd()));
  expect(await ui.text('#keys')).toMatch(/Carol.*Expired.*Dave.*Revoked/s);
  await ui.evaluate(drop, await letter(bob.key));
  expect(await ui.status()).toMatch(new RegExp(`^Signed by the sender\\s+Signed by ${BOB}`));
  expect((await ui.text('#mail-body')).trim()).toBe(BODY);
  await keepScreenshot('firefox', ui.screenshot);
  expect(String(await ui.save('#attachments a', 'figures.csv'))).toBe('1,2,3');
});

test('keeps the work area in view beside thirty keys, and opens an embedded message', async () => {
  await ui.importKey(alice.key + bob.cert + (await lapsedCerts()) + (await crowd()));
  expect(await ui.evaluate(showsLastKeyAndWork)).toBe(true);
  const { ciphertext } = await sop.encrypt('Inside', { certs: alice.cert, signWith: bob.key });
  await ui.evaluate(drop, compose(`From: ${BOB}`, `Hello\n${ciphertext}Sent from my phone`));
  expect(await ui.status()).toContain('It holds an encrypted message');
  await keepScreenshot('firefox-embedded', ui.screenshot);
  expect(await ui.press('#embedded button')).toContain(`Signed by ${BOB}`);
  expect(await ui.text('#mail-body')).toBe('Inside');
});

test('warns if the signer is not the sender', async () => {
  await ui.importKey(alice.key + bob.cert + mallory.cert);
  await ui.choose(ui.space.write('forged.eml', await letter(mallory.key)));
  expect(await ui.status()).toMatch(/^The signer does not match the sender.*bob@example.org.*Signed by Mallory/s);
  await keepScreenshot('firefox-warning', ui.screenshot);
});

test('shows HTML only as text', async () => {
  await ui.evaluate(drop, compose(`From: ${BOB}\nContent-Type: text/html`, '<marquee>Hello</marquee><img src=x>'));
  expect(await ui.status()).toMatch(/^Anyone may have written it/);
  expect([await ui.text('#mail-body'), await ui.has('img, marquee')]).toEqual(['Hello', false]);
});

test('makes a key, encrypts and decrypts text with it, and draws the packets', async () => {
  await ui.click('#new-key');
  await ui.type('#new-key-form [name=userId]', BOB);
  await ui.click('#new-key-form [type=submit]');
  await ui.waitFor('#new-key-dialog:not([open])');
  await ui.type('#text', 'Grüße');
  expect(await ui.press('#encrypt')).toBe('Encrypted');
  await ui.click('#reuse');
  expect(await ui.press('#decrypt')).toContain(`Signed by ${BOB}`);
  expect(await ui.evaluate(() => document.querySelector('#output').value)).toBe('Grüße');
  expect(await ui.text('#tree')).toContain('Literal data');
  await keepScreenshot('firefox-text', ui.screenshot);
});

test('streams a file, and saves it', async () => {
  const content = randomBytes(8 * MiB);
  await ui.importKey(alice.key);
  await ui.choose(ui.space.write('film.mkv', content));
  expect(await ui.press('#encrypt')).toBe('Encrypted');
  const { data } = await sop.decrypt(await ui.save('#save', 'film.mkv.pgp'), {
    keys: alice.key,
    verifyWith: alice.cert,
  });
  expect(content.equals(data)).toBe(true);
});

test('keeps a key unlocked until its background page is stopped, and then asks for the password', async () => {
  await ui.importKey(await sop.changeKeyPassword(alice.key, { newKeyPassword: 'sesame' }));
  await ui.click('[aria-label^=Unlock]');
  await ui.answer('sesame');
  await ui.shows('#keys', 'Unlocked');
  // Firefox ends a background page that has been idle for 30 seconds.
  await setTimeout(35_000);
  expect(await ui.text('#keys')).toContain('Unlocked');
  expect(await ui.press('#sign')).toBe('Signed');

  await ui.stopBackground();
  await ui.shows('#keys', 'Locked');
  await ui.click('#sign');
  await ui.answer('sesame');
  expect(await ui.status()).toBe('Signed');
});
