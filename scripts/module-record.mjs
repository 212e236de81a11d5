// pkg/sop.wasm.json says what the module was made from and with, and what it came to.
//
//   describe [TOOL…]    prints the digest of the sources, and the versions of these tools, or of all that a release needs
//   write DIR RECORD    completes that with the digest of DIR/sop.wasm, and writes it beside the module
//   check               fails if the committed module is not the recorded one, or its sources have changed
//   same-tools [TOOL…]  prints whether these tools, or all, are of the recorded versions
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf, filesIn, sha256 } from './digest.mjs';

/** What only the tests and the native program are built from. */
const NOT_IN_THE_MODULE = /\/tests\.rs$|^rust\/(generated|main)\.rs$/;

/** @returns {string} */
function sourceDigest() {
  const crate = filesIn('rust').filter((file) => /\.(rs|toml)$/.test(file) && !NOT_IN_THE_MODULE.test(file));
  return digestOf(['Cargo.toml', 'Cargo.lock', 'scripts/build-wasm.sh', ...crate]);
}

/** @param {string[]} named @returns {Record<string, string>} */
function toolVersions(named) {
  const tools = named.length > 0 ? named : ['rustc', 'wasm-pack', 'wasm-bindgen', 'wasm-opt'];
  const versions = tools.map((tool) => [tool, execFileSync(tool, ['--version'], { encoding: 'utf8' }).trim()]);
  const packages = ['rustc-web', 'wasi-libc', 'lld-22', 'libclang-rt-22-dev-wasm32'];
  const debian = spawnSync('dpkg-query', ['-W', ...packages], { encoding: 'utf8' }).stdout ?? '';
  const isDebian = versions[0]?.[1]?.includes('source tarball');
  const rows = isDebian ? debian.split('\n').filter(Boolean) : [];
  return Object.fromEntries([...versions, ...rows.map((row) => row.replace(/:\w+\t/, '\t').split('\t'))]);
}

/** @param {string} message */
function fail(message) {
  console.error(message);
  process.exit(1);
}

const recorded = () => JSON.parse(readFileSync('pkg/sop.wasm.json', 'utf8'));
const [command, ...rest] = process.argv.slice(2);
if (command === 'describe') {
  console.log(JSON.stringify({ sources: sourceDigest(), tools: toolVersions(rest) }));
} else if (command === 'write') {
  const [folder = '', record = ''] = rest;
  const complete = { sha256: sha256(readFileSync(join(folder, 'sop.wasm'))), ...JSON.parse(record) };
  writeFileSync(join(folder, 'sop.wasm.json'), `${JSON.stringify(complete, null, 2)}\n`);
} else if (command === 'check') {
  const remedy = 'Run npm run build:wasm, or test on the development build with npm run test:dev.';
  if (recorded().sha256 !== sha256(readFileSync('pkg/sop.wasm')))
    fail(`pkg/sop.wasm is not the recorded one. ${remedy}`);
  if (recorded().sources !== sourceDigest()) fail(`The Rust has changed since pkg/sop.wasm was built. ${remedy}`);
} else if (command === 'same-tools') {
  console.log(Object.entries(toolVersions(rest)).every(([tool, version]) => recorded().tools[tool] === version));
} else {
  fail('usage: module-record.mjs describe [TOOL…] | write DIR RECORD | check | same-tools [TOOL…]');
}
