// Usage: run.mjs [--write] [--only=PATTERN] [PART…]. With --write, it rewrites each part's figures in the manual.
import { parseArgs } from 'node:util';
import { drawChart } from './chart.mjs';
import { commandPart } from './command.mjs';
import { inChromium, inNode } from './library.mjs';
import { limitsPart } from './limits.mjs';
import { memoryPart } from './memory.mjs';
import { libraryTable, publish, sizePart } from './report.mjs';
import { serverPart } from './server.mjs';
import { timingPart } from './timing.mjs';

const options = { write: { type: 'boolean' }, only: { type: 'string', default: '' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });

/** @type {Record<string, () => Promise<string> | string>} Each gives its figures as Markdown. */
const parts = {
  async library() {
    const results = [await inNode(values.only), await inChromium(values.only)];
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
if (values.write && values.only) throw new Error('--write needs every case');
for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) {
  const figures = await parts[name]();
  console.log(`\n${figures}`);
  if (values.write) publish(name, figures);
}
