// Figures as Markdown, and their place in the manual.
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const PAGE = 'docs/performance.md';

/** Three figures at most. @param {number} value */
export const rounded = (value) => Number(value.toPrecision(value < 1 ? 2 : 3)).toLocaleString('en');

/** @param {string[]} header @param {string[][]} rows */
export const table = (header, rows) =>
  [header, header.map((_, column) => (column ? '--:' : '---')), ...rows]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');

/** @param {string} part @param {string} figures */
export function publish(part, figures) {
  const [before, , after] = readFileSync(PAGE, 'utf8').split(new RegExp(`<!-- /?${part} -->`));
  if (after === undefined) throw new Error(`${PAGE} has no place for ${part}`);
  writeFileSync(PAGE, `${before}<!-- ${part} -->\n${figures}\n<!-- /${part} -->${after}`);
}

/** @param {import('./library.mjs').Results[]} results */
export function libraryTable(results) {
  const cells = ({ ours, theirs }) => [`${rounded(ours)} / ${rounded(theirs)}`, `**${rounded(theirs / ours)}**`];
  const rows = results[0].rows.map(({ name }, index) => [name, ...results.flatMap(({ rows }) => cells(rows[index]))]);
  const stalls = results.filter(({ stall }) => stall).map(({ version, stall }) => `${rounded(stall)} ms in ${version}`);
  const { version } = JSON.parse(readFileSync('node_modules/openpgp/package.json', 'utf8'));
  return `Against OpenPGP.js ${version}, on ${cpus().length} cores of an ${cpus()[0].model.trim()}.

${table(['Work', ...results.flatMap(({ version }) => [`${version}, ms: ours / theirs`, 'Ratio'])], rows)}

The longest wait of the event loop while 64 MiB is encrypted: ${stalls.join(', ') || 'not measured'}.`;
}

export function sizePart() {
  const script = buildSync({
    entryPoints: ['pkg/browser.js'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  const files = {
    '`pkg/sop.wasm`': readFileSync('pkg/sop.wasm'),
    'Browser JavaScript, minified': script.outputFiles[0].contents,
  };
  const kB = ({ length }) => Math.round(length / 1000).toLocaleString('en');
  const rows = Object.entries(files).map(([name, bytes]) => [name, kB(bytes), kB(gzipSync(bytes, { level: 9 }))]);
  return table(['File', 'kB', 'kB gzipped'], rows);
}
