import { detached, EMPTY } from '../bytes.js';

/** What stands behind a WASI descriptor. A promise suspends the module until it settles. */
export interface Descriptor {
  /** At most `most` bytes, and none at the end. They must stay as they are until the next call. */
  read?(most: number): Uint8Array | Promise<Uint8Array>;
  /** `parts` are views of the module's memory: copy what is needed before returning, and keep none. */
  write?(parts: Uint8Array[]): undefined | Promise<unknown>;
}

export type Descriptors = (fd: number) => Descriptor | undefined;

/** A failure that the module is told of. Anything else that a descriptor throws ends the call at once. */
export class Errno {
  constructor(readonly code: number) {}
}

/** Hands out some bytes over as many reads as it takes. */
export class Unread {
  #bytes: Uint8Array = EMPTY;
  /** Counted apart, as a view becomes empty when its buffer is detached, which would pass for the end. */
  #length = 0;

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  set(bytes: Uint8Array): void {
    this.#bytes = bytes;
    this.#length = bytes.length;
  }

  take(most: number): Uint8Array {
    if (this.isEmpty) return EMPTY;
    if (this.#bytes.length !== this.#length) throw detached();
    const taken = this.#bytes.subarray(0, most);
    this.set(this.#bytes.subarray(taken.length));
    return taken;
  }
}
