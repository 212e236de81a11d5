// The example extension, built afresh and loaded in Chromium, and the steps that a user takes in its page.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright';
import * as sop from 'sop-wasm';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { person } from '../support/library.js';
import { chromiumOptions } from '../support/machine.js';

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

/** Call it at the top of a test file. Each test gets a new page and no keys. */
export function workbench() {
  const space = workspace();
  let context;
  let url;
  let faults;

  beforeAll(async () => {
    execFileSync(process.execPath, [join(ROOT, 'examples/extension/build.mjs'), space.path('dist')]);
    context = await chromium.launchPersistentContext(space.path('profile'), {
      ...chromiumOptions,
      args: [...chromiumOptions.args, `--load-extension=${space.path('dist')}`],
      ignoreDefaultArgs: ['--disable-extensions'],
      downloadsPath: space.path('downloads'),
    });
    context.setDefaultTimeout(280_000);
    const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
    url = new URL('page.html', worker.url()).href;
  });
  afterAll(() => context?.close());

  beforeEach(async () => {
    faults = [];
    await ui.open();
    await ui.page.getByText('No keys yet').waitFor();
  });
  afterEach(async () => {
    await ui.page.evaluate(() => chrome.storage.local.clear());
    await ui.page.close();
    expect(faults).toEqual([]);
  });

  const ui = {
    space,
    /** @type {import('playwright').Page} */
    page: undefined,
    button: (name) => ui.page.getByRole('button', { name, exact: true }),
    output: () => ui.page.getByLabel('Output text').inputValue(),
    saveLink: () => ui.page.getByRole('link', { name: /^Save/ }),
    type: (text) => ui.page.getByLabel('Input text').fill(text),

    async open() {
      ui.page = await context.newPage();
      ui.page.on('pageerror', (error) => faults.push(error.message));
      await ui.page.goto(url);
    },

    /** Waits for the running action to end, and gives what the page says of it. */
    async status() {
      await ui.page.getByRole('progressbar').waitFor({ state: 'hidden' });
      return ui.page.getByRole('status').innerText();
    },

    async press(name) {
      await ui.button(name).click();
      return ui.status();
    },

    async makeKey(userId, { profile = 'compatibility', password = '' } = {}) {
      await ui.button('New key').click();
      const dialog = ui.page.getByRole('dialog');
      await dialog.getByLabel('User ID').fill(userId);
      await dialog.getByLabel('Kind').selectOption(profile);
      await dialog.getByLabel('Password').fill(password);
      await dialog.getByLabel('Type it again').fill(password);
      await ui.button('Make key').click();
      await dialog.waitFor({ state: 'hidden' });
    },

    async importKey(armored) {
      await ui.button('Import').click();
      await ui.page.getByLabel('Paste it').fill(armored);
      await ui.button('Import key').click();
      await ui.page.getByRole('dialog').waitFor({ state: 'hidden' });
    },

    /** Takes names in the workspace. */
    async choose(...names) {
      await ui.page.getByRole('radio', { name: 'File' }).check();
      await ui.page.getByLabel('Input file').setInputFiles(names.map(space.path));
    },

    /** Saves the result in the workspace as `name`, and gives the name that the page suggested. */
    async save(name) {
      const [download] = await Promise.all([ui.page.waitForEvent('download'), ui.saveLink().click()]);
      await download.saveAs(space.path(name));
      await download.delete();
      return download.suggestedFilename();
    },

    /** Returns once the browser reports that the running worker has stopped. */
    async stopServiceWorker() {
      const session = await context.newCDPSession(ui.page);
      const reaches = (status) =>
        new Promise((resolve) => {
          session.on('ServiceWorker.workerVersionUpdated', ({ versions }) => {
            if (versions.some((it) => it.scriptURL.endsWith('/worker.js') && it.runningStatus === status)) resolve();
          });
        });
      await Promise.all([reaches('running'), session.send('ServiceWorker.enable')]);
      await Promise.all([reaches('stopped'), session.send('ServiceWorker.stopAllWorkers')]);
      await session.detach();
    },

    /** The bytes in the extension's private file system, counting files that are still being written. */
    scratchSize: () =>
      ui.page.evaluate(async () => {
        let size = 0;
        try {
          for await (const folder of (await navigator.storage.getDirectory()).values()) {
            for await (const file of folder.values()) size += (await file.getFile()).size;
          }
        } catch {
          return 'changing';
        }
        return size;
      }),

    stored: () => ui.page.evaluate(() => chrome.storage.local.get()),
    report: () => ui.page.locator('#key-status').innerText(),
    card: (name) => ui.page.getByRole('list', { name: 'Keys' }).getByRole('listitem').filter({ hasText: name }),
    shows: (state, name = ALICE) => ui.card(name).getByText(state, { exact: true }).waitFor(),

    /** Puts items in storage behind the extension's back, and loads the page again. */
    async seed(items) {
      await ui.page.evaluate((all) => chrome.storage.local.clear().then(() => chrome.storage.local.set(all)), items);
      await ui.page.reload();
      await ui.page.locator('#keys li, #key-status:not(:empty)').first().waitFor();
    },

    /** Imports a file. Gives the page's report, or `Refused: ` and the reason. */
    async importFile(content) {
      await ui.button('Import').click();
      await ui.page.getByLabel('Or choose its file').setInputFiles(space.path(space.write('import', content)));
      await ui.button('Import key').click();
      const refusal = ui.page.locator('#import-key-dialog[open] .problem');
      await refusal.or(ui.page.locator('#import-key-dialog:not([open])')).waitFor({ state: 'attached' });
      if ((await refusal.count()) === 0) return ui.report();
      const reason = await refusal.innerText();
      await ui.page.keyboard.press('Escape');
      return `Refused: ${reason}`;
    },

    async backUp() {
      await ui.button('Back up').click();
      const [download] = await Promise.all([ui.page.waitForEvent('download'), ui.button('Save backup').click()]);
      expect(download.url()).toMatch(/^blob:chrome-extension:\/\/\w+\/[\da-f-]{36}$/);
      expect(download.suggestedFilename()).toMatch(/^openpgp-backup-[\d-]{10}\.asc$/);
      await download.saveAs(space.path('backup'));
      return String(space.read('backup'));
    },

    /** Answers the password dialog, and gives what it said. */
    async answer(password) {
      const question = await ui.page.getByRole('dialog').innerText();
      await ui.page.getByRole('dialog').getByLabel('Password for').fill(password);
      await ui.button('Unlock').click();
      return question;
    },

    async unlock(...passwords) {
      await ui.button(`Unlock: ${ALICE}`).click();
      for (const password of passwords) await ui.answer(password);
      await ui.shows('Unlocked');
    },

    /** Presses an action's button, and says whether it asks for a password, which is then declined. */
    async asks(action) {
      await ui.button(action).click();
      await ui.page.locator('#password-dialog[open], #working[hidden]').waitFor({ state: 'attached' });
      const isAsking = await ui.page.getByRole('dialog').isVisible();
      if (isAsking) await ui.page.keyboard.press('Escape');
      expect(/^Could not/.test(await ui.status())).toBe(isAsking);
      return isAsking;
    },

    async decrypt(message, password) {
      await ui.type(message);
      await ui.button('Decrypt').click();
      if (password) await ui.answer(password);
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
      await ui.card(name).waitFor({ state: 'detached' });
    },
  };
  return ui;
}
