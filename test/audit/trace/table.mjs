// The report, in Markdown.
const COLUMNS = ['Row', 'Functions traced', 'Rounds', 'Events', 'Distinct traces', 'Claim', 'Verdict'];
const LONGEST_NAME = 110;

const line = (cells) => `| ${cells.join(' | ')} |`;
const labels = (functions) => functions.map(({ label }) => `\`${label}\``).join(', ');

export const HEAD = `${line(COLUMNS)}\n|${'---|'.repeat(COLUMNS.length)}`;

/**
 * Keeps only the crate of each type's path, and cuts what is still too long.
 * @param {string} name
 */
function shorten(name) {
  const short = name.replace(/\b(\w+::)(?:[a-z_0-9]+::)+(?=[A-Z])/g, '$1');
  return short.length > LONGEST_NAME ? `${short.slice(0, LONGEST_NAME)}…` : short;
}

/**
 * @param {import('./judge.mjs').Result} result
 * @returns {string}
 */
export function tableRow({ row, events, distinct, parting, fault }) {
  const range = events.length > 0 ? new Set([Math.min(...events), Math.max(...events)]) : [0];
  const place = parting ? `parts in \`${shorten(parting)}\`` : 'parts too late to say where';
  return line([
    row.name,
    labels(row.traced) + (row.leftOut ? `, but not ${labels(row.leftOut)}` : ''),
    events.length,
    [...range].map((count) => count.toLocaleString('en')).join(' to '),
    distinct,
    row.varies ? `${row.isControl ? 'must vary' : 'varies'}: ${row.varies}` : 'constant',
    (fault ? `**FAILED**: ${fault}` : 'ok') + (distinct > 1 ? `; ${place}` : ''),
  ]);
}
