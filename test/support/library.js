// Helpers for tests that run in Node and in the browser alike.
import * as sop from 'sop-wasm';
import { expect } from 'vitest';

export const MiB = 1 << 20;
export const utf8 = (text) => new TextEncoder().encode(text);
export const text = (bytes) => new TextDecoder().decode(bytes);
export const day = (date) => new Date(`${date}T00:00:00Z`);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function utf16(string, littleEndian) {
  const view = new DataView(new ArrayBuffer(2 * string.length));
  for (let i = 0; i < string.length; i++) view.setUint16(2 * i, string.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

/** A new key, its certificate and its fingerprint. */
export async function person(name, options) {
  const key = await sop.generateKey({ userIds: `${name} <${name.toLowerCase()}@example.org>`, ...options });
  const cert = await sop.extractCert(key);
  return { key, cert, fingerprint: (await sop.inspectCerts(cert))[0].fingerprint };
}

/** Asserts which `SopError` a call rejects with, and returns it. */
export async function refusal(promise, code, reason) {
  const error = await promise.then(
    () => expect.unreachable(`expected ${code} (${reason}), but the call succeeded`),
    (thrown) => thrown,
  );
  if (!(error instanceof sop.SopError)) throw error;
  expect({ code: error.code, reason: error.reason }, error.message).toEqual({ code, reason });
  return error;
}

/** The same bytes for the same seed, and not compressible. */
export function noise(size, seed = 1) {
  const words = new Uint32Array(Math.ceil(size / 4));
  let state = seed + 0x9e3779b9;
  for (let i = 0; i < words.length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    words[i] = state;
  }
  return new Uint8Array(words.buffer, 0, size);
}

export function join(...parts) {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** `toEqual` takes minutes on megabytes. */
export function expectSameBytes(actual, expected) {
  expect(actual.length).toBe(expected.length);
  expect(actual.findIndex((byte, index) => byte !== expected[index])).toBe(-1);
}

/** A `WritableStream` that remembers what happened to it. */
export function recordingSink(onWrite) {
  const seen = { chunks: [], size: 0, closed: false, aborted: undefined };
  const stream = new WritableStream({
    write(chunk) {
      seen.chunks.push(chunk);
      seen.size += chunk.length;
      return onWrite?.(chunk);
    },
    close() {
      seen.closed = true;
    },
    abort(reason) {
      seen.aborted = reason;
    },
  });
  return Object.assign(seen, { stream, bytes: () => join(...seen.chunks) });
}
