import { createHash, randomBytes } from 'node:crypto';
import { appendFileSync, createReadStream, truncateSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { beforeEach, expect, test } from 'vitest';
import { MiB, person } from '../support/library.js';
import { workbench } from './workbench.js';

const ui = workbench();
const { space } = ui;
const alice = await person('Alice');
const SIGNED = 'Signed by Alice <alice@example.org>';
beforeEach(() => ui.importKey(alice.key));

async function digestOf(name) {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(space.path(name))) hash.update(chunk);
  return hash.digest('hex');
}

const progressShows = () => ui.page.waitForFunction(() => document.querySelector('progress').value > 0);
const scratchEmpties = () => expect.poll(ui.scratchSize, { timeout: 60_000 }).toBe(0);

test('encrypts a dropped file, and leaves nothing of it behind a closed page', async () => {
  const dataTransfer = await ui.page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.of(0, 255, 1)], 'dropped.bin'));
    return transfer;
  });
  await ui.page.dispatchEvent('main', 'drop', { dataTransfer });
  await ui.press('Encrypt');
  expect(await ui.save('dropped')).toBe('dropped.bin.pgp');
  const { data } = await sop.decrypt(space.read('dropped'), { keys: alice.key, verifyWith: alice.cert });
  expect([...data]).toEqual([0, 255, 1]);

  expect(await ui.scratchSize()).toBeGreaterThan(0);
  await ui.page.close();
  await ui.open();
  await scratchEmpties();
});

test('signs a file, and verifies it with its signature', async () => {
  await ui.choose(space.write('contract.pdf', randomBytes(MiB)));
  await ui.press('Sign');
  expect(await ui.save('contract.pdf.sig')).toBe('contract.pdf.sig');
  await ui.choose('contract.pdf.sig', 'contract.pdf');
  expect(await ui.press('Verify')).toContain(SIGNED);
  await ui.choose(space.write('other.pdf', 'other'), 'contract.pdf.sig');
  expect(await ui.press('Verify')).toMatch(/^Could not verify/);
});

test('never names a download as the message says', async () => {
  const literal = { filename: '../../.bashrc' };
  await ui.choose(space.write('note.txt.gpg', (await sop.encrypt('hi', { certs: alice.cert, literal })).ciphertext));
  await ui.press('Decrypt');
  expect(await ui.save('note')).toBe('note.txt');
});

test('offers and keeps nothing of a damaged file', async () => {
  // Larger than the hold-back, so some of it is written before the damage is found.
  const { ciphertext } = await sop.encrypt(randomBytes(40 * MiB), { certs: alice.cert, armor: false });
  ciphertext[ciphertext.length - 100] ^= 1;
  await ui.choose(space.write('damaged.pgp', ciphertext));
  expect(await ui.press('Decrypt')).toMatch(/^Could not decrypt/);
  expect(await ui.saveLink().count()).toBe(0);
  await scratchEmpties();
});

test('cancels, discards the output, and goes on working', async () => {
  // Sparse, and too large to finish first.
  truncateSync(space.path(space.write('huge', '')), 4096 * MiB);
  await ui.choose('huge');
  await ui.button('Encrypt').click();
  await progressShows();
  expect(await ui.saveLink().count()).toBe(0);
  expect(await ui.scratchSize()).toBeGreaterThan(0);
  expect(await ui.press('Cancel')).toBe('Cancelled');
  expect(await ui.saveLink().count()).toBe(0);
  await scratchEmpties();

  await ui.choose(space.write('small', 'small'));
  expect(await ui.press('Encrypt')).toBe('Encrypted');
});

test('round-trips 500 MiB, with a service worker stop in between', { timeout: 900_000 }, async () => {
  for (let part = 0; part < 50; part++) appendFileSync(space.path('film.mkv'), randomBytes(10 * MiB));
  await ui.choose('film.mkv');
  expect(await ui.press('Encrypt')).toBe('Encrypted');
  await ui.save('film.mkv.pgp');
  await ui.stopServiceWorker();

  await ui.choose('film.mkv.pgp');
  await ui.button('Decrypt').click();
  await progressShows();
  expect(await ui.saveLink().count()).toBe(0);
  expect(await ui.status()).toContain(SIGNED);
  expect(await ui.save('restored')).toBe('film.mkv');
  expect(await digestOf('restored')).toBe(await digestOf('film.mkv'));
});
