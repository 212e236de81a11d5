import { nextTask, SLICE_MS } from '../event-loop.js';

/**
 * Shares a thread between calls, and between them and the event loop.
 *
 * While nobody is in line, any call may work until the slice ends. After that, calls get a slice each, in the order
 * in which they asked. A call keeps its slice across waits that end in the same task.
 */
export class Turns {
  readonly #line = new Map<object, () => void>();
  #slice: { holder: object; end: number } | undefined;
  #isServing = false;

  /** Whether `call` may work now. If it may not, it must wait for `next`. */
  allows(call: object): boolean {
    const isFree = this.#line.size === 0;
    if (isFree && !this.#slice) this.#startSlice(call);
    const slice = this.#slice;
    return slice !== undefined && (isFree || slice.holder === call) && performance.now() < slice.end;
  }

  /** Joins the line. */
  next(call: object): Promise<void> {
    return new Promise((resolve) => {
      this.#line.set(call, resolve);
      if (!this.#isServing) void this.#serve();
    });
  }

  #startSlice(holder: object): void {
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
    for (let served = 1; this.#line.size > 0; ) {
      const tasks = Array.from({ length: Math.min(this.#line.size, 2 * served + 1) }, nextTask);
      let end: number | undefined;
      served = 0;
      for (const task of tasks) {
        await task;
        end ??= performance.now() + SLICE_MS;
        const [first] = this.#line;
        if (!first || performance.now() >= end) continue;
        const [call, wake] = first;
        this.#line.delete(call);
        this.#startSlice(call);
        wake();
        served++;
      }
    }
    this.#isServing = false;
  }
}
