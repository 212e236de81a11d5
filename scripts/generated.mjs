// The committed files that describe the package: its notices, its bill of materials and the reports of its API.
//
//   write    remakes them
//   check    fails, and shows the difference, if any is stale
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { apiReports } from './api-reports.mjs';
import { notices } from './notices.mjs';
import { billOfMaterials } from './sbom.mjs';

const [command] = process.argv.slice(2);
if (command !== 'write' && command !== 'check') {
  console.error('usage: generated.sh write | check');
  process.exit(1);
}

const files = {
  'THIRD-PARTY-NOTICES.md': notices(),
  'sop-wasm.cdx.json': await billOfMaterials(),
  ...Object.fromEntries(apiReports().map(({ name, text }) => [`api/${name}`, text])),
};
const stale = Object.keys(files).filter((file) => !existsSync(file) || readFileSync(file, 'utf8') !== files[file]);
// The report of an entry point that has gone.
const reports = existsSync('api') ? readdirSync('api').filter((name) => name.endsWith('.api.md')) : [];
const leftOver = reports.map((name) => `api/${name}`).filter((file) => !(file in files));

if (command === 'write') {
  mkdirSync('api', { recursive: true });
  for (const file of stale) writeFileSync(file, files[file]);
  for (const file of leftOver) rmSync(file);
} else {
  for (const file of stale) spawnSync('diff', ['-uN', file, '-'], { input: files[file], stdio: ['pipe', 2, 2] });
  for (const file of [...stale, ...leftOver]) {
    console.error(`${file} is stale: run npm run generate`);
    process.exitCode = 1;
  }
}
