// The code that goes before an instruction to tell the recorder where it branches, or what memory it touches.

/** Scratch space for the operands, which a probe leaves as it found them. */
export const PROBE_LOCALS = `(local $at i32) (local $from i32) (local $i32 i32) (local $i64 i64)
  (local $f32 f32) (local $f64 f64) (local $v128 v128)`;

/** Instructions that would branch or touch memory unseen. The module has none. */
const UNSEEN = /^(memory\.(init|atomic)|\w+\.atomic|table\.|br_on_|call_ref|return_call|try|throw)/;

/**
 * @param {string} instruction A line of `disassemble`'s.
 * @param {number} index The function that it is in.
 * @returns {string} Nothing, if the instruction is no event.
 */
export function probe(instruction, index) {
  const [opcode, ...immediates] = instruction.replace(/\)+$/, '').split(' ');
  const value = (code) => `${code} i32.const ${index} call $trace.value`;
  const address = (code) => `${code} i32.const ${index} call $trace.address`;
  const record = (...events) => `global.get $trace.on if ${events.join(' ')} end`;

  if (opcode === 'if' || opcode === 'br_if') return `local.tee $i32 ${record(value('local.get $i32 i32.eqz'))}`;
  if (opcode === 'call_indirect') return `local.tee $i32 ${record(value('local.get $i32'))}`;
  if (opcode === 'br_table') {
    // Every index past the table takes the same way.
    const last = `i32.const ${immediates.filter((word) => word.startsWith('$')).length - 1}`;
    return `local.tee $i32 ${record(value(`local.get $i32 ${last} local.get $i32 ${last} i32.lt_u select`))}`;
  }
  if (opcode === 'memory.copy' || opcode === 'memory.fill') {
    const source = opcode === 'memory.copy' ? address('local.get $from') : '';
    const events = record(address('local.get $at'), source, value('local.get $i32'));
    return `local.set $i32 local.set $from local.tee $at ${events} local.get $from local.get $i32`;
  }
  if (UNSEEN.test(opcode)) throw new Error(`the trace cannot follow ${opcode}`);

  const [, type, access] = /^(\w+)\.(load|store)/.exec(opcode) ?? [];
  if (!access) return '';
  const offset = /offset=(\d+)/.exec(instruction)?.[1];
  const event = `local.tee $at ${record(address(`local.get $at ${offset ? `i32.const ${offset} i32.add` : ''}`))}`;
  const hasOperand = access === 'store' || opcode.endsWith('_lane');
  return hasOperand ? `local.set $${type} ${event} local.get $${type}` : event;
}
