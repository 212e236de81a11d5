// Stands in for `node:stream` in the builds that cannot import it, and knows streams only by their public interface.
import type { Duplex } from 'node:stream';
import { prematureClose } from './reader.js';

const POLL_MS = 5;

/** Node's `finished`, for one side of a stream. */
export function finished(stream: Duplex, { readable }: { readable: boolean }, callback: (error: unknown) => void) {
  let isDone = readable ? stream.readableEnded : stream.writableFinished;
  let isOver = false;
  const settle = (error: unknown) => {
    if (isOver) return;
    isOver = true;
    callback(error);
  };
  // A sink that closes itself once it has written everything need not emit 'finish'.
  const hasWrittenAll = () => !readable && stream.writableEnded && stream.writableLength === 0;
  const onClose = () => settle(stream.errored ?? (isDone || hasWrittenAll() ? undefined : prematureClose()));
  // A file is whole only once it has closed. A stream need not emit 'close', and an error may still be on its way.
  const poll = () => {
    if (!isOver) setTimeout(() => (stream.destroyed && stream.closed === false ? poll() : onClose()), POLL_MS);
  };
  const onDone = async () => {
    isDone = true;
    // A stream that destroys itself does so right after this event.
    await undefined;
    if (stream.destroyed) poll();
    else onClose();
  };

  const own = readable ? { end: onDone, aborted: onClose } : { finish: onDone, abort: onClose };
  const listeners = Object.entries({ ...own, error: settle, close: onClose });
  for (const [event, listener] of listeners) stream.on(event, listener);
  if (isDone) void onDone();
  else if (stream.destroyed || stream.errored) poll();
  return (): void => {
    isOver = true;
    for (const [event, listener] of listeners) stream.removeListener(event, listener);
  };
}
