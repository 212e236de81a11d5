// Rewrites the results in docs/interop.md, which are all that follows their heading.
import { readFileSync, writeFileSync } from 'node:fs';
import { CHECKS } from './cross.mjs';
import { KNOWN_FAILURES } from './known-failures.mjs';

/**
 * @typedef {import('./cross.mjs').Outcome & { cause?: import('./known-failures.mjs').KnownFailure }} Result
 * @typedef {{ name: string, version: Partial<import('sop-wasm').Version>, outcomes: Result[] }} Column
 */

const PAGE = new URL('../../docs/interop.md', import.meta.url);
const HEADING = '## Results\n';

/** @param {string[][]} rows */
const table = ([head, ...body]) =>
  [head, head.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** @param {Column[]} columns */
export function writePage(columns) {
  const all = columns.flatMap(({ outcomes }) => outcomes);
  const causes = KNOWN_FAILURES.filter((known) => all.some(({ cause }) => cause === known));

  /** @param {Result[]} results */
  const mark = (results) => {
    const numbers = causes.flatMap((known, index) => (results.some(({ cause }) => cause === known) ? index + 1 : []));
    if (numbers.length > 0) return `**${numbers.join(', ')}**`;
    return results.some(({ status }) => status === 'passed') ? '✓' : '–';
  };
  /** @type {(column: Column, check: string) => string} */
  const cell = ({ outcomes }, check) =>
    ['us', 'peer']
      .map((side) => mark(outcomes.filter((one) => one.check === check && one.writer === side)))
      .join(' / ');
  /** @param {Column} column */
  const versionRow = ({ name, version: { version, backend }, outcomes }) => {
    const count = (/** @type {string} */ status) => String(outcomes.filter((one) => one.status === status).length);
    return [name, backend ? `${version} (${backend.split('\n')[0]})` : version, count('passed'), count('failed')];
  };

  const results = [
    table([['peer', 'version', 'passed', 'failed'], ...columns.map(versionRow)]),
    table([
      ['we write / the peer writes', ...columns.map(({ name }) => name)],
      ...CHECKS.map((check) => [check, ...columns.map((column) => cell(column, check))]),
    ]),
    '## Why cells fail',
    causes.map(({ title, cause }, index) => `${index + 1}. **${title}.** ${cause}`).join('\n'),
  ];
  const [introduction] = readFileSync(PAGE, 'utf8').split(HEADING);
  writeFileSync(PAGE, `${introduction}${HEADING}\n${results.join('\n\n')}\n`);
}
