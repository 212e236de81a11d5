// What is compiled into the module and bundled beside it. The notices and the bill of materials both list this.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

/** @typedef {{ name: string, version: string, license: string, folder: string, authors?: string[] }} Component */
/** @typedef {Component & { source: string | null }} Crate Our own have no source. */

export const TARGET = 'wasm32-wasip1';

/** What the compiler adds to the module, which no lock file knows of. */
export const TOOLCHAIN_LICENCES = {
  std: 'MIT OR Apache-2.0',
  libc: 'Apache-2.0 WITH LLVM-exception OR Apache-2.0 OR MIT',
};

/** @param {string[]} args */
const cargo = (...args) => execFileSync('cargo', [...args, '--locked'], { encoding: 'utf8', maxBuffer: 1 << 26 });

/**
 * `cargo metadata` alone says too much: it has macros, and whatever any member of the workspace switches on.
 * @returns {Crate[]}
 */
export function linkedCrates() {
  const tree = cargo('tree', '-p', 'sop-module', '--target', TARGET, '-e', 'normal,no-proc-macro', '--prefix', 'none');
  const linked = new Set(tree.match(/^\S+ v\S+/gm));
  const { packages } = JSON.parse(cargo('metadata', '--format-version', '1', '--filter-platform', TARGET));
  return packages
    .filter(({ name, version }) => linked.has(`${name} v${version}`))
    .map((crate) => ({ ...crate, folder: dirname(crate.manifest_path) }));
}

/** esbuild's account of bundling every source file, which covers each entry point that there is. */
export function bundleMetafile() {
  return buildSync({
    entryPoints: ['src/**/*.ts'],
    external: ['sop-wasm:*'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    preserveSymlinks: true,
    outdir: 'pkg',
    write: false,
    metafile: true,
  }).metafile;
}

/** @returns {Component[]} */
export function bundledPackages() {
  const files = Object.keys(bundleMetafile().inputs);
  const folders = new Set(files.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  return [...folders].map((folder) => ({ ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')), folder }));
}
