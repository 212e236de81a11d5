// pkg/sop.wasm.json says what the module was made from and with, and what it came to.
//
//   describe            prints the digest of the sources, and the versions of the tools on PATH
//   write DIR RECORD    completes that with the digest of DIR/sop.wasm, and writes it beside the module
//   check               fails if the committed module is not the recorded one, or its sources have changed
//   same-tools          prints whether the tools on PATH are the recorded ones
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

/** @param {string | Uint8Array} content */
const sha256 = (content) => createHash('sha256').update(content).digest('hex');

/** @returns {string} */
function sourceDigest() {
  const crate = readdirSync('rust', { recursive: true, encoding: 'utf8' }).filter((name) => /\.(rs|toml)$/.test(name));
  const files = ['Cargo.toml', 'Cargo.lock', 'scripts/build-wasm.sh', ...crate.map((name) => `rust/${name}`).sort()];
  return sha256(files.map((file) => `${sha256(readFileSync(file))}  ${file}\n`).join(''));
}

/** @returns {Record<string, string>} */
function toolVersions() {
  const tools = ['rustc', 'wasm-pack', 'wasm-bindgen', 'wasm-opt'];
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
const [command, folder = 'pkg', record = '{}'] = process.argv.slice(2);
if (command === 'describe') {
  console.log(JSON.stringify({ sources: sourceDigest(), tools: toolVersions() }));
} else if (command === 'write') {
  const complete = { sha256: sha256(readFileSync(join(folder, 'sop.wasm'))), ...JSON.parse(record) };
  writeFileSync(join(folder, 'sop.wasm.json'), `${JSON.stringify(complete, null, 2)}\n`);
} else if (command === 'check') {
  if (recorded().sha256 !== sha256(readFileSync('pkg/sop.wasm'))) fail('pkg/sop.wasm is not the recorded module');
  if (recorded().sources !== sourceDigest()) fail('pkg/sop.wasm is stale: run npm run build:wasm');
} else if (command === 'same-tools') {
  console.log(isDeepStrictEqual(recorded().tools, toolVersions()));
} else {
  fail('usage: module-record.mjs describe | write DIR RECORD | check | same-tools');
}
