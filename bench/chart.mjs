// Draws the ratios to OpenPGP.js as bars on a logarithmic scale.
import { writeFileSync } from 'node:fs';
import { rounded } from './report.mjs';

const COLOURS = ['#1f6f5c', '#e08a1e'];
const [WIDTH, TOP, ROW, EVEN, PER_DECADE] = [820, 64, 26, 480, 140];

/** @param {number} ratio */
const across = (ratio) => Math.round(EVEN + PER_DECADE * Math.log10(Math.min(Math.max(ratio, 0.05), 150)));
/** @param {number} x @param {number} y @param {string} words @param {string} [anchor] @param {string} [more] */
const text = (x, y, words, anchor = 'start', more = '') =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}"${more}>${words}</text>`;

/** @param {import('./library.mjs').Results[]} results */
export function drawChart(results) {
  const bottom = TOP + ROW * results[0].rows.length;
  const grid = [0.1, 1, 10, 100].flatMap((ratio) => [
    `<path d="M${across(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>`,
    text(across(ratio), TOP - 10, `${ratio}×`, 'middle'),
  ]);
  const names = results[0].rows.map(({ name }, row) => text(12, TOP + ROW * row + 15, name));
  const bars = results.flatMap(({ version, rows }, runtime) => [
    text(WIDTH - 250 + 120 * runtime, 24, `■ ${version}`, 'start', ` fill="${COLOURS[runtime]}"`),
    ...rows.flatMap(({ ours, theirs }, row) => {
      const [end, y, wins] = [across(theirs / ours), TOP + ROW * row + 11 * runtime + 5, theirs >= ours];
      return [
        `<path d="M${EVEN} ${y}H${end}" stroke="${COLOURS[runtime]}" stroke-width="10"/>`,
        text(end + (wins ? 4 : -4), y + 4, rounded(theirs / ours), wins ? 'start' : 'end', ' font-size="10"'),
      ];
    }),
  ]);
  const title = "OpenPGP.js's time over sop-wasm's: right of 1× is faster";
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 12}" font-family="sans-serif" font-size="13">`,
    `<title>${title}</title><rect width="100%" height="100%" fill="#fff"/>`,
    text(12, 24, title, 'start', ' font-weight="bold"'),
    ...grid,
    ...names,
    ...bars,
    '</svg>\n',
  ];
  writeFileSync('docs/performance.svg', svg.join('\n'));
}
