// Usage: run.mjs [--write] [--only=PATTERN] [PART…]. With --write, it rewrites each part's figures in the manual.
// With --against=FOLDER, the library's part races another built checkout of this package, in place of OpenPGP.js.
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chromiumPath, debianKeyringPath } from '../test/support/machine.js';
import { drawChart } from './chart.mjs';
import { commandPart } from './command.mjs';
import { inChromium, inNode } from './library.mjs';
import { limitsPart } from './limits.mjs';
import { memoryPart } from './memory.mjs';
import { libraryTable, publish, sizePart } from './report.mjs';
import { serverPart } from './server.mjs';
import { timingPart } from './timing.mjs';

const options = { write: { type: 'boolean' }, only: { type: 'string', default: '' }, against: { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

/** @type {Record<string, () => Promise<string> | string>} Each gives its figures as Markdown. */
const parts = {
  async library() {
    const results = [await inNode(values.only, values.against), await inChromium(values.only, values.against)];
    if (values.against) return '';
    if (values.write) drawChart(results);
    return libraryTable(results);
  },
  command: commandPart,
  memory: memoryPart,
  server: serverPart,
  limits: limitsPart,
  timing: timingPart,
  size: sizePart,
};

if (positionals.some((name) => !parts[name])) throw new Error(`the parts are ${Object.keys(parts).join(', ')}`);
if (values.write && (values.only || values.against)) throw new Error('--write needs every case, and OpenPGP.js');
const chosen = positionals.length > 0 ? positionals : Object.keys(parts);

const needs = [
  { what: 'Chromium', isHere: chromiumPath, by: ['library'] },
  { what: "Debian's keyring (debian-keyring, or DEBIAN_KEYRING)", isHere: debianKeyringPath, by: ['library'] },
  { what: 'GNU time (/usr/bin/time)', isHere: existsSync('/usr/bin/time'), by: ['command', 'memory', 'limits'] },
];
const lacking = needs.filter(({ isHere, by }) => !isHere && by.some((name) => chosen.includes(name)));
for (const { what, by } of lacking)
  console.error(`This machine lacks ${what}, which these parts need: ${by.join(', ')}`);
if (lacking.length > 0) process.exit(1);

for (const name of chosen) {
  const figures = await parts[name]();
  console.log(`\n${figures}`);
  if (values.write) publish(name, figures);
}
