// The steps that a user takes with the stored keys, beyond those of the workbench.
import * as sop from 'sop-wasm';
import { expect } from 'vitest';
import { person } from '../support/library.js';

export const ALICE = 'Alice <alice@example.org>';

/** Alice's key before and after it got a second encryption subkey, and a message that only each subkey opens. */
export async function generations({ oldPassword, newPassword } = {}) {
  const alice = await person('Alice', { now: new Date(Date.now() - 86_400_000) });
  const grown = await sop.editKey(alice.key, { addSubkeys: 'encrypt' });
  const locked = (key, newKeyPassword) => (newKeyPassword ? sop.changeKeyPassword(key, { newKeyPassword }) : key);
  const newCert = await sop.extractCert(grown);
  const [{ subkeys }] = await sop.inspectCerts(newCert);
  const added = subkeys.find(({ created }) => created > Date.now() - 3_600_000);
  return {
    ...alice,
    added,
    newCert,
    older: await locked(alice.key, oldPassword),
    newer: await locked(grown, newPassword),
    toOld: (await sop.encrypt('old', { certs: alice.cert })).ciphertext,
    toNew: (await sop.encrypt('new', { certs: newCert, subkeys: added.fingerprint })).ciphertext,
  };
}

/** @param {ReturnType<import('./workbench.js').workbench>} ui */
export function keyringSteps(ui) {
  const dialog = () => ui.page.getByRole('dialog');
  const steps = {
    stored: () => ui.page.evaluate(() => chrome.storage.local.get()),
    report: () => ui.page.locator('#key-status').innerText(),
    card: (name) => ui.page.getByRole('list', { name: 'Keys' }).getByRole('listitem').filter({ hasText: name }),
    shows: (state, name = ALICE) => steps.card(name).getByText(state, { exact: true }).waitFor(),

    /** Puts items in storage behind the extension's back, and loads the page again. */
    async seed(items) {
      await ui.page.evaluate((all) => chrome.storage.local.clear().then(() => chrome.storage.local.set(all)), items);
      await ui.page.reload();
      await ui.page.locator('#keys li, #key-status:not(:empty)').first().waitFor();
    },

    /** Imports a file. Gives the page's report, or `Refused: ` and the reason. */
    async importFile(content) {
      await ui.button('Import').click();
      await ui.page.getByLabel('Or choose its file').setInputFiles(ui.space.path(ui.space.write('import', content)));
      await ui.button('Import key').click();
      const refusal = ui.page.locator('#import-key-dialog[open] .problem');
      await refusal.or(ui.page.locator('#import-key-dialog:not([open])')).waitFor({ state: 'attached' });
      if ((await refusal.count()) === 0) return steps.report();
      const reason = await refusal.innerText();
      await ui.page.keyboard.press('Escape');
      return `Refused: ${reason}`;
    },

    async backUp() {
      await ui.button('Back up').click();
      const [download] = await Promise.all([ui.page.waitForEvent('download'), ui.button('Save backup').click()]);
      expect(download.url()).toMatch(/^blob:chrome-extension:\/\/\w+\/[\da-f-]{36}$/);
      expect(download.suggestedFilename()).toMatch(/^openpgp-backup-[\d-]{10}\.asc$/);
      await download.saveAs(ui.space.path('backup'));
      return String(ui.space.read('backup'));
    },

    /** Answers the password dialog, and gives what it said. */
    async answer(password) {
      const question = await dialog().innerText();
      await dialog().getByLabel('Password for').fill(password);
      await ui.button('Unlock').click();
      return question;
    },

    async unlock(...passwords) {
      await ui.button(`Unlock: ${ALICE}`).click();
      for (const password of passwords) await steps.answer(password);
      await steps.shows('Unlocked');
    },

    /** Presses an action's button, and says whether it asks for a password, which is then declined. */
    async asks(action) {
      await ui.button(action).click();
      await ui.page.locator('#password-dialog[open], #working[hidden]').waitFor({ state: 'attached' });
      const isAsking = await dialog().isVisible();
      if (isAsking) await ui.page.keyboard.press('Escape');
      expect(/^Could not/.test(await ui.status())).toBe(isAsking);
      return isAsking;
    },

    async decrypt(message, password) {
      await ui.type(message);
      await ui.button('Decrypt').click();
      if (password) await steps.answer(password);
      expect(await ui.status()).toMatch(/^Decrypted/);
      return ui.output();
    },

    /** Runs `visit` in a second page, and comes back. */
    async inAnotherPage(visit) {
      const first = ui.page;
      await ui.open();
      await ui.page.locator('#keys li, #key-status:not(:empty)').first().waitFor();
      await visit();
      await ui.page.close();
      ui.page = first;
    },

    async remove(name = ALICE) {
      ui.page.once('dialog', (confirmation) => confirmation.accept());
      await ui.button(`Remove: ${name}`).click();
      await steps.card(name).waitFor({ state: 'detached' });
    },
  };
  return steps;
}
