// Keys that the browser keeps, and that no script can read.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import express from 'express';
import { chromium } from 'playwright';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/command.js';
import { gnupg, listedPackets, validSignatures } from '../support/gnupg.js';
import { chromiumOptions } from '../support/machine.js';

const LETTER = 'Dear Zoë,\nthe key never left the browser.\n';

async function serve() {
  const app = express()
    .get('/', (_, response) => response.send('<!doctype html><title>Mail</title>'))
    .get('/page.js', (_, response) => response.sendFile('test/held/indexeddb-page.js', { root: ROOT }))
    .use('/pkg', express.static(join(ROOT, 'pkg')));
  const server = createServer(app);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

async function launch(profile, url) {
  const browser = await chromium.launchPersistentContext(profile, chromiumOptions);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  // A string, because Vitest would rewrite an `import()` in a function.
  const call = (name, argument) =>
    page.evaluate(`import('/page.js').then((page) => page.${name}(${JSON.stringify(argument) ?? ''}))`);
  return { browser, page, call };
}

test.each(['browser.js', 'worker-browser.js'])(
  'with %s, keys in IndexedDB serve GnuPG after a reload, and after a restart',
  async (entry) => {
    const url = `${await serve()}?entry=/pkg/${entry}`;
    const profile = mkdtempSync(join(tmpdir(), 'sop-profile-'));
    onTestFinished(() => rmSync(profile, { recursive: true, maxRetries: 5 }));
    const home = gnupg();
    onTestFinished(home.close);

    const first = await launch(profile, url);
    const fingerprint = home.take(await first.call('enrol'));
    const message = home.gpg(['--recipient', fingerprint, '--encrypt'], LETTER);
    const [sessionKeyPacket] = listedPackets(home.run(['--list-packets'], message).stdout);

    async function expectToServe({ call }) {
      expect(await call('tryExport')).toEqual([
        ['Ed25519', 'InvalidAccessError'],
        ['X25519', 'InvalidAccessError'],
      ]);
      const verified = home.succeed(['--verify', home.file(await call('sign', LETTER)), '-'], LETTER);
      expect(validSignatures(verified)).toMatchObject([{ primaryKey: fingerprint }]);
      expect(await call('decrypt', [...message])).toEqual({ letter: LETTER });
      // The ephemeral point, the wrapped session key, and the data.
      for (const offset of [30, sessionKeyPacket.length - 1, message.length - 1]) {
        expect(await call('decrypt', [...message].with(offset, message[offset] ^ 1))).toEqual({
          code: 'CANNOT_DECRYPT',
          reason: 'wrong-key-or-damaged',
          hasCause: false,
        });
      }
    }

    await first.page.reload();
    expect(await first.page.evaluate(() => performance.getEntriesByType('navigation')[0].type)).toBe('reload');
    await expectToServe(first);

    await first.browser.close();
    await expectToServe(await launch(profile, url));
  },
);
