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

/** Writes `value` as the module reads JSON, with each date as whole seconds. */
export function toJson(value: unknown): Uint8Array {
  return encode(
    JSON.stringify(value, function (this: Record<string, unknown>, key, plain: unknown) {
      const original = this[key];
      return kindOf(original) === 'Date' ? { $date: Math.floor((original as Date).getTime() / 1000) } : plain;
    }),
  );
}

export function fromJson<T>(bytes: Uint8Array): T {
  return JSON.parse(decode(bytes), (_, value) =>
    typeof value?.$date === 'number' ? new Date(value.$date * 1000) : value,
  );
}
