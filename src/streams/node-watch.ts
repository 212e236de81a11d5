import { finished, type Readable, type Writable } from 'node:stream';

export type Listeners = Record<string, (value?: unknown) => void>;

/** Adds listeners, and gives the function that takes them away. */
export function listen(emitter: NodeJS.EventEmitter, listeners: Listeners): () => void {
  for (const [event, listener] of Object.entries(listeners)) emitter.on(event, listener);
  return () => {
    for (const [event, listener] of Object.entries(listeners)) emitter.removeListener?.(event, listener);
  };
}

/**
 * Listens until one side of `stream` has finished or failed, as `pipeline` judges that, and then calls `onEnd`.
 *
 * An error with no listener ends the process, and the other side may have one later. So one listener stays until the
 * returned function is called and, for a stream that `isDoomed` or has been destroyed, until it has closed.
 */
export function watch(
  stream: Readable | Writable,
  side: 'readable' | 'writable',
  listeners: Listeners,
  onEnd: (error: unknown) => void,
): (isDoomed?: boolean) => void {
  let [isClosed, isLetGo] = [stream.closed === true, false];
  const onClose = () => {
    isClosed = true;
    if (isLetGo) stopGuarding();
  };
  const stopGuarding = listen(stream, { error: () => stream.closed && onClose(), close: onClose });
  const stops = [listen(stream, listeners)];
  const stop = () => {
    for (const stopOne of stops.splice(0)) stopOne();
  };
  const onFinished = (error: unknown) => {
    onEnd(error);
    stop();
  };
  stops.push(finished(stream, { readable: side === 'readable', writable: side === 'writable' }, onFinished));
  return (isDoomed) => {
    stop();
    isLetGo = true;
    if (isClosed || !(isDoomed || stream.destroyed)) stopGuarding();
  };
}
