import { ignore, type OnFailure } from '../deferred.js';
import { invalidOption } from '../error.js';
import type { NodeWritableLike, WritableStreamLike } from '../types.js';
import { nodeWriter } from './node-sink.js';

/** Any kind of place for output. A promise of its may stay pending for ever once it has called its `OnFailure`. */
export interface Writer<Result = unknown> {
  /** `bytes` is good only until this returns. The next write waits for the promise, which is the back-pressure. */
  write(bytes: Uint8Array): Promise<unknown> | undefined;
  close(): Promise<Result>;
  abort(reason: unknown): void;
}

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

export function openSink(sink: unknown, onFailure: OnFailure): Writer<undefined> {
  if (typeof sink === 'object' && sink !== null) {
    if ('getWriter' in sink) return webWriter(sink as WritableStreamLike, onFailure);
    if ('write' in sink && 'end' in sink && 'on' in sink) return nodeWriter(sink as NodeWritableLike, onFailure);
    if ('writable' in sink && 'getWriter' in Object(sink.writable)) return openSink(sink.writable, onFailure);
  }
  const advice = typeof sink === 'function' ? "; Node's Duplex.from() makes one of a function" : '';
  throw invalidOption(`output must be a WritableStream or a Node Writable${advice}`);
}
