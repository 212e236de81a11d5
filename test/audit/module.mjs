// Builds of the module that keep their functions' names. They have the sources and flags of the one that ships.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/copy.mjs';

export const CACHE = join(process.env.SOP_WASM_BUILDS, 'audit');
mkdirSync(CACHE, { recursive: true });

/** @returns {string[]} What wasm-pack gives to wasm-opt. */
export function optimiserArguments() {
  const metadata = execFileSync('cargo', ['metadata', '--no-deps', '--format-version=1'], { cwd: ROOT });
  const crate = JSON.parse(String(metadata)).packages.find(({ name }) => name === 'sop-module');
  return crate.metadata['wasm-pack'].profile.release['wasm-opt'];
}

/**
 * Compiles the Rust under `root`, and gives the path of the module as it is before wasm-opt.
 * @param {string} name The folder in the cache to put it in.
 * @param {string} [root]
 * @returns {string}
 */
export function compile(name, root = ROOT) {
  execFileSync('bash', [join(root, 'scripts/build-wasm.sh'), join(CACHE, name), '--no-opt'], { stdio: 'inherit' });
  return join(CACHE, name, 'sop.wasm');
}

/**
 * Runs wasm-opt, unless the cache has the result, and gives the result's path.
 * @param {string} input
 * @param {string[]} args
 * @returns {string}
 */
export function optimise(input, args) {
  const version = execFileSync('wasm-opt', ['--version']);
  const digest = createHash('sha256').update(readFileSync(input)).update(`${version} ${args}`).digest('hex');
  const output = join(CACHE, `${digest.slice(0, 16)}.wasm`);
  if (!existsSync(output)) {
    execFileSync('wasm-opt', [input, '-o', `${output}.part`, '--debuginfo', ...args], { stdio: 'inherit' });
    renameSync(`${output}.part`, output);
  }
  return output;
}
