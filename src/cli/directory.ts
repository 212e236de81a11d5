import { closeSync, fchmodSync, fstatSync, openSync, statSync, unlinkSync } from 'node:fs';
import { Fd, wasi } from '@bjorn3/browser_wasi_shim';
import { errnoOf, OpenFile } from './open-file.js';
import { isInherited, rawVariable } from './process.js';

const OWNER_ONLY = 0o600;

function refuse(code: string): never {
  throw Object.assign(new Error(code), { code });
}

function inherited(name: string): number {
  return isInherited(Number(name)) ? Number(name) : refuse('EBADF');
}

/**
 * The one directory that the module is granted. Its folders are made up, and `rust/cli/files.rs` names them:
 * `file/PATH` and `secret/PATH`, `fd/NUMBER` and `secret-fd/NUMBER`, and `env/NAME`.
 */
export class Directory extends Fd {
  /** Only these may be removed. */
  readonly #created = new Set<string>();

  constructor(private readonly args: Buffer[]) {
    super();
  }

  override fd_prestat_get(): { ret: number; prestat: wasi.Prestat } {
    return { ret: 0, prestat: wasi.Prestat.dir('/') };
  }

  override fd_fdstat_get(): { ret: number; fdstat: wasi.Fdstat } {
    return { ret: 0, fdstat: new wasi.Fdstat(wasi.FILETYPE_DIRECTORY, 0) };
  }

  override path_open(_: number, path: string, flags: number): { ret: number; fd_obj: Fd | null } {
    try {
      return { ret: 0, fd_obj: new OpenFile(this.#open(path, (flags & wasi.OFLAGS_CREAT) !== 0)) };
    } catch (error) {
      return { ret: errnoOf(error), fd_obj: null };
    }
  }

  override path_unlink_file(path: string): number {
    try {
      if (!this.#created.delete(path)) refuse('EPERM');
      unlinkSync(this.#split(path).raw);
      return 0;
    } catch (error) {
      return errnoOf(error);
    }
  }

  /** The shim decodes paths lossily, so one that is not UTF-8 is looked up among the arguments. */
  #split(path: string): { folder: string; name: string; raw: string | Buffer } {
    const [folder, name] = [path.slice(0, path.indexOf('/')), path.slice(path.indexOf('/') + 1)];
    const candidates = name.includes('\ufffd')
      ? this.args.flatMap((arg) => [arg, arg.subarray(arg.indexOf('=') + 1)])
      : [];
    return { folder, name, raw: candidates.find((arg) => arg.toString() === name) ?? name };
  }

  #open(path: string, creates: boolean): number | Uint8Array {
    const { folder, name, raw } = this.#split(path);
    if (folder === 'env') return rawVariable(name) ?? refuse('ENOENT');
    if (folder === 'fd') return inherited(name);
    if (folder === 'secret-fd') {
      const status = fstatSync(inherited(name));
      if (status.isFile() && status.size === 0) fchmodSync(Number(name), OWNER_ONLY);
      return Number(name);
    }
    // Process substitution gives such names. Opening one fails for a socket, and could reach one of Node's own.
    const [, number] = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(name) ?? [];
    if (number) return inherited(number);
    if (!creates) return this.#openForReading(raw);

    const existing = statSync(raw, { throwIfNoEntry: false });
    // Writing to a pipe or a device overwrites nothing.
    if (existing?.isFIFO() || existing?.isCharacterDevice()) return openSync(raw, 'w');
    const fd = openSync(raw, 'wx', folder === 'secret' ? OWNER_ONLY : 0o666);
    this.#created.add(path);
    return fd;
  }

  #openForReading(path: string | Buffer): number {
    const fd = openSync(path, 'r');
    if (!fstatSync(fd).isDirectory()) return fd;
    closeSync(fd);
    return refuse('EISDIR');
  }
}
