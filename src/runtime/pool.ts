import { outOfMemory } from '../error.js';
import type { Halt } from './halt.js';
import { Instance, type Run, type Snapshot } from './instance.js';
import { turnIfDue } from './time-slice.js';

const MOST_IDLE = 8;
/** A memory never shrinks, and Sequoia's cache of checked signatures only grows. */
const LARGEST_TO_REUSE = 32 << 20;
const MOST_USES = 1000;
/** How long a call may wait on its caller's code while others wait for its instance. */
const PATIENCE_MS = 25;

/**
 * Runs calls on a bounded number of instances, as Chromium allows only 125 memories in a process.
 *
 * A call that waits on its caller's code may be waiting, through it, for a call that is queued. Such a call is
 * therefore parked: its memory is copied out, and later into a new instance.
 */
export class Pool {
  #free: number;
  readonly #idle: Instance[] = [];
  /** Sets keep their order, and let a cancelled call leave from the middle. */
  readonly #queue = new Set<() => void>();
  readonly #stalled = new Map<() => void, number>();
  #timer: unknown;

  constructor(
    private readonly module: () => Promise<WebAssembly.Module>,
    size: number,
  ) {
    this.#free = size;
  }

  async run(run: Run, halt: Halt): Promise<void> {
    const module = await halt.race(this.module());
    let instance: Instance | undefined = await this.#acquire(module, halt, true);
    let parked: Snapshot | undefined;
    const park = () => {
      try {
        parked = instance?.snapshot();
      } catch (error) {
        return halt.trigger(outOfMemory(error));
      }
      this.#discard(instance);
      instance = undefined;
    };

    try {
      for (;;) {
        const turn = turnIfDue();
        if (turn) await halt.race(turn);
        halt.check();
        const wait = instance.advance(run);
        if (!wait) break;
        if (wait.onCaller) this.#stalled.set(park, performance.now());
        this.#watchForStalls();
        await halt.race(wait.promise).finally(() => this.#stalled.delete(park));
        if (parked) {
          instance = await this.#acquire(module, halt, false);
          restore(instance, parked);
          parked = undefined;
        }
      }
    } catch (error) {
      for (const page of parked?.pages.filled.values() ?? []) page.fill(0);
      this.#discard(instance);
      throw error;
    }
    instance.wipeStack();
    const isFit = ++instance.uses < MOST_USES && instance.size <= LARGEST_TO_REUSE;
    if (isFit && this.#idle.length < MOST_IDLE) this.#idle.push(instance);
    this.#leave();
  }

  async #acquire(module: WebAssembly.Module, halt: Halt, mayBeUsed: boolean): Promise<Instance> {
    await this.#enter(halt);
    try {
      return (mayBeUsed && this.#idle.pop()) || (await Instance.create(module));
    } catch (error) {
      this.#leave();
      throw outOfMemory(error);
    }
  }

  async #enter(halt: Halt): Promise<void> {
    if (this.#free > 0) {
      this.#free--;
      return;
    }
    let admit = () => {};
    const admitted = new Promise<void>((resolve) => {
      admit = resolve;
    });
    this.#queue.add(admit);
    this.#watchForStalls();
    try {
      await halt.race(admitted);
    } catch (reason) {
      if (!this.#queue.delete(admit)) this.#leave();
      throw reason;
    }
  }

  /** Hands this call's place to the next in the queue. */
  #leave(): void {
    const [next] = this.#queue;
    if (next) {
      this.#queue.delete(next);
      next();
    } else {
      this.#free++;
    }
  }

  #discard(instance: Instance | undefined): void {
    if (!instance) return;
    instance.wipeAll();
    this.#leave();
  }

  #watchForStalls(): void {
    if (this.#timer !== undefined || this.#queue.size === 0 || this.#stalled.size === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const start = performance.now();
      for (const [park, since] of this.#stalled) {
        const heldLongEnough = performance.now() - start > PATIENCE_MS;
        if (this.#queue.size === 0 || start - since < PATIENCE_MS || heldLongEnough) break;
        this.#stalled.delete(park);
        park();
      }
      this.#watchForStalls();
    }, PATIENCE_MS / 2);
  }
}

function restore(instance: Instance, snapshot: Snapshot): void {
  try {
    instance.restore(snapshot);
  } catch (error) {
    throw outOfMemory(error);
  }
}
