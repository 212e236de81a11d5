import { closeSync, fchmodSync, fstatSync, openSync, statSync, unlinkSync } from 'node:fs';
import { Fd, wasi } from '@bjorn3/browser_wasi_shim';
import { errnoOf, OpenFile } from './open-file.js';
import { isInherited, rawVariable } from './process.js';

const OWNER_ONLY = 0o600;

function refuse(code: string): never {
  throw Object.assign(new Error(code), { code });
}

function split(path: string): [folder: string, name: Buffer] {
  const [folder = '', hex = ''] = path.split('/');
  return [folder, Buffer.from(hex, 'hex')];
}

/** A file that belongs to someone else keeps its mode: that is their choice. */
function makePrivate(fd: number): void {
  try {
    if (fstatSync(fd).isFile()) fchmodSync(fd, OWNER_ONLY);
  } catch {}
}

function openForReading(path: Buffer): number {
  const fd = openSync(path, 'r');
  if (!fstatSync(fd).isDirectory()) return fd;
  closeSync(fd);
  return refuse('EISDIR');
}

/**
 * The one directory that the module is granted. Its folders are made up, and `rust/cli/files.rs` names them:
 * `file/PATH` and `secret/PATH`, `fd/NUMBER` and `secret-fd/NUMBER`, and `env/NAME`, with each last part in hex.
 */
export class Directory extends Fd {
  /** Only these may be removed. */
  readonly #created = new Set<string>();
  /** What was opened here may have the number of a descriptor that the user names and forgot to pass. */
  readonly #own = new Set<number>();
  /** The descriptors that a secret is about to be written to. */
  readonly #secret = new Set<number>();

  override fd_prestat_get(): { ret: number; prestat: wasi.Prestat } {
    return { ret: 0, prestat: wasi.Prestat.dir('/') };
  }

  override fd_fdstat_get(): { ret: number; fdstat: wasi.Fdstat } {
    return { ret: 0, fdstat: new wasi.Fdstat(wasi.FILETYPE_DIRECTORY, 0) };
  }

  override path_open(_: number, path: string, flags: number): { ret: number; fd_obj: Fd | null } {
    try {
      return { ret: 0, fd_obj: this.#open(path, (flags & wasi.OFLAGS_CREAT) !== 0) };
    } catch (error) {
      return { ret: errnoOf(error), fd_obj: null };
    }
  }

  override path_unlink_file(path: string): number {
    try {
      if (!this.#created.delete(path)) refuse('EPERM');
      unlinkSync(split(path)[1]);
      return 0;
    } catch (error) {
      return errnoOf(error);
    }
  }

  /** For a run that ends before the module can do it. */
  removeCreated(): void {
    for (const path of this.#created) this.path_unlink_file(path);
  }

  /** A file's mode changes only now, so that a run that fails leaves it as it was. */
  beforeWriting(fd: number): void {
    if (this.#secret.delete(fd)) makePrivate(fd);
  }

  #open(path: string, creates: boolean): OpenFile {
    const [folder, name] = split(path);
    const isSecret = folder.startsWith('secret');
    if (folder === 'env') return new OpenFile(rawVariable(String(name)) ?? refuse('ENOENT'));
    // Process substitution gives such names. Opening one fails for a socket, and could reach one of Node's own.
    const number = folder.endsWith('fd') ? String(name) : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(String(name))?.[1];
    if (number) return this.#inherited(Number(number), isSecret);
    if (!creates) return this.#owned(openForReading(name));

    const existing = statSync(name, { throwIfNoEntry: false });
    // Writing to a pipe or a device overwrites nothing.
    if (existing?.isFIFO() || existing?.isCharacterDevice()) return this.#owned(openSync(name, 'w'));
    const fd = openSync(name, 'wx', isSecret ? OWNER_ONLY : 0o666);
    this.#created.add(path);
    return this.#owned(fd);
  }

  #inherited(fd: number, isSecret: boolean): OpenFile {
    if (this.#own.has(fd) || !isInherited(fd)) refuse('EBADF');
    if (isSecret) this.#secret.add(fd);
    return new OpenFile(fd, { beforeWrite: () => this.beforeWriting(fd) });
  }

  #owned(fd: number): OpenFile {
    this.#own.add(fd);
    const close = () => {
      this.#own.delete(fd);
      closeSync(fd);
    };
    return new OpenFile(fd, { close });
  }
}
