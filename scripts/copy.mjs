// A copy of the project in the cache, in which a check may change the sources and the module.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
if (!process.env.SOP_WASM_BUILDS) throw new Error('run this through scripts/toolchain.sh, as the npm scripts do');

export class Copy {
  /** @param {string} name */
  constructor(name) {
    this.root = join(process.env.SOP_WASM_BUILDS, 'copies', name);
    rmSync(this.root, { recursive: true, force: true });
    const listed = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
    const files = String(listed).split('\0').filter(Boolean);
    for (const file of files.filter((file) => existsSync(join(ROOT, file)))) cpSync(join(ROOT, file), this.path(file));
    symlinkSync(join(ROOT, 'node_modules'), this.path('node_modules'));
  }

  /** @param {string} file */
  path(file) {
    return join(this.root, file);
  }

  /** @param {string} file @param {string} from It must stand there exactly once. @param {string} to */
  replace(file, from, to) {
    const parts = readFileSync(this.path(file), 'utf8').split(from);
    if (parts.length !== 2) throw new Error(`${file} has ${parts.length - 1} of: ${from.slice(0, 100)}`);
    writeFileSync(this.path(file), parts.join(to));
  }

  /** Builds the package around a module. @param {string} module */
  build(module) {
    cpSync(module, this.path('pkg/sop.wasm'));
    execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: this.root, stdio: 'inherit' });
  }

  /** @param {string[]} args @param {import('node:child_process').SpawnSyncOptions} [options] */
  vitest(args, options) {
    const command = ['node_modules/vitest/vitest.mjs', 'run', ...args];
    return spawnSync(process.execPath, command, { cwd: this.root, maxBuffer: Infinity, ...options });
  }
}
