// Compares the branches and memory addresses of the private-key and cipher functions across fresh secrets.
//
//   --module=PATH   a build that keeps its names, in place of making one
//   --rounds=N      at least this many rounds for each row
//   --only=PATTERN  the rows whose names match, and the control
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { usesOpenssl } from '../../support/browser-build.js';
import { instrument } from './instrument.mjs';
import { find, judge } from './judge.mjs';
import { tracedLibrary } from './library.mjs';
import { CIPHER_ROWS } from './rows/ciphers.mjs';
import { KEY_ROWS } from './rows/keys.mjs';
import { RSA_ROWS } from './rows/rsa.mjs';
import { UNPADDING_ROW } from './rows/unpadding.mjs';
import { functionNames, withoutCustomSections } from './sections.mjs';
import { HEAD, tableRow } from './table.mjs';

const RECORD = fileURLToPath(new URL('../../../scripts/module-record.mjs', import.meta.url));

const { values: options } = parseArgs({
  options: { module: { type: 'string' }, rounds: { type: 'string' }, only: { type: 'string' } },
});
const leastRounds = Number(options.rounds ?? 0);
if (!Number.isInteger(leastRounds)) throw new Error('--rounds takes a whole number');
const wanted = new RegExp(options.only ?? '', 'i');
const all = [...KEY_ROWS, ...RSA_ROWS, UNPADDING_ROW, ...CIPHER_ROWS];
if (!all.some(({ name }) => wanted.test(name))) throw new Error(`no row matches ${options.only}`);
const rows = all.filter(({ name, isControl }) => isControl || wanted.test(name));

async function build() {
  const { compile, optimise, optimiserArguments } = await import('../module.mjs');
  return optimise(compile('trace'), optimiserArguments());
}

const module = readFileSync(options.module ?? (await build()));
const shipped = readFileSync(fileURLToPath(import.meta.resolve('sop-wasm/sop.wasm')));
const isShipped = withoutCustomSections(module).equals(withoutCustomSections(shipped));
console.log(`Custom sections aside, the traced build ${isShipped ? 'is' : 'is not'} pkg/sop.wasm byte for byte.\n`);

// With other tools, the same sources give other bytes.
const hasSameTools = () => String(execFileSync(process.execPath, [RECORD, 'same-tools'])).trim() === 'true';
if (!isShipped && !options.module && hasSameTools()) throw new Error('pkg/sop.wasm is stale: run npm run build:wasm');

const start = Date.now();
const names = functionNames(module);
const boundaries = rows.flatMap(({ traced, leftOut = [] }) => [...traced, ...leftOut]).flatMap((f) => find(names, f));
const instrumented = await WebAssembly.compile(instrument(module, names, new Set(boundaries)));
const alone = await tracedLibrary('browser', instrumented);
const onNode = await tracedLibrary('node', instrumented);
if ((await usesOpenssl(alone)) || !(await usesOpenssl(onNode))) throw new Error('a build took the wrong path');

console.log(HEAD);
let failures = 0;
for (const row of rows) {
  const sop = row.onNode ? onNode : alone;
  const result = await judge(row, { sop, names, rounds: Math.max(row.rounds, leastRounds) });
  console.log(tableRow(result));
  if (result.fault) failures++;
}
console.log(`\n${failures} of ${rows.length} rows failed, in ${Math.round((Date.now() - start) / 1000)} s.`);
process.exitCode = failures > 0 ? 1 : 0;
