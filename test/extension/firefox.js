// The example extension, built afresh and loaded in Firefox, which Playwright can drive only in a build of its own.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, vi } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { findProgram } from '../support/machine.js';
import { marionette } from './marionette.js';

const ID = 'workbench@sop-wasm.example';
const PATIENCE = { timeout: 60_000, interval: 100 };

/** Call it at the top of a test file. Each test gets a fresh page and no keys. Elements are named by selectors. */
export function firefoxWorkbench() {
  const space = workspace();
  const host = randomUUID();
  const preferences = {
    // Firefox then picks a free port, and writes it to the profile.
    'marionette.port': 0,
    'extensions.webextensions.uuids': JSON.stringify({ [ID]: host }),
    'browser.download.folderList': 2,
    'browser.download.dir': space.folder,
    'browser.download.alwaysOpenPanel': false,
    // Marionette turns off the background traffic. This keeps what is left off the network.
    'network.dns.disabled': true,
  };
  let firefox;
  let send;

  beforeAll(async () => {
    execFileSync(process.execPath, [join(ROOT, 'examples/extension/build.mjs'), space.path('dist')]);
    const profile = space.path('profile');
    mkdirSync(profile);
    const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
    space.write('profile/user.js', lines.join('\n'));
    // Firefox counts an extension's pages as its own, which a driver enters only with the last flag.
    const args = ['--headless', '--no-remote', '--profile', profile, '--marionette', '--remote-allow-system-access'];
    const env = { ...process.env, HOME: profile };
    firefox = spawn(findProgram('firefox-esr', 'firefox'), args, { env, stdio: 'ignore' });
    send = await vi.waitFor(() => marionette(Number(space.read('profile/MarionetteActivePort'))), PATIENCE);
    await send('WebDriver:NewSession');
    await send('WebDriver:SetWindowRect', { width: 1280, height: 966 });
    await send('Addon:Install', { path: space.path('dist'), temporary: true });
  });
  afterAll(async () => {
    if (firefox?.kill()) await once(firefox, 'exit');
  });
  beforeEach(async () => {
    await send('WebDriver:Navigate', { url: `moz-extension://${host}/page.html` });
    await ui.evaluate(() => browser.storage.local.clear());
    await send('WebDriver:Refresh');
    await ui.shows('#key-status', 'No keys yet');
  });

  const find = async (value) => Object.values(await send('WebDriver:FindElement', { using: 'css selector', value }))[0];
  const ui = {
    space,
    evaluate: (run, ...args) => send('WebDriver:ExecuteScript', { script: `return (${run})(...arguments)`, args }),
    click: async (selector) => send('WebDriver:ElementClick', { id: await find(selector) }),
    type: async (selector, text) => send('WebDriver:ElementSendKeys', { id: await find(selector), text }),
    text: async (selector) => send('WebDriver:GetElementText', { id: await find(selector) }),
    has: (selector) => ui.evaluate((it) => document.querySelector(it) !== null, selector),
    waitFor: (selector) => expect.poll(() => ui.has(selector), PATIENCE).toBe(true),
    shows: (selector, text) => expect.poll(() => ui.text(selector), PATIENCE).toContain(text),
    screenshot: async () => Buffer.from(await send('WebDriver:TakeScreenshot', { full: false }), 'base64'),

    /** Waits for the running action to end, and gives what the page says of it. */
    async status() {
      await ui.waitFor('#working[hidden]');
      return ui.text('#status');
    },

    async press(selector) {
      await ui.click(selector);
      return ui.status();
    },

    async importKey(armored) {
      await ui.click('#import-key');
      await ui.type('#import-key-form [name=file]', space.path(space.write('import', armored)));
      await ui.click('#import-key-form [type=submit]');
      await ui.waitFor('#import-key-dialog:not([open])');
    },

    async answer(password) {
      await ui.waitFor('#password-dialog[open]');
      await ui.type('#password', password);
      await ui.click('#password-dialog [type=submit]');
    },

    /** Takes a name in the workspace. */
    async choose(name) {
      await ui.click('#file-mode');
      await ui.type('#file', space.path(name));
    },

    /** Follows a link that saves `name`, and gives that file once it is whole. */
    async save(selector, name) {
      await ui.click(selector);
      return vi.waitFor(() => {
        // An empty file holds the name until the download is complete.
        expect(space.read(name).length).toBeGreaterThan(0);
        return space.read(name);
      }, PATIENCE);
    },

    /** Ends the background page, as Firefox does when it has been idle. */
    async stopBackground() {
      await send('Marionette:SetContext', { value: 'chrome' });
      const stop = (id) =>
        WebExtensionPolicy.getByID(id).extension.terminateBackground({ disableResetIdleForTest: true });
      await ui.evaluate(stop, ID);
      await send('Marionette:SetContext', { value: 'content' });
    },
  };
  return ui;
}
