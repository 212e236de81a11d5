import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { inChromium } from '../support/browsers.js';
import { copiesOfModule, ESBUILD_MODULE, ESBUILD_THREAD, esbuild, vite, viteRoot, webpack } from '../support/bundle.js';
import { app, ROUND_TRIP, tool } from '../support/project.js';
import { serve, start } from '../support/servers.js';

const ESBUILD_EXTRAS = { main: [ESBUILD_MODULE], worker: [ESBUILD_MODULE, ESBUILD_THREAD] };

describe.each([
  ['main', { files: 1, inlined: 0 }],
  ['worker', { files: 1, inlined: 0 }],
  ['inline', { files: 0, inlined: 1 }],
])('the %s entry in Chromium', (page, copies) => {
  test.each([
    ['esbuild', () => esbuild(page, ESBUILD_EXTRAS[page])],
    ['webpack', () => webpack(page)],
    ['Vite', () => vite(page)],
  ])('works when %s bundles it, with one copy of the module', async (_, bundle) => {
    const folder = await bundle();
    expect(copiesOfModule(folder)).toEqual(copies);
    expect(await inChromium(await serve(folder))).toEqual(ROUND_TRIP);
  });

  test("works on Vite's dev server", async () => {
    const url = await start(tool('vite'), [viteRoot(page), '--host=127.0.0.1', '--port=0'], /(http:\/\/127\S+)\s/);
    expect(await inChromium(url)).toEqual(ROUND_TRIP);
  });
});

describe('when a bundler loses files', () => {
  test('the error names the remedies', async () => {
    expect(await inChromium(await serve(await esbuild('main')))).toEqual({
      name: 'SopError',
      reason: 'module-unavailable',
      message: expect.stringMatching(/sop-wasm\/inline.*init\(\)/),
    });
  });

  test('init() and configureWorkers() say where they are, even after a failure', async () => {
    const folder = await esbuild('moved', [
      'static/module=sop-wasm/sop.wasm',
      'static/thread=sop-wasm/worker-thread.js',
    ]);
    const failures = { withoutModule: 'module-unavailable', withoutScript: 'worker-failed' };
    expect(await inChromium(await serve(folder))).toEqual({ ...failures, ...ROUND_TRIP });
  });
});

test.each(['browser', 'inline', 'worker-browser', 'worker-thread'])(
  'pkg/%s.js has nothing that a service worker or an extension store refuses',
  (name) => {
    const source = String(app.read(`node_modules/sop-wasm/pkg/${name}.js`));
    // This throws on top-level await, and drops the comments.
    const { code } = transformSync(source, { supported: { 'top-level-await': false }, minifyWhitespace: true });
    expect(code.match(/\b(import|eval|Function|createObjectURL)\(/g)).toBeNull();
  },
);
