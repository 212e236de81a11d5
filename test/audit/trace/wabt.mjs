// WABT's two converters. They go through files, as not every version reads and writes pipes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * @param {string} tool
 * @param {Buffer | string} input
 * @param {string[]} args
 * @returns {Buffer}
 */
function convert(tool, input, args) {
  const folder = mkdtempSync(join(tmpdir(), 'sop-trace-'));
  try {
    writeFileSync(join(folder, 'in'), input);
    execFileSync(tool, [...args, 'in', '-o', 'out'], { cwd: folder, stdio: 'inherit' });
    return readFileSync(join(folder, 'out'));
  } catch (error) {
    throw error.code === 'ENOENT' ? new Error(`${tool} is missing; install the package wabt`) : error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * One instruction to a line. Everything gets a made-up name, so that imports can be added without renumbering.
 * @param {Buffer} module
 */
export const disassemble = (module) => String(convert('wasm2wat', module, ['--no-debug-names', '--generate-names']));

/** @param {Buffer | string} text */
export const assemble = (text) => convert('wat2wasm', text, []);
