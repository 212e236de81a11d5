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
function patiently(transfer: () => number): number {
  for (let nap = 0.05; ; nap = Math.min(2 * nap, LONGEST_NAP_MS)) {
    try {
      return transfer();
    } catch (error) {
      const code = codeOf(error);
      if (code === 'EOF') return 0;
      if (code === 'EPIPE' || code === 'ECONNRESET') throw new WASIProcExit(BROKEN_PIPE_EXIT);
      if (code !== 'EAGAIN' && code !== 'EINTR') throw new Errno(errnoOf(error));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, nap);
    }
  }
}

/** One of this process's descriptors, or some bytes, as a WASI file. It stays open until the process ends. */
export class OpenFile extends Fd implements Descriptor {
  #buffer = Buffer.alloc(0);
  readonly #content = new Unread();

  /** `onUse` is called after a read, with its size, and before a write. */
  constructor(
    private readonly fd: number | Uint8Array,
    private readonly onUse?: (bytes: number) => void,
  ) {
    super();
    if (typeof fd !== 'number') this.#content.bytes = fd;
  }

  read(most: number): Uint8Array {
    const { fd } = this;
    if (typeof fd !== 'number') return this.#content.take(most);
    if (this.#buffer.length < most) this.#buffer = Buffer.allocUnsafeSlow(most);
    const length = patiently(() => readSync(fd, this.#buffer, 0, most, null));
    this.onUse?.(length);
    return this.#buffer.subarray(0, length);
  }

  write(parts: Uint8Array[]): undefined {
    this.onUse?.(0);
    for (const part of parts) {
      for (let done = 0; done < part.length; ) done += patiently(() => writeSync(this.fd as number, part, done));
    }
  }

  override fd_fdstat_get(): { ret: number; fdstat: wasi.Fdstat } {
    const terminal = typeof this.fd === 'number' && isTerminal(this.fd);
    return { ret: 0, fdstat: new wasi.Fdstat(terminal ? wasi.FILETYPE_CHARACTER_DEVICE : wasi.FILETYPE_UNKNOWN, 0) };
  }
}
