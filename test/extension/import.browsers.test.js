import * as sop from 'sop-wasm';
import { expect, onTestFinished, test } from 'vitest';
import { packet } from '../support/forge.js';
import { gnupg } from '../support/gnupg.js';
import { join, person } from '../support/library.js';
import { ALICE, generations, workbench } from './workbench.js';

const ui = workbench();
const { answer, card, decrypt, importFile, inAnotherPage, stored } = ui;
const BOB = 'Bob <bob@example.org>';
const revocationOf = (key, options) => sop.revokeKey(key, { standalone: true, ...options });
const isRevoked = async (certOrKey) => (await sop.inspectCerts(certOrKey))[0].revoked;

async function forgedRevocation(key) {
  const bytes = await revocationOf(key, { armor: false });
  bytes[bytes.length - 5] ^= 1;
  return bytes;
}

test.each([
  ['newer', 'older', `Nothing new for ${ALICE}.`],
  ['older', 'newer', `Updated ${ALICE}.`],
])('loses no secret subkey if the %s copy of a key is followed by the %s', async (first, second, report) => {
  const alice = await generations();
  expect(await importFile(alice[first])).toBe(`Added ${ALICE}.`);
  expect(await importFile(alice[second])).toBe(report);
  expect([await decrypt(alice.toOld), await decrypt(alice.toNew)]).toEqual(['old', 'new']);
});

test('keeps each subkey under its own password, and says which one it asks about', async () => {
  const alice = await generations({ oldPassword: 'before', newPassword: 'after' });
  await importFile(alice.older);
  await importFile(alice.newer);
  expect(await decrypt(alice.toOld, 'before')).toBe('old');
  await ui.type(alice.toNew);
  await ui.button('Decrypt').click();
  expect((await answer('after')).replaceAll(' ', '')).toContain(alice.added.keyId);
  await ui.status();
  expect(await ui.output()).toBe('new');
});

test('keeps the password of a stored key when a copy without one is imported', async () => {
  const alice = await generations({ oldPassword: 'sesame' });
  await importFile(alice.older);
  const before = await stored();
  expect(await importFile(alice.key)).toContain('was kept as it is, with its password');
  expect(await stored()).toEqual(before);
  await importFile(alice.newer);
  expect(await card(ALICE).innerText()).toContain('Some of its secrets have no password');
});

test('updates a stored key with its certificate, and a stored certificate with its key', async () => {
  const alice = await generations();
  const renamed = await sop.editKey(alice.newer, { addUserIds: 'Work', addSubkeys: 'sign' });
  for (const order of [
    [alice.older, await sop.extractCert(renamed)],
    [await sop.extractCert(renamed), alice.older],
  ]) {
    await ui.page.evaluate(() => chrome.storage.local.clear());
    await importFile(order[0]);
    expect(await importFile(order[1])).toMatch(/^Updated/);
    const { key, cert } = (await stored())[alice.fingerprint];
    for (const part of [key, cert]) expect((await sop.inspectCerts(part))[0].userIds).toContain('Work');
    expect(await decrypt(alice.toOld)).toBe('old');
    // The newest signing subkey has no secret here.
    await ui.page.getByLabel('Sign as').selectOption(alice.fingerprint);
    expect(await ui.press('Sign')).toBe('Signed');
  }
});

test.each(['armored', 'binary'])('imports a keyring that is %s', async (form) => {
  const [alice, bob, carol] = [await generations(), await person('Bob'), await person('Carol', { profile: 'rfc9580' })];
  const parts = [alice.older, bob.cert, carol.key, alice.newer, carol.cert];
  const keyring =
    form === 'armored' ? parts.join('\n') : join(...(await Promise.all(parts.map((part) => sop.dearmor(part)))));
  expect(await importFile(keyring)).toBe(`Added ${ALICE}, ${BOB}, Carol <carol@example.org>.`);
  const items = await stored();
  expect(Object.keys(items)).toHaveLength(3);
  expect([alice, bob, carol].map(({ fingerprint }) => 'key' in items[fingerprint])).toEqual([true, false, true]);
  expect(await decrypt(alice.toNew)).toBe('new');
});

test.each([
  ['cert', 'compatibility'],
  ['key', 'compatibility'],
  ['key', 'rfc9580'],
])('applies a revocation to a stored %s (%s), for good', async (part, profile) => {
  const alice = await person('Alice', { profile });
  const { ciphertext } = await sop.encrypt('old mail', { certs: alice.cert });
  await importFile(alice[part]);
  const revocation = await revocationOf(alice.key);
  expect(await importFile(revocation)).toBe(`Revoked ${ALICE}.`);
  expect(await importFile(revocation)).toBe(`Nothing new for ${ALICE}.`);
  await importFile(alice.key);
  expect(await card(ALICE).innerText()).toContain('Revoked');
  expect(await ui.page.locator('#recipient option, #signer option').allInnerTexts()).toEqual(['Nobody', 'Nobody']);
  const { key, cert } = (await stored())[alice.fingerprint];
  expect([await isRevoked(key), await isRevoked(cert)]).toEqual([true, true]);
  expect(await decrypt(ciphertext)).toBe('old mail');
});

