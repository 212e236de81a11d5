// Rewrites a module so that it reports to the recorder.
import { PROBE_LOCALS, probe } from './probes.mjs';
import { assemble, disassemble } from './wabt.mjs';

const IMPORTS = `
  (import "trace" "on" (global $trace.on (mut i32)))
  (import "trace" "enter" (func $trace.enter (param i32) (result i32)))
  (import "trace" "value" (func $trace.value (param i32 i32)))
  (import "trace" "address" (func $trace.address (param i32 i32)))
  (import "trace" "allocated" (func $trace.allocated (param i32 i32 i32)))`;

/**
 * The C library's allocator, with the code for the size of the block that each function returns. Its own branches
 * follow the state of the heap and never read a block's contents, so the size that it is asked for stands for them.
 */
const ALLOCATOR = new Map([
  ['dlmalloc', 'local.get 0'],
  ['calloc', 'local.get 0 local.get 1 i32.mul'],
  ['internal_memalign', 'local.get 1'],
  ['dlfree', ''],
]);

/**
 * A function that takes another's place, so that the recorder's state is restored however that one returns.
 * @param {string} header The first line of the function, which is renamed to `inner`.
 * @param {string} inner
 * @param {number} index
 * @param {string | undefined} size Its entry in `ALLOCATOR`.
 */
function wrapper(header, inner, index, size) {
  const parameters = [...header.matchAll(/\(param (\S+)/g)].map(([, name]) => `local.get ${name}`);
  const enter =
    size === undefined
      ? `i32.const ${index} call $trace.enter`
      : 'global.get $trace.on i32.const 0 global.set $trace.on';
  const report = size ? `local.tee $block local.get $block ${size} i32.const ${index} call $trace.allocated` : '';
  return `${header} (local $was i32) (local $block i32)
    ${enter} local.set $was ${parameters.join(' ')} call ${inner} local.get $was global.set $trace.on ${report})`;
}

/**
 * @param {Buffer} module
 * @param {Map<number, string>} names
 * @param {Set<number>} boundaries The functions at which a trace may be switched on or off.
 * @returns {Buffer}
 */
export function instrument(module, names, boundaries) {
  const present = new Set(names.values());
  for (const name of ALLOCATOR.keys()) if (!present.has(name)) throw new Error(`the allocator has no ${name}`);

  const output = [];
  let index = -1;
  let needsLocals = false;
  for (const indented of disassemble(module).split('\n')) {
    const line = indented.trimStart();
    if (line.startsWith('(module')) {
      output.push(line, IMPORTS);
    } else if (/^\(import .*\(func /.test(line)) {
      index++;
      output.push(line);
    } else if (line.startsWith('(func ')) {
      const size = ALLOCATOR.get(names.get(++index));
      const isWrapped = size !== undefined || boundaries.has(index);
      const inner = `$trace.inner${index}`;
      if (isWrapped) output.push(wrapper(line, inner, index, size));
      output.push(isWrapped ? line.replace(/\$\S+/, () => inner) : line);
      needsLocals = true;
    } else if (line.startsWith('(')) {
      output.push(line);
    } else if (line) {
      output.push(`${needsLocals ? PROBE_LOCALS : ''} ${probe(line, index)} ${line}`);
      needsLocals = false;
    }
  }
  return assemble(output.join('\n'));
}
