// The handle on recorder.wat.
import { readFileSync } from 'node:fs';
import { assemble } from './wabt.mjs';

const TABLE_SIZE = 0x10_0000;
const [TRACED, LEFT_OUT] = [1, 2];

/**
 * @typedef {object} Trace
 * @property {bigint} digest
 * @property {number} events
 * @property {number} parting The function in which it first differs from the row's first trace, or 0.
 * @property {(index: number) => boolean} entered Good until the next recording.
 */

const module = new WebAssembly.Module(assemble(readFileSync(new URL('recorder.wat', import.meta.url))));
/** What an instrumented module imports as `trace`. */
export const recorder = new WebAssembly.Instance(module).exports;
const roles = new Uint8Array(recorder.memory.buffer, 0, TABLE_SIZE);
const entries = new Uint8Array(recorder.memory.buffer, TABLE_SIZE, TABLE_SIZE);

/**
 * Records what `work` does inside the functions `traced` and all that they call, but for `leftOut` and all they call.
 * @param {{ traced: number[], leftOut: number[], isFirst: boolean }} options
 * @param {() => Promise<unknown>} work
 * @returns {Promise<Trace>}
 */
export async function record({ traced, leftOut, isFirst }, work) {
  roles.fill(0);
  entries.fill(0);
  for (const index of traced) roles[index] = TRACED;
  for (const index of leftOut) roles[index] = LEFT_OUT;
  recorder.start(Number(isFirst));
  await work();
  return {
    digest: recorder.digest.value,
    events: Number(recorder.events.value),
    parting: recorder.parting.value,
    entered: (index) => entries[index] === 1,
  };
}
