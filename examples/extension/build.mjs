// Builds the extension into dist/, or into the folder given. The same folder loads in Chromium and Firefox.
import { copyFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** @param {string} path */
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const outdir = process.argv[2] ?? here('dist');

if (process.argv[2] === undefined) rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: { worker: here('src/worker/main.ts'), page: here('src/page/main.ts') },
  bundle: true,
  format: 'esm',
  outdir,
});
// The library looks for sop.wasm beside the script that it was bundled into.
const module = fileURLToPath(import.meta.resolve('sop-wasm/sop.wasm'));
for (const file of [module, here('src/manifest.json'), here('src/page/page.html'), here('src/page/page.css')]) {
  copyFileSync(file, join(outdir, basename(file)));
}