test.each(['before', 'after'])("applies a revocation that stands %s someone else's key", async (place) => {
  const [alice, bob] = [await person('Alice'), await person('Bob')];
  await importFile(alice.key);
  const parts = [await revocationOf(alice.key), bob.key];
  expect(await importFile((place === 'before' ? parts : parts.reverse()).join(''))).toBe(
    `Revoked ${ALICE}. Added ${BOB}.`,
  );
  expect(await isRevoked((await stored())[alice.fingerprint].key)).toBe(true);
});

test('warns of a revocation in a keyring that does nothing', async () => {
  const [alice, bob] = [await person('Alice'), await person('Bob')];
  const unmatched = 'the revocation matches no stored key; import that key first';
  expect(await importFile(bob.cert + (await revocationOf(alice.key)))).toBe(`Added ${BOB}. But ${unmatched}.`);
  const forged = join(await sop.dearmor(alice.cert), await forgedRevocation(alice.key));
  expect(await importFile(forged)).toMatch(/^Added Alice.* But the revocation for Alice.* is damaged or forged/);
});

test('leaves out a version 3 key, and says so', async () => {
  const three = packet(6, [3, 0, 0, 0, 1, 0, 0, 1, 0, 8, 0xff, 0, 2, 3]);
  expect(await importFile(three)).toBe('Refused: the import: its keys are damaged, or too old to read');
  const keyring = join(three, await sop.dearmor((await person('Bob')).cert));
  expect(await importFile(keyring)).toMatch(/^Added Bob.* But some keys .* were left out/);
  expect(Object.keys(await stored())).toHaveLength(1);
});

test('leaves storage as it was when an import fails, and names no secret', async () => {
  const [alice, bob, carol] = [await generations(), await person('Bob'), await person('Carol')];
  await importFile(alice.older);
  const before = await stored();
  const [newer, bobs] = [await sop.dearmor(alice.newer), await sop.dearmor(bob.key)];
  const unmatched = /^Refused: the revocation matches no stored key/;
  for (const [content, expected] of [
    ['', /^Refused: the import: /],
    [join(newer, bobs.subarray(0, -20)), /^Refused: the import: it is damaged or cut short/],
    [alice.newer + bob.key.slice(0, 400), /^Refused: the import: it is damaged or cut short/],
    [alice.newer + alice.toOld, /^Refused: the import: .*message/],
    [await revocationOf(carol.key), unmatched],
    [(await revocationOf(alice.key)) + (await revocationOf(carol.key)), unmatched],
    [await forgedRevocation(alice.key), /^Refused: the revocation for Alice.* is damaged or forged/],
  ]) {
    const said = await importFile(content);
    expect(said).toMatch(expected);
    expect(said).not.toMatch(/[\w+/]{24}/);
    expect(await stored()).toEqual(before);
  }
});

test('stores nothing of an import that is cancelled, and loses nothing when two pages import at once', async () => {
  const alice = await generations();
  const other = await sop.editKey(alice.key, { addSubkeys: 'sign' });
  const begin = async (key) => {
    await ui.button('Import').click();
    await ui.page.getByLabel('Paste it').fill(key);
    await ui.button('Import key').click();
  };
  const waiting = (count) =>
    expect.poll(() => ui.page.evaluate(async () => (await navigator.locks.query()).pending.length)).toBe(count);
  // Holds the imports back until all three have been asked for.
  await ui.page.evaluate(() => {
    navigator.locks.request('storage', () => new Promise((resolve) => (globalThis.release = resolve)));
  });
  await begin((await person('Bob')).key);
  await waiting(1);
  await ui.button('Cancel').click();
  await begin(alice.newer);
  const first = ui.page;
  await inAnotherPage(async () => {
    await begin(other);
    await waiting(3);
    await first.evaluate(() => globalThis.release());
    await ui.page.getByRole('dialog').waitFor({ state: 'hidden' });
  });
  const items = await stored();
  expect(Object.keys(items)).toEqual([alice.fingerprint]);
  const [{ subkeys }] = await sop.inspectCerts(items[alice.fingerprint].key);
  expect(subkeys.map(({ secret }) => secret)).toEqual(Array(4).fill('unlocked'));
});

test('lists a key as expired once it is, though it was listed before', async () => {
  const expires = new Date(Date.now() + 5000);
  await importFile((await person('Alice', { expires })).cert);
  await expect.poll(Date.now, { timeout: 60_000 }).toBeGreaterThan(Number(expires) + 1000);
  await ui.page.reload();
  expect(await card(ALICE).innerText()).toContain('Expired');
});

test('leaves out a secret key of an unsupported kind, says so, and takes its certificate', async () => {
  const home = gnupg();
  onTestFinished(home.close);
  const odd = home.generate('Odd', { primary: ['brainpoolP256r1', 'cert,sign'] });
  expect(await importFile(odd.key + (await person('Bob')).cert)).toMatch(
    /^Added Bob.* is of a kind that is not supported/,
  );
  expect(Object.keys(await stored())).toHaveLength(1);

  expect(await importFile(odd.cert)).toBe(`Added ${odd.userId} (unchecked).`);
  expect(await importFile(odd.cert + home.revocationOf(odd.fingerprint))).toMatch(/^Updated Odd/);
});
