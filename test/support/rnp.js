// RNP in a home of its own. The interop suite uses it too, so nothing here needs a test runner.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** An empty RNP home. `close` removes it. */
export function rnpHome() {
  const home = mkdtempSync(join(tmpdir(), 'sop-rnp-'));
  let files = 0;

  function succeed(program, args, input = '') {
    const options = { input, maxBuffer: 1 << 30, env: { ...process.env, TZ: 'UTC' } };
    const { status, stdout, stderr, error } = spawnSync(program, ['--homedir', home, '--notty', ...args], options);
    if (error && error.code !== 'EPIPE') throw error;
    if (status !== 0) throw new Error(`${program} exited with ${status}: ${stderr}`);
    return { stdout, stderr: String(stderr) };
  }

  /** Returns the file's path. */
  function file(content) {
    const path = join(home, `file-${files++}`);
    writeFileSync(path, content);
    return path;
  }

  return {
    succeed,
    file,
    /** Standard output, if RNP succeeds. */
    rnp: (args, input) => succeed('rnp', [...args, '--output', '-'], input).stdout,
    /** Imports a key or a certificate, and returns its fingerprint. */
    take: (keyOrCert) =>
      /\b[\da-f]{40}\b/.exec(succeed('rnpkeys', ['--import', file(keyOrCert)]).stdout)[0].toUpperCase(),
    close: () => rmSync(home, { recursive: true, force: true }),
  };
}
