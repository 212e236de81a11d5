// A worker runs only the module. Its reads and writes come back to the calling thread, where all the caller's
// streams and callbacks are, so everything works there as it does without a worker.
import type { Failure } from '../generated/protocol.js';

export type ToThread =
  | { module: WebAssembly.Module }
  | { call: number; start: true }
  | { call: number; cancel: true }
  /** The outcome of the call's last read or write. */
  | { call: number; bytes: Uint8Array };

export type FromThread =
  | { call: number; fd: number; read: number }
  | { call: number; fd: number; write: Uint8Array }
  | { call: number; ended: true; failure?: Failure };

/** One end of the channel between two threads. */
export interface Port<Out, In> {
  post(message: Out, transfer?: ArrayBuffer[]): void;
  listen(listener: (message: In) => void): void;
}
