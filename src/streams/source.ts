import { asBytes, EMPTY, encode, kindOf } from '../bytes.js';
import { invalidOption } from '../error.js';
import { Unread } from '../runtime/descriptor.js';
import type { BlobLike, ReadableStreamLike } from '../types.js';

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

const PIECE = 1 << 20;
const claimed = new WeakSet<object>();
export const ignore = (): undefined => undefined;

function readerOf(next: Next, size?: number, cancel: (reason: unknown) => void = ignore): Reader {
  const unread = new Unread();
  let ended = false;
  const accept = (piece: Uint8Array | undefined) => {
    ended = piece === undefined;
    unread.bytes = piece ?? EMPTY;
  };
  const readLater = async (pending: Promise<Uint8Array | undefined>, most: number) => {
    accept(await pending);
    // An empty chunk is not the end.
    while (!ended && unread.bytes.length === 0) accept(await next());
    return unread.take(most);
  };
  return {
    size,
    read(most) {
      while (!ended && unread.bytes.length === 0) {
        const piece = next();
        if (piece instanceof Promise) return readLater(piece, most);
        accept(piece);
      }
      return unread.take(most);
    },
    release(reason) {
      if (!ended) cancel(reason);
    },
  };
}

function bytesReader(bytes: Uint8Array): Reader {
  const pieces = [bytes];
  return readerOf(() => pieces.pop(), bytes.length);
}

/** A long text is encoded as it is read, which saves memory and keeps the event loop turning. */
function textReader(text: string): Reader {
  if (text.length <= PIECE) return bytesReader(encode(text));
  let start = 0;
  return readerOf(() => {
    const splitsPair = (text.codePointAt(start + PIECE - 1) ?? 0) > 0xffff;
    const piece = text.slice(start, start + PIECE + Number(splitsPair));
    start += piece.length;
    return piece ? encode(piece) : undefined;
  });
}

function blobReader(blob: BlobLike): Reader {
  let start = 0;
  const next = async () => {
    const piece = new Uint8Array(await blob.slice(start, start + PIECE).arrayBuffer());
    start += piece.length;
    return piece.length > 0 ? piece : undefined;
  };
  return readerOf(next, blob.size);
}

function chunkOf(
  { done, value }: { done?: boolean | undefined; value?: unknown },
  label: string,
): Uint8Array | undefined {
  const bytes = done ? undefined : asBytes(value);
  if (done || bytes) return bytes;
  throw invalidOption(
    `${label}: the stream gave a chunk of type ${kindOf(value)}; it must give bytes, with no encoding set`,
  );
}

function streamReader(stream: ReadableStreamLike, label: string): Reader {
  if (Reflect.get(stream, 'locked'))
    throw invalidOption(`${label}: the stream is locked, so something else is reading it`);
  const reader = claim(stream, label).getReader();
  const next = async () => {
    const chunk = chunkOf(await reader.read(), label);
    if (!chunk) reader.releaseLock();
    return chunk;
  };
  return readerOf(next, undefined, (reason) => reader.cancel(reason).catch(ignore));
}

function iterableReader(iterable: AsyncIterable<unknown>, label: string): Reader {
  const stream = iterable as { on?(event: string, listener: () => void): void; destroy?(): void };
  // A Node stream that fails before its first read would otherwise end the process. The read still gets the error.
  stream.on?.('error', ignore);
  const iterator = claim(iterable, label)[Symbol.asyncIterator]();
  const cancel = () => {
    // `return` waits behind a read that may never finish.
    stream.destroy?.();
    Promise.resolve(iterator.return?.()).catch(ignore);
  };
  return readerOf(async () => chunkOf(await iterator.next(), label), undefined, cancel);
}

/** A stream that has been read would otherwise pass for empty data. */
function claim<Stream extends object>(stream: Stream, label: string): Stream {
  // Other iterables may start afresh each time.
  const isSingleUse = 'getReader' in stream || 'next' in stream;
  if (claimed.has(stream) || Reflect.get(stream, 'readableEnded')) {
    throw invalidOption(`${label}: the stream has already been read; open it again`);
  }
  if (isSingleUse) claimed.add(stream);
  return stream;
}

export function openSource(source: unknown, label: string): Reader {
  if (typeof source === 'string') return textReader(source);
  const bytes = asBytes(source);
  if (bytes) return bytesReader(bytes);
  const has = (member: PropertyKey) => typeof source === 'object' && source !== null && member in source;
  if (has('getReader')) return streamReader(source as ReadableStreamLike, label);
  if (has('size') && has('slice')) return blobReader(source as BlobLike);
  if (has(Symbol.asyncIterator)) return iterableReader(source as AsyncIterable<unknown>, label);
  const advice = kindOf(source) === 'Promise' ? '; await it first' : '';
  throw invalidOption(`${label} must be a string, bytes, a Blob or a stream, not ${kindOf(source)}${advice}`);
}
