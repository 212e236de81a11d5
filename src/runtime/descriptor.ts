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

/** Hands out an answer over as many reads as it takes. */
export class Unread {
  bytes: Uint8Array = new Uint8Array(0);

  take(most: number): Uint8Array {
    const taken = this.bytes.subarray(0, most);
    this.bytes = this.bytes.subarray(taken.length);
    return taken;
  }
}
