import { concat, decode, EMPTY } from '../bytes.js';
import { memoryExceeded, outOfMemory, SopError } from '../error.js';
import { pacer } from '../event-loop.js';
import type { Bytes } from '../types.js';
import type { Writer } from './sink.js';

const CR = 13;

/** Throws once more than `most` bytes have been counted. */
export function memoryBudget(most: number): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    total += bytes;
    if (total > most) throw memoryExceeded(`more than ${most} bytes held in memory`);
  };
}

function allocating<T>(allocate: () => T): T {
  try {
    return allocate();
  } catch (error) {
    throw error instanceof RangeError ? outOfMemory(error) : error;
  }
}

/** Keeps output to itself until the call has succeeded. */
export function collectBytes(spend: (bytes: number) => void): Writer<Bytes> {
  const pieces: Bytes[] = [];
  return {
    write(bytes) {
      spend(bytes.length);
      pieces.push(allocating(() => bytes.slice()));
      return undefined;
    },
    async close() {
      if (pieces.length === 1) return pieces.pop() as Bytes;
      const whole = allocating(() => new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0)));
      const pace = pacer();
      let offset = 0;
      for (const piece of pieces.splice(0)) {
        whole.set(piece, offset);
        offset += piece.length;
        piece.fill(0);
        await pace();
      }
      return whole;
    },
    abort() {
      for (const piece of pieces.splice(0)) piece.fill(0);
    },
  };
}

/** Decodes each piece as it comes: all at once would hold the event loop, and twice the memory. */
export function collectText(spend: (bytes: number) => void, turnsCrlfToLf = false): Writer<string> {
  let text = '';
  let unfinished = EMPTY;
  const append = (bytes: Uint8Array) => {
    try {
      text = allocating(() => text + (turnsCrlfToLf ? decode(bytes).replaceAll('\r\n', '\n') : decode(bytes)));
    } catch (error) {
      if (error instanceof SopError) throw error;
      throw new SopError({
        code: 'EXPECTED_TEXT',
        reason: 'not-utf8',
        message: 'the output is not UTF-8; take it as bytes',
      });
    }
  };
  return {
    write(piece) {
      spend(piece.length);
      const bytes = unfinished.length > 0 ? concat([unfinished, piece]) : piece;
      // The last character waits for the next piece, unless it is ASCII and no CR.
      let end = bytes.length;
      while (end > 0 && (bytes[end - 1] as number) >> 6 === 2) end--;
      if (end > 0 && ((bytes[end - 1] as number) >> 6 === 3 || bytes[end - 1] === CR)) end--;
      append(bytes.subarray(0, end));
      unfinished = bytes.slice(end);
      return undefined;
    },
    async close() {
      append(unfinished);
      return text;
    },
    abort() {
      text = '';
    },
  };
}
