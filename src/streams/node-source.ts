import type { Readable } from 'node:stream';
import { unpooled } from '../bytes.js';
import { deferred, type OnFailure } from '../deferred.js';
import { invalidOption } from '../error.js';
import { chunkReader } from './chunks.js';
import { watch } from './node-watch.js';
import { alreadyRead, claim, prematureClose, type Reader } from './reader.js';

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
  const hasListeners = stream.listenerCount('data') > 0;
  // Node discards, without reading it, the body of a request that was answered first.
  const isDiscarded = awaitsReply(stream) && stream.readableFlowing && !hasListeners;
  if (isDiscarded || (stream.readableDidRead && (stream.readableFlowing || hasListeners))) {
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
  const shortfall = () => {
    // An HTTP/2 request that was cut short still ends, and so does one whose body Node has begun to discard.
    if (Reflect.get(stream, 'aborted') === true) return prematureClose();
    if (!stream.listeners('data').includes(listeners.data)) return prematureClose();
    return sawEnd ? undefined : alreadyRead(label);
  };
  const letGo = watch(stream, 'readable', listeners, (reported) => {
    outcome = { error: reported ?? shortfall() };
    if (outcome.error) onFailure(outcome.error);
    change.resolve();
  });

  const pull = () => {
    const chunk = stream.destroyed ? null : unpooled(() => stream.read());
    // It has been added already, unless this stream emits nothing for what is read.
    if (chunk !== null && chunks.length === 0) chunks.push(chunk);
    return chunk !== null;
  };
  // Node keeps the body of a request that is answered early only if it has been asked for more than it holds.
  if (awaitsReply(stream)) while (pull());
  const next = async () => {
    for (;;) {
      change = deferred();
      if (!outcome && chunks.length === 0) pull();
      if (outcome?.error) throw outcome.error;
      if (stream.readableEncoding)
        throw invalidOption(`${label}: the stream has an encoding set, which can lose bytes`);
      if (chunks.length > 0) return { value: chunks.shift() };
      if (outcome) return { done: true };
      await change.promise;
    }
  };
  const cancel = () => {
    if (!awaitsReply(stream)) stream.destroy?.();
    letGo(true);
    // The rest is discarded, as a client may not read the reply until it has sent all of its request.
    if (awaitsReply(stream)) stream.resume();
  };
  const reader = chunkReader(next, label);
  return {
    read: reader.read,
    release() {
      reader.release();
      if (outcome && !outcome.error) letGo();
      else cancel();
    },
  };
}
