import type { Bytes } from './types.js';

export const EMPTY: Bytes = new Uint8Array(0);

// Jest's jsdom has no TextEncoder or TextDecoder, but it does have Node's Buffer.
const encoder = typeof TextEncoder === 'undefined' ? undefined : new TextEncoder();
const decoder =
  typeof TextDecoder === 'undefined' ? undefined : new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const nodeBuffer = (): typeof Buffer => Reflect.get(globalThis, 'Buffer');

export function encode(text: string): Uint8Array {
  return encoder ? encoder.encode(text) : nodeBuffer().from(text);
}

/** Throws on bytes that are not UTF-8. */
export function decode(bytes: Uint8Array): string {
  if (decoder) return decoder.decode(bytes);
  const text = nodeBuffer().from(bytes).toString();
  if (!nodeBuffer().from(text).equals(bytes)) throw new TypeError('not UTF-8');
  return text;
}

/** The built-in type of a value. Unlike `instanceof`, this knows those of another realm. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A view of `value` if it is a byte array or a buffer. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (kindOf(value) === 'ArrayBuffer') return new Uint8Array(value as ArrayBuffer);
  if (kindOf(value) !== 'Uint8Array') return undefined;
  const { buffer, byteOffset, byteLength } = value as Uint8Array;
  return new Uint8Array(buffer, byteOffset, byteLength);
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

export function fromJson<T>(bytes: Uint8Array): T {
  return rewrite(JSON.parse(decode(bytes)), (time) => '$date' in time && new Date(Number(time.$date) * 1000)) as T;
}
