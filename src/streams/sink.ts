import { invalidOption } from '../error.js';
import type { Bytes, NodeWritableLike, WritableStreamLike } from '../types.js';
import { ignore } from './source.js';

/** Any kind of place for output. */
export interface Writer<Result = unknown> {
  /** `bytes` is good only until this returns. The next write waits for the promise, which is the back-pressure. */
  write(bytes: Uint8Array): Promise<unknown> | undefined;
  close(): Promise<Result>;
  abort(reason: unknown): void;
}

/** Tells the call that its sink has failed, as it may be waiting for something else. */
export type OnFailure = (reason: unknown) => void;

function webWriter(stream: WritableStreamLike, onFailure: OnFailure): Writer<undefined> {
  if (Reflect.get(stream, 'locked')) throw invalidOption('output is locked, so something else is writing to it');
  const writer = stream.getWriter();
  writer.closed.catch(onFailure);
  return {
    write: (bytes) => writer.write(bytes.slice()),
    close: () => writer.close().then(ignore),
    // Not awaited: aborting waits behind a write that may never finish.
    abort: (reason) => void writer.abort(reason).catch(ignore),
  };
}

function nodeWriter(stream: NodeWritableLike, onFailure: OnFailure): Writer<undefined> {
  const state = stream as {
    _isStdio?: boolean;
    _writableState?: { autoDestroy: boolean; emitClose: boolean };
    read?: unknown;
  };
  let isEnding = false;
  const closed = new Promise<undefined>((resolve) => {
    stream.on('error', onFailure);
    stream.on('close', () => {
      if (!isEnding) onFailure(new Error('the output stream was closed before the end'));
      resolve(undefined);
    });
  });
  const called = (start: (callback: (error?: Error | null) => void) => void) =>
    new Promise<undefined>((resolve, reject) => start((error) => (error ? reject(error) : resolve(undefined))));
  const write = (bytes: Bytes) => called((done) => stream.write(bytes, done));
  // Like `pipeline`, leave the process's own output open.
  if (state._isStdio) return { write: (bytes) => write(bytes.slice()), close: async () => undefined, abort: ignore };
  return {
    write: (bytes) => write(bytes.slice()),
    async close() {
      isEnding = true;
      await called((done) => stream.end(done));
      // A file is whole only once it has closed; a duplex closes only once its other side has been read.
      const willClose = state._writableState?.autoDestroy && state._writableState.emitClose && !state.read;
      return willClose ? closed : undefined;
    },
    abort: (reason) => void stream.destroy?.(reason as Error),
  };
}

export function openSink(sink: unknown, onFailure: OnFailure): Writer<undefined> {
  if (typeof sink === 'object' && sink !== null) {
    if ('getWriter' in sink) return webWriter(sink as WritableStreamLike, onFailure);
    if ('write' in sink && 'end' in sink && 'on' in sink) return nodeWriter(sink as NodeWritableLike, onFailure);
  }
  throw invalidOption('output must be a WritableStream or a Node Writable');
}
