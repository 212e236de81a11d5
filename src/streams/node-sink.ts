import type { Writable } from 'node:stream';
import { asBuffer } from '../bytes.js';
import { deferred, type OnFailure } from '../deferred.js';
import { invalidOption } from '../error.js';
import { nextTask } from '../event-loop.js';
import type { NodeWritableLike } from '../types.js';
import { listen, watch } from './node-watch.js';
import { prematureClose, sharedSet } from './reader.js';
import type { Writer } from './sink.js';

const endedByAnother = () => new Error('the output stream was ended by something else');
const isStandard = (sink: unknown) =>
  [globalThis.process?.stdout, globalThis.process?.stderr].some((own) => own === sink);

/** Writes as `pipeline` does, relying on events alone: Express's `compression` and streamx take no callbacks. */
function streamWriter(stream: Writable, onFailure: OnFailure): Writer<undefined> {
  // Like `pipeline`, leave the process's own output open.
  const staysOpen = isStandard(stream);
  const ended = deferred<undefined>();
  let drained = deferred<void>();
  let lastWrite: Promise<unknown> | undefined;
  let writeError: unknown;
  let isEnding = false;
  const letGo = watch(stream, 'writable', { drain: () => drained.resolve() }, (reported) => {
    // Node takes a stream for finished even if it was destroyed after `end`, and dropped the chunks that it held.
    const error = reported ?? writeError;
    if (!error && isEnding) ended.resolve(undefined);
    else onFailure(error ?? (stream.writableEnded ? endedByAnother() : prematureClose()));
  });
  // For a stream that fails with no event. It waits a task, as an event would tell the cause better.
  const failUnlessTold = (error: unknown) => nextTask().then(() => onFailure(error));
  // Whoever replaces `process.stdout.write` may never call back.
  const flushed = () => Promise.race([lastWrite, ...(stream.writableLength > 0 ? [] : [nextTask()])]);

  return {
    write(bytes) {
      const written = deferred<void>();
      [drained, lastWrite] = [deferred(), written.promise];
      const callback = (error?: Error | null) => {
        writeError ??= error;
        written.resolve(error ? failUnlessTold(error) : undefined);
      };
      const hasRoom = stream.write(asBuffer(bytes.slice()), undefined as never, callback);
      return hasRoom === false ? drained.promise : undefined;
    },
    async close() {
      if (staysOpen) return void (await flushed().then(() => letGo()));
      isEnding = !stream.destroyed;
      if (isEnding) stream.end();
      else void failUnlessTold(prematureClose());
      await ended.promise;
      letGo();
    },
    abort(reason) {
      if (staysOpen) return void flushed().then(() => letGo());
      stream.destroy?.(reason as Error);
      letGo(stream.destroy !== undefined);
    },
  };
}

/**
 * For an object that is no stream, and says through callbacks when it has written and when it has ended. An emitter
 * may have been written for `pipeline`, and say so through what `write` returns and through events.
 */
function callbackWriter(sink: NodeWritableLike, onFailure: OnFailure): Writer<undefined> {
  const isEmitter = 'once' in sink;
  const finished = deferred<void>();
  let drained = deferred<void>();
  let allWritten: Promise<unknown> = Promise.resolve();
  let hasCalledBack = false;
  let isEnding = false;
  const calledBack = (start: (callback: (error?: Error | null) => void) => unknown) => {
    const done = deferred<void>();
    const returned = start((error) => {
      hasCalledBack = true;
      if (error) onFailure(error);
      else done.resolve();
    });
    return { returned, done: done.promise };
  };
  const stop = listen(sink as unknown as NodeJS.EventEmitter, {
    error: onFailure,
    async close() {
      stop();
      // It may call back just after it has closed.
      if (isEnding) await nextTask();
      onFailure(prematureClose());
    },
    ...(isEmitter && {
      drain: () => drained.resolve(),
      finish: () => (isEnding ? finished.resolve() : onFailure(endedByAnother())),
    }),
  });

  return {
    write(bytes) {
      drained = deferred();
      const { returned, done } = calledBack((callback) => sink.write(bytes.slice(), callback));
      allWritten = allWritten.then(() => done);
      const neverCallsBack = sink.write.length === 1 && !hasCalledBack;
      const hasRoom = isEmitter && !hasCalledBack && (returned === true || (returned !== false && neverCallsBack));
      return hasRoom ? undefined : Promise.race([done, drained.promise]);
    },
    async close() {
      isEnding = true;
      // The `end` of a sink that takes no callbacks would take one for a last chunk.
      const takesChunk = isEmitter && sink.write.length === 1 && sink.end.length > 0 && !hasCalledBack;
      const { done } = calledBack((callback) => (takesChunk ? (sink.end as () => void)() : sink.end(callback)));
      await Promise.race([Promise.all([allWritten, done]), finished.promise]);
      stop();
    },
    // Destroying it may emit the reason as an error, so the listeners stay until it closes.
    abort: (reason) => (sink.destroy ? void sink.destroy(reason as Error) : stop()),
  };
}

export function nodeWriter(sink: NodeWritableLike, onFailure: OnFailure): Writer<undefined> {
  const { writableEnded, writable } = sink as Partial<Writable>;
  const isStream = 'once' in sink && (typeof writableEnded === 'boolean' || (writable && sink.write.length !== 2));
  const taken = sharedSet('sop-wasm.written');
  if (taken.has(sink)) throw invalidOption('output is in use, as another call is writing to it');
  const writer = isStream ? streamWriter(sink as Writable, onFailure) : callbackWriter(sink, onFailure);
  if (!isStandard(sink)) taken.add(sink);
  return {
    write: writer.write,
    close: () => writer.close().then(() => void taken.delete(sink)),
    abort(reason) {
      taken.delete(sink);
      writer.abort(reason);
    },
  };
}
