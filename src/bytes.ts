import { failure, invalidOption, type SopError } from './error.js';
import type { Bytes } from './types.js';

export const EMPTY: Bytes = new Uint8Array(0);

const nodeBuffer = (): typeof Buffer => Reflect.get(globalThis, 'Buffer');
// Jest's jsdom has no TextEncoder or TextDecoder, and what test set-ups put there may not read the module's memory.
const encoder = typeof TextEncoder === 'undefined' ? undefined : new TextEncoder();
const decoder =
  typeof TextDecoder === 'undefined' || (nodeBuffer() && globalThis.process?.versions?.node)
    ? undefined
    : new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/**
 * Runs `action` with Node's pool of small Buffers turned off. Whatever goes into that pool can be read through the
 * `buffer` of any other small Buffer in the process, and Node's own functions use it too.
 */
export function unpooled<T>(action: () => T): T {
  const buffers: { poolSize?: number } = nodeBuffer() ?? {};
  const { poolSize } = buffers;
  Reflect.set(buffers, 'poolSize', 0);
  try {
    return action();
  } finally {
    Reflect.set(buffers, 'poolSize', poolSize);
  }
}

export function encode(text: string): Uint8Array {
  return encoder ? encoder.encode(text) : unpooled(() => nodeBuffer().from(text));
}

/** Throws on bytes that are not UTF-8. */
export function decode(bytes: Uint8Array): string {
  if (decoder) {
    // A polyfill may give nothing for a buffer of another realm, so it then gets a copy that was made here.
    const text = decoder.decode(bytes) || decoder.decode(copyOf(bytes));
    if (text || bytes.length === 0) return text;
    throw failure('internal-error', "this runtime's TextDecoder gives nothing");
  }
  const view = asBuffer(bytes) as Buffer;
  const text = view.toString();
  if (text.includes('\ufffd') && !view.equals(unpooled(() => nodeBuffer().from(text))))
    throw new TypeError('not UTF-8');
  return text;
}

/** The same memory as a Buffer, where there are any. */
export function asBuffer(bytes: Uint8Array): Uint8Array {
  return nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.length) ?? bytes;
}

/** The built-in type of a value. Unlike `instanceof`, this knows those of another realm. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function detached(): SopError {
  return invalidOption('a buffer was detached or shrunk before all of it had been read; wait until the call settles');
}

/** A view of `value` if it is a byte array or a buffer. */
export function asBytes(value: unknown): Uint8Array | undefined {
  const kind = kindOf(value);
  if (kind !== 'ArrayBuffer' && kind !== 'Uint8Array') return undefined;
  try {
    const view = kind === 'ArrayBuffer' ? new Uint8Array(value as ArrayBuffer) : (value as Uint8Array);
    // An empty view may be one that has lost its bytes, and only then does copying it throw.
    if (view.length === 0) EMPTY.set(view);
    return new Uint8Array(view.buffer, view.byteOffset, view.length);
  } catch {
    throw detached();
  }
}

/** `source` may be a view of the caller's buffer, and must fit. */
export function copyInto(target: Uint8Array, source: Uint8Array): void {
  try {
    target.set(source);
  } catch {
    throw detached();
  }
}

export function copyOf(source: Uint8Array): Bytes {
  const copy = new Uint8Array(source.length);
  copyInto(copy, source);
  return copy;
}

/** Always a copy. */
export function concat(parts: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Replaces, in place, each object in `tree` for which `convert` has something. JSON's own hooks are far slower. */
function rewrite(tree: unknown, convert: (value: object) => unknown): unknown {
  if (typeof tree !== 'object' || tree === null) return tree;
  const converted = convert(tree);
  if (converted) return converted;
  const branches = tree as Record<string, unknown>;
  for (const key of Object.keys(branches)) branches[key] = rewrite(branches[key], convert);
  return tree;
}

/** Writes JSON as the module reads it, with each date as whole seconds. It uses `value` up. */
export function toJson(value: unknown): Uint8Array {
  const seconds = (date: object) => 'getTime' in date && { $date: Math.floor(Number(date) / 1000) };
  return encode(JSON.stringify(rewrite(value, seconds)));
}

function revive(value: object): unknown {
  if ('$date' in value) return new Date(Number(value.$date) * 1000);
  return '$hex' in value && Uint8Array.from(String(value.$hex).match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

export function fromJson<T>(bytes: Uint8Array): T {
  return rewrite(JSON.parse(decode(bytes)), revive) as T;
}
