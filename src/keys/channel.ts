// The descriptor on which the module asks about one key.
import { asBytes, concat, copyOf, EMPTY, fromJson } from '../bytes.js';
import { SopError } from '../error.js';
import type { KeyRequest } from '../generated/protocol.js';
import { type Descriptor, Unread } from '../runtime/descriptor.js';
import type { Reader } from '../streams/reader.js';
import type { Holder } from './held.js';

/** A key that was unlocked earlier. */
export interface Secret {
  packet: Uint8Array;
  password: Uint8Array;
}

/** An answer that is not bytes counts as none, which is no good signature and no session key. */
const bytesOf = (answer: unknown) => copyOf(asBytes(answer) ?? EMPTY);

async function askHolder({ label, functions }: Holder, request: Exclude<KeyRequest, string>, fingerprint?: string) {
  try {
    if ('decrypt' in request) return bytesOf(await functions.decrypt?.(Uint8Array.from(request.decrypt)));
    if ('agree' in request) return bytesOf(await functions.agree?.(Uint8Array.from(request.agree)));
    return bytesOf(await functions.sign?.(Uint8Array.from(request.sign.digest), { hash: request.sign.hash }));
  } catch (cause) {
    // A token throws on bad padding, and whoever could tell that from a wrong key could decrypt with it.
    if (!('sign' in request)) return EMPTY;
    const message = `${label}: the held key failed to sign; the cause says why`;
    const names = { label, ...(fingerprint && { fingerprint }) };
    throw new SopError({ code: 'HARDWARE_KEY_FAILURE', reason: 'held-key-failed', message, ...names }, { cause });
  }
}

export function keyChannel(key: Holder | Secret, fingerprint?: string): Reader & Descriptor {
  const answer = new Unread();
  return {
    read: (most) => answer.take(most),
    release: () => answer.set(EMPTY),
    write(parts) {
      const request = fromJson<KeyRequest>(concat(parts));
      if ('packet' in key) return void answer.set(request === 'secret' ? key.packet : key.password);
      if (typeof request === 'string') return void answer.set(EMPTY);
      return askHolder(key, request, fingerprint).then((bytes) => answer.set(bytes));
    },
  };
}
