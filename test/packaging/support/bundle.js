// Each bundler takes one of consumer/pages, with no configuration file, and gives a folder to serve.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { app, inCheckout, tool } from './project.js';

function pageFolder(name, script) {
  mkdirSync(app.path(name), { recursive: true });
  app.write(
    `${name}/index.html`,
    `<!doctype html><meta charset="utf-8"><script type="module" src="${script}"></script>`,
  );
  return name;
}

/** esbuild follows no `new URL(…)`, so the files that a page needs are `more` entry points. */
export async function esbuild(page, more = []) {
  const folder = pageFolder(`esbuild-${page}-${more.length}`, 'main.js');
  const options = ['--bundle', '--format=esm', '--loader:.wasm=copy', `--outdir=${folder}`];
  await app.run(inCheckout('node_modules/.bin/esbuild'), [`main=pages/${page}.js`, ...more, ...options]);
  return folder;
}
export const ESBUILD_MODULE = 'sop=sop-wasm/sop.wasm';
export const ESBUILD_THREAD = 'worker-thread=sop-wasm/worker-thread.js';

export async function webpack(page) {
  const folder = pageFolder(`webpack-${page}`, 'main.js');
  await app.run(tool('webpack'), [`./pages/${page}.js`, '--mode=production', `--output-path=${folder}`]);
  return folder;
}

export function viteRoot(page) {
  const root = pageFolder(`vite-${page}`, './main.js');
  app.write(`${root}/main.js`, `import '../pages/${page}.js';`);
  return root;
}

const builtByVite = new Set();

/** Each page is built once, as several suites serve it. */
export async function vite(page) {
  const root = viteRoot(page);
  if (!builtByVite.has(page)) await app.run(tool('vite'), ['build', root]);
  builtByVite.add(page);
  return `${root}/dist`;
}

/** How many copies of the module a folder holds, as files and in base64. */
export function copiesOfModule(folder) {
  const module = app.read('node_modules/sop-wasm/pkg/sop.wasm');
  const base64 = module.toString('base64', 0, 3000);
  const files = readdirSync(app.path(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
  return {
    files: files.filter((file) => file.equals(module)).length,
    inlined: files.reduce((count, file) => count + file.toString('latin1').split(base64).length - 1, 0),
  };
}
