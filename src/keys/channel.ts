// The descriptor on which the module asks about one key.
import { asBytes, concat, copyOf, EMPTY } from '../bytes.js';
import { SopError } from '../error.js';
import type { KeyRequest } from '../generated/protocol.js';
import { type PrivateKey, readRequest } from '../platform/private-key.js';
import { type Descriptor, Unread } from '../runtime/descriptor.js';
import type { Reader } from '../streams/reader.js';
import type { Bytes } from '../types.js';
import type { Holder } from './held.js';

/** A key that was unlocked earlier. */
export interface Secret {
  /** The answers to the requests of these names. */
  stored: Record<'secret' | 'exported' | 'password', Uint8Array>;
  onPlatform: PrivateKey | undefined;
}

/** An answer that is not bytes counts as none, which is no good signature and no session key. */
const bytesOf = (answer: unknown) => copyOf(asBytes(answer) ?? EMPTY);

async function askHolder({ label, functions }: Holder, request: KeyRequest, input: Bytes, fingerprint?: string) {
  const hash: string | undefined = Object(request).sign;
  try {
    if (hash) return bytesOf(await functions.sign?.(input, { hash }));
    return request === 'decrypt' || request === 'agree' ? bytesOf(await functions[request]?.(input)) : EMPTY;
  } catch (cause) {
    // A token throws on bad padding, and whoever could tell that from a wrong key could decrypt with it.
    if (!hash) return EMPTY;
    const message = `${label}: the held key failed to sign; the cause says why`;
    const names = { label, ...(fingerprint && { fingerprint }) };
    throw new SopError({ code: 'HARDWARE_KEY_FAILURE', reason: 'held-key-failed', message, ...names }, { cause });
  }
}

/** No bytes mean that the module must do the step. Node's answer comes at once, which spares the module a suspension. */
function askPlatform({ onPlatform }: Secret, request: KeyRequest, input: Bytes): Uint8Array | Promise<Uint8Array> {
  const wiped = (answer: Uint8Array = EMPTY) => {
    input.fill(0);
    return answer;
  };
  try {
    const answer = onPlatform?.(request, input);
    return answer instanceof Promise ? answer.then(wiped, () => wiped()) : wiped(answer);
  } catch {
    return wiped();
  }
}

export function keyChannel(key: Holder | Secret, fingerprint?: string): Reader & Descriptor {
  const unread = new Unread();
  let last: Uint8Array = EMPTY;
  /** The answer before is wiped, as it may be a shared secret. */
  const answer = (bytes: Uint8Array): undefined => {
    last.fill(0);
    last = bytes;
    unread.set(bytes);
  };
  return {
    read: (most) => unread.take(most),
    release: () => answer(EMPTY),
    write(parts) {
      const whole = concat(parts);
      const [request, input] = readRequest(whole);
      whole.fill(0);
      if ('functions' in key) return askHolder(key, request, input, fingerprint).then(answer);
      if (request === 'secret' || request === 'exported' || request === 'password')
        return void unread.set(key.stored[request]);
      const step = askPlatform(key, request, input);
      return step instanceof Promise ? step.then(answer) : answer(step);
    },
  };
}
