// Helpers for tests that run the `sop` executable.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** The executable, as package.json names it. */
export const SOP = join(ROOT, JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).bin.sop);

/** A folder to work in, which is removed after the file's tests. Call it at the top of a test file. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'sop-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);

  /** Runs any program in the folder. `stdout` is a Buffer and `stderr` a string. */
  function spawn(program, args, input = '', options = {}) {
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: folder,
      input,
      maxBuffer: 1 << 30,
      ...options,
    });
    if (error && error.code !== 'EPIPE') throw error;
    return { status, stdout, stderr: String(stderr) };
  }
  const run = (args, input, options) => spawn(process.execPath, [SOP, ...args], input, options);

  return {
    folder,
    path,
    spawn,
    run,
    /** Returns `name`. */
    write(name, content) {
      writeFileSync(path(name), content);
      return name;
    },
    read: (name) => readFileSync(path(name)),
    /** Asserts quiet success, and returns standard output. */
    sop(args, input, options) {
      const { status, stdout, stderr } = run(args, input, options);
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      return stdout;
    },
    /** Asserts the exit code, the reason and that nothing was written, and returns the message. */
    refused(args, input, exitCode, reason, options) {
      const { status, stdout, stderr } = run(args, input, options);
      expect({ status, written: stdout.length }, stderr).toEqual({ status: exitCode, written: 0 });
      expect(stderr).toContain(`[${reason}]`);
      return stderr;
    },
    /** Runs a bash script in which `sop` is the executable. */
    bash: (script) =>
      spawn('bash', ['-o', 'pipefail', '-c', `sop() { "$NODE" "$SOP" "$@"; }; ${script}`], '', {
        env: { ...process.env, NODE: process.execPath, SOP },
      }),
  };
}
