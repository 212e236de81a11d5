import { asBytes, EMPTY, encode, kindOf } from '../bytes.js';
import { invalidOption } from '../error.js';
import { type Reader, readerOf } from './reader.js';

/** What is left of bytes that were not UTF-8, or of a character that was cut in two. */
const DAMAGE = /[\ufffd\p{Cs}]/u;
const HALF_AT_END = /[\ud800-\udbff]$/;

type NextChunk = () => Promise<{ done?: boolean | undefined; value?: unknown }>;

/** Reads a stream's chunks, which are bytes or strings. Strings count as UTF-8, and a surrogate pair may span two. */
export function chunkReader(next: NextChunk, label: string, cancel?: (reason: unknown) => void): Reader {
  const damaged = () =>
    invalidOption(
      `${label}: the stream gave text with U+FFFD or half a surrogate pair, so data may be lost; give bytes`,
    );
  let half = '';
  const bytesOfText = (given: string) => {
    const text = half + given;
    half = HALF_AT_END.test(text.slice(-1)) ? text.slice(-1) : '';
    const whole = text.slice(0, text.length - half.length);
    if (DAMAGE.test(whole)) throw damaged();
    return whole ? encode(whole) : EMPTY;
  };
  const nextBytes = async () => {
    const { done, value } = await next();
    if (!done && typeof value === 'string') return bytesOfText(value);
    if (half) throw damaged();
    const bytes = done ? undefined : asBytes(value);
    if (done || bytes) return bytes;
    throw invalidOption(`${label}: the stream gave a chunk of type ${kindOf(value)}; it must give bytes or strings`);
  };
  return readerOf(nextBytes, undefined, cancel);
}
