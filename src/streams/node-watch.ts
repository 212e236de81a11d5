import { finished, type Readable, type Writable } from 'node:stream';

export type Listeners = Record<string, (value?: unknown) => void>;

/** What is left of a stream's watcher once it has been set. */
export interface Watcher {
  /** Takes all its listeners away. */
  stop(): void;
  /** Destroys the stream. The listeners stay until it has closed, as an error with no listener ends the process. */
  destroy(reason?: unknown): void;
}

/** Listens until one side of `stream` has finished or failed, as `pipeline` judges that, and then calls `onEnd`. */
export function watch(
  stream: Readable | Writable,
  side: 'readable' | 'writable',
  listeners: Listeners,
  onEnd: (error: unknown) => void,
): Watcher {
  let isWatching = true;
  let unwatch = () => {};
  const stop = () => {
    isWatching = false;
    unwatch();
    for (const [event, listener] of Object.entries(listeners)) stream.removeListener(event, listener);
  };
  for (const [event, listener] of Object.entries(listeners)) stream.on(event, listener);
  unwatch = finished(stream, { readable: side === 'readable', writable: side === 'writable' }, (error) => {
    stop();
    onEnd(error);
  });
  // Some streams repeat their last event to each new listener, at once.
  if (!isWatching) unwatch();
  return {
    stop,
    destroy(reason) {
      if (stream.destroy) stream.destroy(isWatching ? (reason as Error) : undefined);
      else stop();
    },
  };
}
