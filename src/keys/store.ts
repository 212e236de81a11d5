// What a handle owns. No instance keeps any of it: each call is given the parts that it needs, and wipes them.

import { deferred } from '../deferred.js';
import type { LoadedPart } from '../generated/protocol.js';
import { readExported } from '../platform/pkcs8.js';
import { IS_IMITATION, importWebKey } from '../platform/private-key.js';
import { current } from '../runtime/engine.js';
import type { Secret } from './channel.js';
import type { Holder } from './held.js';

/** Whether a call takes a part with its secrets, or as a certificate. */
export type Form = 'key' | 'cert';

/** One certificate. Its bytes are views of the store's. */
export interface Part extends Record<Form, Uint8Array> {
  /** No other part of this entry point ever has it, so an instance may remember what it found in the bytes. */
  serial: number;
  fingerprint: string;
  /** `undefined` stands for an input that the caller did not label. */
  labels: (string | undefined)[];
  isKey: boolean;
  ready: [fingerprint: string, key: Holder | Secret][];
}

/** What the numbers and names in the module's reply stood for in the call that loaded them. */
export interface Origins {
  holderAt(fd: number): Holder | undefined;
  isChosenLabel(label: string): boolean;
}

let lastSerial = 0;

const keyIdOf = (id: string) => (id.length === 64 ? id.slice(0, 16) : id.slice(-16));

/** The platform imports it at its first step, and drops it when the store does. */
function secretOf(stored: Secret['stored']): Secret {
  const isTaken = stored.exported.length > 0 && !IS_IMITATION;
  return {
    stored,
    onPlatform: isTaken ? (current.importKey ?? importWebKey)(readExported(stored.exported)) : undefined,
  };
}

export class Store {
  readonly parts: Part[] = [];
  readonly #byKeyId = new Map<string, Part[]>();
  readonly #wiped = deferred<void>();
  /** The handle, and each call under way. */
  #users = 1;
  isDisposed = false;

  constructor(
    private readonly bytes: Uint8Array,
    loaded: LoadedPart[],
    origins: Origins,
  ) {
    const view = (span: [number, number]) => bytes.subarray(...span);
    for (const { fingerprint, labels, keyIds, cert, key, ready } of loaded) {
      const part: Part = {
        serial: ++lastSerial,
        fingerprint,
        cert: view(cert),
        key: view(key),
        isKey: key[0] !== cert[0],
        labels: [...new Set(labels.map((label) => (origins.isChosenLabel(label) ? label : undefined)))],
        ready: ready.map((one) => [
          one.fingerprint,
          'fd' in one
            ? (origins.holderAt(one.fd) as Holder)
            : secretOf({ secret: view(one.secret), exported: view(one.exported), password: view(one.password) }),
        ]),
      };
      this.parts.push(part);
      // One that cannot be read goes with every answer, so that the error can say so.
      for (const id of keyIds.length > 0 ? keyIds : ['']) {
        if (!this.#byKeyId.get(id)?.push(part)) this.#byKeyId.set(id, [part]);
      }
    }
  }

  #partsOf(keyId: string): Part[] {
    return this.#byKeyId.get(keyId) ?? [];
  }

  /** The parts with any of these key IDs or fingerprints. Zeros stand for a hidden one, which may be any. */
  holding(ids: string[]): Part[] {
    if (ids.some((id) => /^0+$/.test(id))) return this.parts;
    return [...new Set(['', ...ids].flatMap((id) => this.#partsOf(keyIdOf(id))))];
  }

  acquire(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users > 0) return;
    this.bytes.fill(0);
    this.parts.length = 0;
    this.#byKeyId.clear();
    this.#wiped.resolve();
  }

  dispose(): Promise<void> {
    if (!this.isDisposed) this.release();
    this.isDisposed = true;
    return this.#wiped.promise;
  }
}
