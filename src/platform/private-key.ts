// The private-key steps that WebCrypto does, and how the module asks for one.
import { copyOf, fromJson } from '../bytes.js';
import type { KeyRequest } from '../generated/protocol.js';
import type { Bytes } from '../types.js';
import { type Exported, pkcs8 } from './pkcs8.js';

/** One step, on `input`. To throw or reject is to decline, and the module then does it. */
export type PrivateKey = (request: KeyRequest, input: Bytes) => Uint8Array | Promise<Uint8Array>;

/** It reads `exported` only during a step, before that returns. */
export type ImportKey = (exported: Exported) => PrivateKey;

/** Deno and Bun imitate the others' cryptography with code of their own, whose timing we cannot vouch for. */
export const IS_IMITATION = 'Deno' in globalThis || 'Bun' in globalThis;

/** A line of JSON, and then the bytes to work on. Those are copied. */
export function readRequest(bytes: Uint8Array): [request: KeyRequest, input: Bytes] {
  const lineEnd = bytes.indexOf(10);
  return [fromJson(bytes.subarray(0, lineEnd)), copyOf(bytes.subarray(lineEnd + 1))];
}

/** The hash with which a request wants its data signed. */
export const dataHashOf = (request: KeyRequest): string | undefined => Object(request).signData;

export async function agreeWith(key: CryptoKey, point: Bytes): Promise<Uint8Array> {
  const { algorithm } = key;
  const theirs = await crypto.subtle.importKey('raw', point, algorithm, false, []);
  // A point on a NIST curve is one byte and two coordinates, of which the secret is one.
  const size = algorithm.name === 'X25519' ? point.length : point.length >> 1;
  return new Uint8Array(await crypto.subtle.deriveBits({ name: algorithm.name, public: theirs }, key, 8 * size));
}

export const importWebKey: ImportKey = (exported) => {
  const name = exported.algorithm === 'RSA' ? 'RSASSA-PKCS1-v1_5' : exported.algorithm;
  /** By hash, as WebCrypto ties an RSA key to one. */
  const keys = new Map<string | undefined, Promise<CryptoKey>>();
  const load = async (hash: string | undefined, usage: KeyUsage) => {
    const [der, algorithm] = [pkcs8(exported), { name, hash, namedCurve: exported.curve }];
    try {
      return await crypto.subtle.importKey('pkcs8', der, algorithm, false, [usage]);
    } finally {
      der.fill(0);
    }
  };
  return async (request, input) => {
    const hash = dataHashOf(request)?.replace('sha', 'SHA-');
    const loading = keys.get(hash) ?? load(hash, request === 'agree' ? 'deriveBits' : 'sign');
    keys.set(hash, loading);
    const key = await loading;
    return request === 'agree'
      ? agreeWith(key, input)
      : new Uint8Array(await crypto.subtle.sign({ name, hash }, key, input));
  };
};
