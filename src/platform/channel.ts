import { concat, EMPTY, fromJson } from '../bytes.js';
import { SopError } from '../error.js';
import { PLATFORM_OPERATIONS } from '../generated/protocol.js';
import { type Descriptor, Errno, Unread } from '../runtime/descriptor.js';
import type { Halt } from '../runtime/halt.js';
import { ERRNO_NOTSUP } from '../runtime/wasi.js';

type Answer = Uint8Array | Uint8Array[] | undefined;
/** Its arguments are views of the module's memory, good only until it returns. To throw is to decline. */
type Operation = (...parts: Uint8Array[]) => Answer | Promise<Answer>;

/** The cryptography that a runtime offers to one call. `rust/host/platform.rs` describes each operation. */
export type Platform = { [Name in keyof typeof PLATFORM_OPERATIONS]?: Operation };

/** Work that takes long asks `halt` whether the call is still wanted. */
export type CreatePlatform = (halt?: Halt) => Platform;

const NAMES = Object.keys(PLATFORM_OPERATIONS) as (keyof Platform)[];

function decline(): never {
  throw new Errno(ERRNO_NOTSUP);
}

export interface Channel extends Descriptor {
  /** What a run's failure comes to: the module can say beforehand that a trap stands for a fault in its input. */
  explain(error: unknown): unknown;
}

export function createChannel(createPlatform: () => Platform): Channel {
  let platform: Platform | undefined;
  let ifTrapped = EMPTY;
  const unread = new Unread();
  const keep = (answer: Answer): undefined => {
    unread.set(Array.isArray(answer) ? concat(answer) : (answer ?? EMPTY));
  };
  const own: Platform = {
    Offers() {
      const bits = NAMES.reduce((all, name) => (operationOf(name) ? all | (1 << PLATFORM_OPERATIONS[name]) : all), 0);
      return Uint8Array.of(bits, bits >> 8, bits >> 16, bits >> 24);
    },
    // Pausing needs no work: any write gives the event loop its turn when one is due.
    Pause: () => undefined,
    IfTrapped(failure = EMPTY) {
      ifTrapped = failure.slice();
      return undefined;
    },
  };
  const operationOf = (name: keyof Platform) => {
    if (name in own) return own[name];
    platform ??= createPlatform();
    return platform[name];
  };
  return {
    explain(error) {
      const isTrap = error instanceof SopError && error.cause instanceof WebAssembly.RuntimeError;
      return isTrap && ifTrapped.length > 0 ? new SopError(fromJson(ifTrapped)) : error;
    },
    read: (most) => unread.take(most),
    write([code, ...parts]) {
      try {
        const name = NAMES[code?.[0] ?? -1];
        const answer = ((name && operationOf(name)) ?? decline)(...parts);
        return answer instanceof Promise ? answer.then(keep, decline) : keep(answer);
      } catch {
        return decline();
      }
    },
  };
}
