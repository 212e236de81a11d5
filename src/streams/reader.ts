import { ignore } from '../deferred.js';
import { invalidOption, type SopError } from '../error.js';
import { pacer } from '../event-loop.js';
import { Unread } from '../runtime/descriptor.js';

/** Any kind of source, read a piece at a time and only when the module asks. */
export interface Reader {
  read(most: number): Uint8Array | Promise<Uint8Array>;
  /** The whole size, if it is known. */
  size?: number | undefined;
  /** Lets go of the source. Unless it was read to its end, that cancels it. */
  release(reason?: unknown): void;
}

/** Gives `undefined` at the end. */
type Next = () => Uint8Array | undefined | Promise<Uint8Array | undefined>;

export function readerOf(next: Next, size?: number, cancel: (reason: unknown) => void = ignore): Reader {
  const unread = new Unread();
  let state: 'open' | 'ended' | 'released' = 'open';
  const accept = (piece: Uint8Array | undefined) => {
    if (piece) unread.set(piece);
    else state = 'ended';
  };
  const readLater = async (pending: Promise<Uint8Array | undefined>, most: number) => {
    accept(await pending);
    // An empty chunk is not the end, and there may be no end of them.
    for (const pace = pacer(); state !== 'ended' && unread.isEmpty; accept(await next())) {
      await pace();
      if (state === 'released') throw new Error('the call is over');
    }
    return unread.take(most);
  };
  return {
    size,
    read(most) {
      while (state !== 'ended' && unread.isEmpty) {
        const piece = next();
        if (piece instanceof Promise) return readLater(piece, most);
        accept(piece);
      }
      return unread.take(most);
    },
    release(reason) {
      if (state !== 'open') return;
      state = 'released';
      cancel(reason);
    },
  };
}

/** A stream that has been read would otherwise pass for empty data. */
export function alreadyRead(label: string): SopError {
  return invalidOption(`${label}: the stream has already been read, or given to a call; open it again`);
}

/** The error that Node gives for it. */
export function prematureClose(): Error {
  return Object.assign(new Error('Premature close'), { code: 'ERR_STREAM_PREMATURE_CLOSE' });
}

const ownSets: Record<string, WeakSet<object>> = {};

/** Each entry point has its own copy of this file. They all use the set of the first that gets here. */
export function sharedSet(name: string): WeakSet<object> {
  ownSets[name] ??= new WeakSet();
  Reflect.defineProperty(globalThis, Symbol.for(name), { value: ownSets[name] });
  return Reflect.get(globalThis, Symbol.for(name)) ?? ownSets[name];
}

/** Two readers of one stream would each get a part of it, and take that for the whole. */
export function claim<Stream extends object>(stream: Stream, label: string): Stream {
  const claims = sharedSet('sop-wasm.claimed');
  if (claims.has(stream)) throw alreadyRead(label);
  claims.add(stream);
  return stream;
}
