// Builds the JavaScript and the types in pkg/. It needs no Rust: the module there is committed.
// With --if-changed, it does nothing if they were built from the very files that are here now.
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { digestOf, filesIn } from './digest.mjs';
import { writePublicDeclarations } from './public-declarations.mjs';

const STAMP = 'pkg/.built-from';
const scripts = ['scripts/build.mjs', 'scripts/public-declarations.mjs'];
const sources = digestOf([...filesIn('src'), ...scripts, 'package.json', 'tsconfig.json', 'pkg/sop.wasm']);
if (process.argv.includes('--if-changed') && existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sources)
  process.exit();
rmSync(STAMP, { force: true });

/** @type {import('esbuild').Plugin} */
const assets = {
  name: 'assets',
  setup(plugin) {
    plugin.onResolve({ filter: /^sop-wasm:module$/ }, () => ({ path: './sop.wasm', external: true }));
    plugin.onResolve({ filter: /^sop-wasm:base64$/ }, ({ path }) => ({ path, namespace: 'base64' }));
    plugin.onLoad({ filter: /./, namespace: 'base64' }, () => ({
      contents: readFileSync('pkg/sop.wasm'),
      loader: 'base64',
    }));
    // The shim does not say so, and its file systems would otherwise be bundled unused.
    plugin.onResolve({ filter: /^\.\/(fs_\w+|strace|fd)\.js$/ }, ({ path, resolveDir }) =>
      resolveDir.includes('browser_wasi_shim') ? { path: `${resolveDir}/${path}`, sideEffects: false } : undefined,
    );
  },
};

/** Bundlers keep a comment of this form. */
const licence =
  '/*! sop-wasm, with Sequoia PGP | @license LGPL-2.0-or-later | See its LICENSE and THIRD-PARTY-NOTICES.md */';
const common = {
  banner: { js: licence },
  bundle: true,
  target: 'es2022',
  plugins: [assets],
  logLevel: 'warning',
  outdir: 'pkg',
};
const notForNode = { ...common, alias: { 'node:stream': './src/streams/finished.ts' } };
/** @param {...string} names */
const entries = (...names) => Object.fromEntries(names.map((name) => [name, `src/entry/${name}.ts`]));
const forNode = { ...entries('node', 'worker-node'), external: 'src/external/index.ts' };
const commonJs = { format: 'cjs', outExtension: { '.js': '.cjs' } };
// esbuild's exports are fixed getters, which a test runner could not replace.
const replaceable = {
  footer: { js: "module.exports = Object.defineProperty({ ...module.exports }, '__esModule', { value: true });" },
};
const ownUrl = { define: { 'import.meta.url': 'ownUrl' } };
const ownUrlBanner = `${licence}\n'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;`;

// Nothing is minified: extension stores review the code, and the application's own bundler will do it.
await Promise.all([
  build({
    ...notForNode,
    format: 'esm',
    entryPoints: entries('browser', 'workerd', 'inline', 'worker-browser', 'worker-thread'),
  }),
  build({ ...notForNode, ...commonJs, ...replaceable, entryPoints: entries('inline') }),
  build({ ...common, format: 'esm', platform: 'node', entryPoints: forNode }),
  // Its name says that it is a module, as Turbopack copies it into a folder of CommonJS.
  build({
    ...common,
    format: 'esm',
    platform: 'node',
    entryPoints: entries('worker-thread-node'),
    outExtension: { '.js': '.mjs' },
  }),
  build({
    ...common,
    ...commonJs,
    ...ownUrl,
    ...replaceable,
    platform: 'node',
    entryPoints: forNode,
    banner: { js: ownUrlBanner },
  }),
  // CommonJS, which Node starts sooner.
  build({
    ...common,
    ...commonJs,
    ...ownUrl,
    platform: 'node',
    entryPoints: { cli: 'src/cli/main.ts' },
    banner: { js: `#!/usr/bin/env node\n${ownUrlBanner}` },
  }),
]);
chmodSync('pkg/cli.cjs', 0o755);

// The same declarations twice, the second time in a folder that TypeScript takes for CommonJS.
const folders = ['pkg/types', 'pkg/types-cjs'];
for (const folder of folders) rmSync(folder, { recursive: true, force: true });
writePublicDeclarations(['index.d.ts', 'worker/index.d.ts', 'external/index.d.ts'], folders);
writeFileSync('pkg/types-cjs/package.json', '{ "type": "commonjs" }\n');
writeFileSync(STAMP, sources);
