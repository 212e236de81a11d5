import { asBytes, detached, encode, kindOf } from '../bytes.js';
import { ignore, type OnFailure } from '../deferred.js';
import { invalidOption } from '../error.js';
import type { BlobLike, ReadableStreamLike } from '../types.js';
import { chunkReader } from './chunks.js';
import { isNodeReadable, nodeReader } from './node-source.js';
import { claim, type Reader, readerOf } from './reader.js';

const PIECE = 1 << 20;

function bytesReader(bytes: Uint8Array): Reader {
  const [size, pieces] = [bytes.length, [bytes]];
  return readerOf(() => {
    if (pieces.length > 0 && bytes.length !== size) throw detached();
    return pieces.pop();
  }, size);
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

function webReader(stream: ReadableStreamLike, label: string): Reader {
  if (Reflect.get(stream, 'locked'))
    throw invalidOption(`${label}: the stream is locked, so something else is reading it`);
  const reader = claim(stream, label).getReader();
  const next = async () => {
    const chunk = await reader.read();
    if (chunk.done) reader.releaseLock();
    return chunk;
  };
  return chunkReader(next, label, (reason) => reader.cancel(reason).catch(ignore));
}

function iterableReader(iterable: AsyncIterable<unknown>, label: string): Reader {
  if (has(iterable, 'question') && has(iterable, 'line'))
    throw invalidOption(`${label}: readline drops the line ends; give the stream that it reads`);
  // The iterator, as an iterable may start afresh each time.
  const iterator = claim(iterable[Symbol.asyncIterator](), label);
  const cancel = async () => {
    // `return` waits behind a read that may never finish.
    (iterable as { destroy?(): void }).destroy?.();
    await iterator.return?.();
  };
  return chunkReader(
    async () => iterator.next(),
    label,
    () => cancel().catch(ignore),
  );
}

const has = (source: unknown, member: PropertyKey) => typeof source === 'object' && source !== null && member in source;

export function isStream(source: unknown): boolean {
  return has(source, 'getReader') || isNodeReadable(source) || has(source, Symbol.asyncIterator);
}

/** Takes hold of `source` at once. `onFailure` hears of a failure that comes between two reads. */
export function openSource(source: unknown, label: string, onFailure: OnFailure): Reader {
  if (typeof source === 'string') return textReader(source);
  const bytes = asBytes(source);
  if (bytes) return bytesReader(bytes);
  if (has(source, 'getReader')) return webReader(source as ReadableStreamLike, label);
  if (has(source, 'size') && has(source, 'slice')) return blobReader(source as BlobLike);
  if (isNodeReadable(source)) return nodeReader(source, label, onFailure);
  if (has(source, Symbol.asyncIterator)) return iterableReader(source as AsyncIterable<unknown>, label);
  const advice = has(source, 'then')
    ? '; await it first'
    : has(source, 'armor')
      ? '; give what its armor() returns'
      : '';
  throw invalidOption(`${label} must be a string, bytes, a Blob or a stream, not ${kindOf(source)}${advice}`);
}
