import type { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import { asBuffer } from '../bytes.js';
import { nextTask } from '../event-loop.js';
import type { NodeWritableLike } from '../types.js';
import { deferred, type OnFailure } from './deferred.js';
import { watch } from './node-watch.js';
import { prematureClose } from './reader.js';
import type { Writer } from './sink.js';

const endedByAnother = () => new Error('the output stream was ended by something else');

/** Writes as `pipeline` does, relying on events alone: Express's `compression` and streamx take no callbacks. */
function streamWriter(stream: Writable, onFailure: OnFailure): Writer<undefined> {
  // Like `pipeline`, leave the process's own output open.
  const staysOpen = [globalThis.process?.stdout, globalThis.process?.stderr].some((own) => own === stream);
  const ended = deferred<undefined>();
  let drained = deferred<void>();
  let lastWrite: Promise<unknown> | undefined;
  let writeError: unknown;
  let isEnding = false;
  const watcher = watch(stream, 'writable', { drain: () => drained.resolve() }, (reported) => {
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
      if (staysOpen) return void (await flushed().then(watcher.stop));
      isEnding = !stream.destroyed;
      if (isEnding) stream.end();
      else void failUnlessTold(prematureClose());
      return ended.promise;
    },
    abort: (reason) => (staysOpen ? void flushed().then(watcher.stop) : watcher.destroy(reason)),
  };
}

/** For an object that is no stream, and says through callbacks when it has written and when it has ended. */
function callbackWriter(
  sink: NodeWritableLike & Pick<Partial<EventEmitter>, 'once' | 'removeListener'>,
  onFailure: OnFailure,
): Writer<undefined> {
  const isEmitter = typeof sink.once === 'function';
  let step = deferred<undefined>();
  let isEnding = false;
  const nextStep = () => {
    const own = deferred<undefined>();
    step = own;
    return (error?: Error | null) => (error ? onFailure(error) : own.resolve(undefined));
  };
  const listeners = Object.entries({
    error: onFailure,
    async close() {
      stop();
      // It may call back just after it has closed.
      if (isEnding) await nextTask();
      onFailure(prematureClose());
    },
    // An emitter may be written for `pipeline`, and never call back.
    ...(isEmitter && {
      drain: () => isEnding || step.resolve(undefined),
      finish: () => (isEnding ? step.resolve(undefined) : onFailure(endedByAnother())),
    }),
  });
  const stop = () => {
    for (const [event, listener] of listeners) sink.removeListener?.(event, listener);
  };
  for (const [event, listener] of listeners) sink.on(event as 'close', listener);

  return {
    write(bytes) {
      const hasRoom = sink.write(bytes.slice(), nextStep());
      return isEmitter && hasRoom === true ? undefined : step.promise;
    },
    async close() {
      isEnding = true;
      sink.end(nextStep());
      await step.promise;
      stop();
    },
    // Destroying it may emit the reason as an error, so the listeners stay until it closes.
    abort: (reason) => (sink.destroy ? void sink.destroy(reason as Error) : stop()),
  };
}

export function nodeWriter(sink: NodeWritableLike, onFailure: OnFailure): Writer<undefined> {
  const isStream = 'pipe' in sink || ('removeListener' in sink && sink.write.length === 1);
  return isStream ? streamWriter(sink as Writable, onFailure) : callbackWriter(sink, onFailure);
}
