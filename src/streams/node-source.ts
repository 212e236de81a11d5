import type { Readable } from 'node:stream';
import { unpooled } from '../bytes.js';
import { invalidOption } from '../error.js';
import { deferred, type OnFailure } from './deferred.js';
import { watch } from './node-watch.js';
import { alreadyRead, bytesOfChunk, claim, prematureClose, type Reader, readerOf } from './reader.js';

export function isNodeReadable(source: unknown): source is Readable {
  const methods = ['read', 'pause', 'pipe', 'on', 'removeListener'];
  return methods.every((name) => typeof Object(source)[name] === 'function');
}

/** A request in a server, of HTTP/1 or HTTP/2. Destroying it would close the connection that the reply needs. */
function awaitsReply(stream: Readable): boolean {
  return 'respond' in stream || ('httpVersion' in stream && typeof Reflect.get(stream, 'method') === 'string');
}

/**
 * A 'readable' listener keeps the stream from flowing, whoever else listens or pipes, so it moves at the call's pace.
 * The bytes are taken from 'data', which has every chunk even when someone else was the one to read it.
 */
export function nodeReader(stream: Readable, label: string, onFailure: OnFailure): Reader {
  if (stream.readableEnded) throw alreadyRead(label);
  if (stream.readableDidRead && (stream.readableFlowing || stream.listenerCount('data') > 0)) {
    throw invalidOption(
      `${label}: part of the stream has already flowed to its listeners. Give it to the call before awaiting ` +
        "anything or, if you mean only the rest, pause it and remove its 'data' listeners",
    );
  }
  claim(stream, label);

  const chunks: unknown[] = [];
  let change = deferred<void>();
  let sawEnd = false;
  let outcome: { error: unknown } | undefined;
  const listeners = {
    readable: () => change.resolve(),
    data(chunk: unknown) {
      chunks.push(chunk);
      // The streams of other libraries, such as streamx, flow in spite of the listener above.
      stream.pause();
      change.resolve();
    },
    end() {
      sawEnd = true;
    },
  };
  const watcher = watch(stream, 'readable', listeners, (reported) => {
    // An HTTP/2 request that was cut short still ends.
    const isCut = Reflect.get(stream, 'aborted') === true;
    const error = reported ?? (isCut ? prematureClose() : sawEnd ? undefined : alreadyRead(label));
    outcome = { error };
    if (error) onFailure(error);
    change.resolve();
  });

  const pull = () => {
    const chunk = stream.destroyed ? null : unpooled(() => stream.read());
    // It has been added already, unless our listener was taken away.
    if (chunk !== null && chunks.length === 0) chunks.push(chunk);
  };
  const next = async () => {
    for (;;) {
      change = deferred();
      if (!outcome && chunks.length === 0) pull();
      if (outcome?.error) throw outcome.error;
      if (chunks.length > 0) return bytesOfChunk(chunks.shift(), label);
      if (outcome) return undefined;
      await change.promise;
    }
  };
  const cancel = () => {
    if (!awaitsReply(stream)) return watcher.destroy();
    // The rest is discarded, as a client may not read the reply until it has sent all of its request.
    watcher.stop();
    stream.resume();
  };
  return readerOf(next, undefined, cancel);
}
