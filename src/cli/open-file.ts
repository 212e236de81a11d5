import { fstatSync, readSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Fd, WASIProcExit, wasi } from '@bjorn3/browser_wasi_shim';
import { type Descriptor, Errno, Unread } from '../runtime/descriptor.js';

/** As a shell reports a program that SIGPIPE ended. */
const BROKEN_PIPE_EXIT = 141;
const LONGEST_NAP_MS = 20;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code ?? '';

/** WASI's number for one of Node's errors. */
export function errnoOf(error: unknown): number {
  return Reflect.get(wasi, `ERRNO_${codeOf(error).slice(1)}`) ?? wasi.ERRNO_IO;
}

export function isTerminal(fd: number): boolean {
  // The cheap question first: loading node:tty takes a few milliseconds.
  return fstatSync(fd).isCharacterDevice() && createRequire(import.meta.url)('node:tty').isatty(fd);
}

/** A pipe that another process made non-blocking says "try again" where any other would wait. */
function patiently(direction: 'read' | 'write', transfer: () => number): number {
  for (let nap = 0.05; ; nap = Math.min(2 * nap, LONGEST_NAP_MS)) {
    try {
      return transfer();
    } catch (error) {
      const code = codeOf(error);
      if (direction === 'read' && code === 'EOF') return 0;
      const isClosed = code === 'EPIPE' || code === 'ECONNRESET';
      if (direction === 'write' && isClosed) throw new WASIProcExit(BROKEN_PIPE_EXIT);
      if (code !== 'EAGAIN' && code !== 'EINTR') throw new Errno(errnoOf(error));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, nap);
    }
  }
}

interface Hooks {
  afterRead?(bytes: number): void;
  beforeWrite?(): void;
  /** Without it, the descriptor stays open until the process ends. */
  close?(): void;
}

/** One buffer serves all files, as the module takes what was read before it reads again. */
let buffer = Buffer.alloc(0);

/** One of this process's descriptors, or some bytes, as a WASI file. */
export class OpenFile extends Fd implements Descriptor {
  readonly #content = new Unread();

  constructor(
    private readonly fd: number | Uint8Array,
    private readonly hooks: Hooks = {},
  ) {
    super();
    if (typeof fd !== 'number') this.#content.set(fd);
  }

  read(most: number): Uint8Array {
    const { fd } = this;
    if (typeof fd !== 'number') return this.#content.take(most);
    if (buffer.length < most) buffer = Buffer.allocUnsafeSlow(most);
    const length = patiently('read', () => readSync(fd, buffer, 0, most, null));
    this.hooks.afterRead?.(length);
    return buffer.subarray(0, length);
  }

  write(parts: Uint8Array[]): undefined {
    this.hooks.beforeWrite?.();
    for (const part of parts) {
      for (let done = 0; done < part.length; ) {
        done += patiently('write', () => writeSync(this.fd as number, part, done));
      }
    }
  }

  override fd_close(): number {
    try {
      this.hooks.close?.();
      return 0;
    } catch (error) {
      return errnoOf(error);
    }
  }

  override fd_filestat_get(): { ret: number; filestat: wasi.Filestat } {
    const isRegular = typeof this.fd === 'number' && fstatSync(this.fd).isFile();
    return {
      ret: 0,
      filestat: new wasi.Filestat(0n, isRegular ? wasi.FILETYPE_REGULAR_FILE : wasi.FILETYPE_UNKNOWN, 0n),
    };
  }

  override fd_fdstat_get(): { ret: number; fdstat: wasi.Fdstat } {
    const terminal = typeof this.fd === 'number' && isTerminal(this.fd);
    return { ret: 0, fdstat: new wasi.Fdstat(terminal ? wasi.FILETYPE_CHARACTER_DEVICE : wasi.FILETYPE_UNKNOWN, 0) };
  }
}
