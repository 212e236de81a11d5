// The example extension, built afresh and loaded in Chromium, and the steps that a user takes in its page.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { chromiumOptions } from '../support/machine.js';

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
  };
  return ui;
}
