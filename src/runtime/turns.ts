import { nextTask, SLICE_MS } from '../event-loop.js';

/** Whoever takes turns. */
export interface Taker {
  /** Whether it is expected to end within a few slices. */
  isShort: boolean;
}

/**
 * Shares a thread between calls, and between them and the event loop.
 *
 * While nobody is in line, any call may work until the slice ends. After that, calls get a slice each, in the order
 * in which they asked. Short calls have a line of their own, and the two lines take turns, so neither waits for all of
 * the other. A call keeps its slice across waits that end in the same task.
 */
export class Turns {
  readonly #short = new Map<Taker, () => void>();
  readonly #long = new Map<Taker, () => void>();
  #slice: { holder: Taker; end: number } | undefined;
  #isServing = false;
  #wasShort = false;

  get #waiting(): number {
    return this.#short.size + this.#long.size;
  }

  /** Whether `call` may work now. If it may not, it must wait for `next`. */
  allows(call: Taker): boolean {
    const isFree = this.#waiting === 0;
    if (isFree && !this.#slice) this.#startSlice(call);
    const slice = this.#slice;
    return slice !== undefined && (isFree || slice.holder === call) && performance.now() < slice.end;
  }

  /** Joins its line. */
  next(call: Taker): Promise<void> {
    return new Promise((resolve) => {
      (call.isShort ? this.#short : this.#long).set(call, resolve);
      if (!this.#isServing) void this.#serve();
    });
  }

  #startSlice(holder: Taker): void {
    const slice = { holder, end: performance.now() + SLICE_MS };
    this.#slice = slice;
    void nextTask().then(() => {
      if (this.#slice === slice) this.#slice = undefined;
    });
  }

  /**
   * Wakes each call in a task of its own, so that the one before has gone as far as it can. Node runs tasks that were
   * scheduled together in one turn of its loop, so short steps need not each wait for the rest of the application.
   */
  async #serve(): Promise<void> {
    this.#isServing = true;
    for (let served = 1; this.#waiting > 0; ) {
      const tasks = Array.from({ length: Math.min(this.#waiting, 2 * served + 1) }, nextTask);
      let end: number | undefined;
      served = 0;
      for (const task of tasks) {
        await task;
        end ??= performance.now() + SLICE_MS;
        if (performance.now() < end && this.#wakeNext()) served++;
      }
    }
    this.#isServing = false;
  }

  #wakeNext(): boolean {
    this.#wasShort = this.#short.size > 0 && !(this.#wasShort && this.#long.size > 0);
    const line = this.#wasShort ? this.#short : this.#long;
    const [first] = line;
    if (!first) return false;
    line.delete(first[0]);
    this.#startSlice(first[0]);
    first[1]();
    return true;
  }
}
