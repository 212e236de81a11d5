import { deferred, ignore } from '../deferred.js';
import { invalidOption } from '../error.js';
import type { Bytes, ReadableStreamLike, StreamPair, WritableStreamLike } from '../types.js';
import { discardOptions } from './discard.js';

/** The writable side, whose writes finish when the operation asks for more. */
function inlet(fail: (reason: unknown) => void): { writable: WritableStream; source: ReadableStreamLike } {
  let controller: WritableStreamDefaultController;
  let arrival = deferred<{ done: boolean; value?: unknown }>();
  let consumed = deferred<void>();
  let handedOver = false;
  const writable = new WritableStream({
    start(started) {
      controller = started;
      // `abort` below is called only once a pending write has finished.
      started.signal?.addEventListener('abort', () => fail(started.signal.reason));
    },
    write(value) {
      arrival.resolve({ done: false, value });
      return consumed.promise;
    },
    close: () => arrival.resolve({ done: true }),
    abort: fail,
  });
  const reader = {
    read() {
      if (handedOver) {
        const last = consumed;
        [arrival, consumed] = [deferred(), deferred()];
        last.resolve();
      }
      handedOver = true;
      return arrival.promise;
    },
    async cancel(reason: unknown) {
      controller.error(reason);
      consumed.reject(reason);
    },
    releaseLock: ignore,
  };
  return { writable, source: { getReader: () => reader } };
}

/** The readable side. Unlike a `TransformStream`'s, it fails at once, even while a write is waiting for its reader. */
function outlet(): { readable: ReadableStream<Bytes>; sink: WritableStreamLike; fail(reason: unknown): void } {
  let controller: ReadableStreamDefaultController<Bytes>;
  let wanted = deferred<void>();
  const closed = deferred<void>();
  const readable = new ReadableStream<Bytes>({
    start(started) {
      controller = started;
    },
    pull: () => wanted.resolve(),
    cancel: (reason) => closed.reject(reason ?? new DOMException('The stream was cancelled.', 'AbortError')),
  });
  const writer = {
    closed: closed.promise,
    async write(chunk: Bytes) {
      while (controller.desiredSize !== null && controller.desiredSize <= 0) {
        wanted = deferred();
        await wanted.promise;
      }
      controller.enqueue(chunk);
    },
    close: async () => controller.close(),
    abort: async (reason: unknown) => controller.error(reason),
  };
  return { readable, sink: { getWriter: () => writer }, fail: closed.reject };
}

/** Runs `operation` between a writable and a readable stream. */
export function streamPair<Options extends object, Result>(
  operation: (source: ReadableStreamLike, options: Options & { output: WritableStreamLike }) => Promise<Result>,
  options: Options,
): StreamPair<Result> {
  const { readable, sink, fail } = outlet();
  const { writable, source } = inlet(fail);
  const start = async () => {
    if (Object(options).output === undefined) return operation(source, { ...options, output: sink });
    const refusal = invalidOption('a stream has no option "output": read from `readable`');
    discardOptions(options, refusal);
    throw refusal;
  };
  const result = start();
  // Whatever went wrong, and however early, both streams must hear of it.
  result.catch((reason) => Promise.all([source.getReader().cancel(reason), sink.getWriter().abort(reason)]));
  return { readable, writable, result };
}
