// Bundles that are moved away from node_modules, as an Action or a Lambda is, and extensions that WXT builds.
import { copyFileSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright';
import { describe, expect, onTestFinished, test } from 'vitest';
import { chromiumOptions } from '../../support/machine.js';
import { copiesOfModule, ESBUILD_MODULE } from '../support/bundle.js';
import { app, inCheckout, movedAway, ROUND_TRIP, tool } from '../support/project.js';

const esbuild = (format) => (entry, out, more) =>
  app.run(inCheckout('node_modules/.bin/esbuild'), [
    `index=${entry}`,
    ...more,
    ...['--bundle', '--platform=node', '--minify', '--loader:.wasm=copy', `--format=${format}`, `--outdir=${out}`],
    `--out-extension:.js=.${format === 'esm' ? 'mjs' : 'cjs'}`,
  ]);
const ncc = (entry, out) => app.run(tool('ncc'), ['build', entry, '--quiet', '--no-cache', '--out', out]);

const program = (entry) => `
  import crypto from 'node:crypto';
  import * as sop from '${entry}';
  import { roundTrip } from './round-trip.js';
  const { update } = crypto.Hash.prototype;
  let usesNodeCrypto = false;
  crypto.Hash.prototype.update = function (...args) {
    usesNodeCrypto = true;
    return update.apply(this, args);
  };
  sop.encrypt(new Uint8Array(100000), { passwords: 'x' }).then(() => roundTrip(sop))
    .then((result) => console.log(JSON.stringify({ ...result, usesNodeCrypto })));`;

const INLINE = ['sop-wasm/inline', [], { files: 0, inlined: 1 }];
const PLAIN = ['sop-wasm', [ESBUILD_MODULE], { files: 1, inlined: 0 }];

describe.each([
  ['esbuild-commonjs', esbuild('cjs'), [INLINE, PLAIN]],
  ['esbuild-esm', esbuild('esm'), [INLINE, PLAIN]],
  ['ncc', ncc, [INLINE]],
])('a bundle for Node from %s', (name, bundle, entries) => {
  test.each(entries)('of %s runs elsewhere, and keeps the licence', async (entry, more, copies) => {
    const out = `${name}-${more.length}`;
    app.write(`${out}.js`, program(entry));
    await bundle(`${out}.js`, out, more);
    expect(copiesOfModule(out)).toEqual(copies);
    const index = movedAway(
      app.path(out),
      readdirSync(app.path(out)).find((file) => file.startsWith('index.')),
    );
    expect(await app.json('node', [index])).toEqual({ ...ROUND_TRIP, usesNodeCrypto: true });
    expect(readFileSync(index, 'utf8')).toMatch(/@license LGPL/);
  });
});

describe('an extension that WXT builds', () => {
  const manifest = {
    permissions: ['storage'],
    content_security_policy: { extension_pages: "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" },
  };

  test.each([
    ['as it comes', '', { files: 0, inlined: 1 }],
    ['with a background that is a module', "type: 'module',", { files: 1, inlined: 0 }],
  ])('works %s, under a strict policy', async (_, option, copies) => {
    const root = `wxt-${copies.files}`;
    cpSync(app.path('wxt'), app.path(root), { recursive: true });
    copyFileSync(inCheckout('examples/stay-unlocked.js'), app.path('stay-unlocked.js'));
    const background = String(app.read('wxt/entrypoints/background.js'));
    app.write(`${root}/entrypoints/background.js`, background.replace('defineBackground({', `$&${option}`));
    app.write(`${root}/package.json`, JSON.stringify({ name: 'example', version: '1.0.0', type: 'module' }));
    app.write(`${root}/wxt.config.js`, `export default ${JSON.stringify({ manifest })};`);
    symlinkSync(inCheckout('test/packaging/node_modules'), app.path(root, 'node_modules'));
    await app.run(tool('wxt'), ['build', root]);

    const built = `${root}/.output/chrome-mv3`;
    expect(copiesOfModule(built)).toEqual(copies);
    const profile = mkdtempSync(join(tmpdir(), 'sop-profile-'));
    const context = await chromium.launchPersistentContext(profile, {
      ...chromiumOptions,
      args: [...chromiumOptions.args, `--load-extension=${app.path(built)}`],
      ignoreDefaultArgs: ['--disable-extensions'],
    });
    onTestFinished(() => context.close().then(() => rmSync(profile, { recursive: true })));
    const worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
    await expect.poll(() => worker.evaluate(() => typeof globalThis.check)).toBe('function');
    expect(await worker.evaluate(() => globalThis.check())).toEqual({ ...ROUND_TRIP, hasSigned: true, isLocked: true });
  });
});
