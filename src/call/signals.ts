import type { AbortSignalLike } from '../types.js';

const shared = new WeakMap<AbortSignalLike, { listeners: Set<() => void>; tellAll(): void }>();

function share(signal: AbortSignalLike) {
  const listeners = new Set<() => void>();
  const tellAll = () => {
    for (const listener of listeners) listener();
  };
  signal.addEventListener('abort', tellAll);
  shared.set(signal, { listeners, tellAll });
  return { listeners, tellAll };
}

/**
 * Calls `listener` when `signal` aborts, until the returned function is called. All calls share one listener on the
 * signal, as a server may give its one signal for shutting down to thousands of them.
 */
export function onAbort(signal: AbortSignalLike, listener: () => void): () => void {
  const { listeners, tellAll } = shared.get(signal) ?? share(signal);
  listeners.add(listener);
  if (signal.aborted) listener();
  return () => {
    listeners.delete(listener);
    if (listeners.size > 0) return;
    shared.delete(signal);
    signal.removeEventListener('abort', tellAll);
  };
}
