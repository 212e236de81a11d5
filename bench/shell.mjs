// A scratch folder with a key in it, and timed shell commands there.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

/** GNU time, noting the peak memory of each command that it runs. */
export const WATCHED = '/usr/bin/time -q -a -o peaks -f %M';

/** The folder has `key` and `cert`, and `sop` is on its PATH. It is removed at exit. */
export function shell() {
  const folder = mkdtempSync(join(tmpdir(), 'sop-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  symlinkSync(resolve('pkg/cli.cjs'), join(folder, 'sop'));
  const env = { ...process.env, PATH: folder + delimiter + process.env.PATH, GNUPGHOME: folder };

  /** @param {string} script @param {number} [expected] the exit code */
  function run(script, expected = 0) {
    writeFileSync(join(folder, 'peaks'), '');
    const start = performance.now();
    const { status, stderr } = spawnSync('bash', ['-o', 'pipefail', '-ec', script], {
      cwd: folder,
      env,
      encoding: 'utf8',
    });
    const ms = performance.now() - start;
    if (status !== expected) throw new Error(`${script}\nexited with ${status}: ${stderr}`);
    const peaksMiB = readFileSync(join(folder, 'peaks'), 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((KiB) => KiB / 1024);
    return { ms, stderr, peaksMiB };
  }
  run('sop generate-key Bench >key; sop extract-cert <key >cert');
  return {
    run,
    /** @param {string} name */
    path: (name) => join(folder, name),
  };
}
