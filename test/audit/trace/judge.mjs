// Runs a row's rounds, and holds what they gave against its claim.
import { record } from './recorder.mjs';

/**
 * @typedef {(sop: import('./library.mjs').Library) => Promise<unknown>} Work
 *
 * @typedef {object} Row
 * @property {string} name
 * @property {Functions[]} traced Each must be entered in every round.
 * @property {Functions[]} [leftOut] Callees that are not traced. Each must be entered too.
 * @property {string} [varies] Why it does. A row without this is claimed to be constant.
 * @property {boolean} [isControl] It must vary.
 * @property {boolean} [onNode] The module may hand work to `node:crypto`, which is not traced.
 * @property {number} rounds The fewest that cover its cases.
 * @property {(round: number) => Promise<Work>} prepare Makes fresh secrets, untraced.
 *
 * @typedef {import('./functions.mjs').Functions} Functions
 *
 * @typedef {object} Result
 * @property {Row} row
 * @property {number[]} events For each round.
 * @property {number} distinct
 * @property {string} [parting] The function in which a trace first parted from the first.
 * @property {string} [fault]
 */

/**
 * @param {Map<number, string>} names
 * @param {Functions} functions
 * @returns {number[]}
 */
export const find = (names, { pattern }) => [...names].filter(([, name]) => pattern.test(name)).map(([index]) => index);

/**
 * @param {Row} row
 * @param {{ sop: import('./library.mjs').Library, names: Map<number, string>, rounds: number }} options
 * @returns {Promise<Result>}
 */
export async function judge(row, { sop, names, rounds }) {
  const result = { row, events: [], distinct: 0 };
  const [traced, leftOut] = [row.traced, row.leftOut ?? []].map((all) => all.flatMap((one) => find(names, one)));
  const named = [...row.traced, ...(row.leftOut ?? [])].map((one) => ({ ...one, indices: find(names, one) }));
  const missing = named.find(({ indices }) => indices.length === 0);
  if (missing) return { ...result, fault: `no function is \`${missing.label}\`` };

  const digests = new Set();
  for (let round = 0; round < rounds; round++) {
    const work = await row.prepare(round);
    const trace = await record({ traced, leftOut, isFirst: round === 0 }, () => work(sop));
    result.events.push(trace.events);
    result.distinct = digests.add(trace.digest).size;
    result.parting ??= names.get(trace.parting || -1);
    const idle = named.find(({ indices }) => !indices.some(trace.entered));
    if (idle) return { ...result, fault: `\`${idle.label}\` did not run` };
    if (trace.events === 0) return { ...result, fault: 'no events' };
  }
  if (!row.varies && digests.size > 1) return { ...result, fault: 'not constant' };
  if (row.isControl && digests.size === 1) return { ...result, fault: 'the control did not vary' };
  return result;
}
