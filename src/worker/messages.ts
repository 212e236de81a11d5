// A worker runs only the module. Its reads and writes come back to the calling thread, where all the caller's
// streams and callbacks are, so everything works there as it does without a worker.
import type { Failure } from '../generated/protocol.js';

/** The first message. `memories` is this worker's share of the process's. */
export interface SetUp {
  module: WebAssembly.Module;
  memories: number;
}

/** What makes a call go on. The worker answers each with one `FromThread`. */
export type Step =
  | { call: number; start: true; isShort: boolean }
  /** The outcome of the call's last read or write. */
  | { call: number; bytes: Uint8Array<ArrayBuffer> | undefined };

export type ToThread = SetUp | Step | { call: number; cancel: true };

export type Transfer = { call: number; fd: number; read: number } | { call: number; fd: number; write: Uint8Array };

export type FromThread = Transfer | { call: number; ended: true; failure?: Failure };

/** One end of the channel between two threads. */
export interface Port<Out, In> {
  post(message: Out, transfer?: ArrayBuffer[]): void;
  listen(listener: (message: In) => void): void;
}
