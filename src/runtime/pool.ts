import { outOfMemory } from '../error.js';
import type { Halt } from './halt.js';
import { IS_SERVER } from './host.js';
import { Instance, type Run, type Snapshot } from './instance.js';
import { wipeCopy } from './pages.js';
import { Turns } from './turns.js';

const MOST_IDLE = 8;
/** A memory never shrinks, and Sequoia's cache of checked signatures only grows. */
const LARGEST_TO_REUSE = 32 << 20;
const MOST_USES = 1000;
const SHORTEST_LEASE_MS = 25;
/** What is costly to do, such as parking a large call, is put off for this many times as long as it took. */
const THRIFT = 10;

/** What outlasts the calls. */
export interface Spares {
  idle: Instance[];
  /** An instance as it is before any call. */
  blank?: Snapshot;
}

interface Job {
  halt: Halt;
  instance?: Instance | undefined;
  parked?: Snapshot | undefined;
  /** How long it may keep an instance that others wait for, and when that ends. It counts from the first step. */
  leaseMs: number;
  leaseEnd?: number | undefined;
}

const thriftyDelay = (since: number) => Math.max(SHORTEST_LEASE_MS, THRIFT * (performance.now() - since));

/**
 * Runs each call on an instance of its own, in turns.
 *
 * When no more memories can be had, the call that has held one longest is parked: its state is copied out, and later
 * into whichever instance comes free. So nobody waits for a call that is endless, or that is itself waiting for them.
 */
export class Pool {
  readonly #turns = new Turns();
  /** Both keep their order, and let a cancelled call leave from the middle. */
  readonly #seated = new Set<Job>();
  readonly #waiting = new Map<Job, () => void>();
  #isSupplying = false;
  /** The engine collects garbage several times before it refuses a memory, so it is not asked again at once. */
  #nextAttempt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly most: number,
    private readonly spares: Spares,
  ) {}

  async run(descriptors: Run['descriptors'], halt: Halt): Promise<void> {
    const job: Job = { halt, leaseMs: SHORTEST_LEASE_MS };
    const mustPause = () => {
      halt.check();
      return !this.#turns.allows(job);
    };
    const run: Run = { entry: 'sop_call', descriptors, mustPause };
    try {
      for (;;) {
        if (!job.instance) await halt.race(this.#awaitInstance(job));
        if (mustPause()) await halt.race(this.#turns.next(job));
        halt.check();
        // It may have been parked during any wait.
        if (!job.instance) continue;
        job.leaseEnd ??= performance.now() + job.leaseMs;
        const wait = job.instance.advance(run);
        if (!wait) break;
        await halt.race(wait);
      }
    } catch (error) {
      this.#waiting.delete(job);
      if (job.parked) wipeCopy(job.parked.pages);
      this.#unseat(job)?.wipeAll();
      throw error;
    }
    const instance = this.#unseat(job) as Instance;
    instance.wipeStack();
    if (++instance.uses < MOST_USES && instance.size <= LARGEST_TO_REUSE) this.#offer(instance);
  }

  #awaitInstance(job: Job): Promise<void> {
    return new Promise((resolve) => {
      this.#waiting.set(job, resolve);
      const idle = this.spares.idle.pop();
      if (idle) this.#offer(idle);
      else if (!this.#isSupplying) void this.#supply();
    });
  }

  /** Gives `instance` to the call that has waited longest. One that `isStale` still holds a parked call's state. */
  #offer(instance: Instance, isStale = false): void {
    const [first] = this.#waiting;
    if (!first) {
      if (this.spares.idle.length < MOST_IDLE) this.spares.idle.push(instance);
      return;
    }
    const [job, wake] = first;
    this.#waiting.delete(job);
    this.#seated.add(job);
    job.instance = instance;
    try {
      const state = job.parked ?? (isStale ? this.spares.blank : undefined);
      if (state) instance.restore(state);
      if (job.parked) wipeCopy(job.parked.pages);
      job.parked = undefined;
      wake();
    } catch (error) {
      job.halt.trigger(outOfMemory(error));
    }
  }

  #unseat(job: Job): Instance | undefined {
    const { instance } = job;
    this.#seated.delete(job);
    job.instance = job.leaseEnd = undefined;
    return instance;
  }

  /** Finds instances, one at a time, for as long as calls wait for them. It takes its turns as a call does. */
  async #supply(): Promise<void> {
    this.#isSupplying = true;
    while (this.#waiting.size > 0) {
      if (!this.#turns.allows(this)) await this.#untilQueueIsStuck();
      if (this.#waiting.size === 0) break;
      if (this.#seated.size < this.most && performance.now() >= this.#nextAttempt) await this.#create();
      else if (!this.#parkOne()) await new Promise((resolve) => setTimeout(resolve, SHORTEST_LEASE_MS / 2));
    }
    this.#isSupplying = false;
  }

  /** A queue that moves in every round needs no more instances, so a burst of short calls shares a few. */
  async #untilQueueIsStuck(): Promise<void> {
    for (let [first] = this.#waiting.keys(); first; [first] = this.#waiting.keys()) {
      await this.#turns.next(this);
      if (this.#waiting.has(first)) return;
    }
  }

  async #create(): Promise<void> {
    const start = performance.now();
    try {
      const instance = await Instance.create(this.module);
      this.spares.blank ??= instance.snapshot();
      this.#offer(instance);
    } catch (error) {
      // In a browser, memories come back as the page and its other workers let go of theirs.
      if (this.#seated.size > 0 || (!IS_SERVER && /memory/i.test(String(error)))) {
        this.#nextAttempt = performance.now() + thriftyDelay(start);
        return;
      }
      for (const { halt } of this.#waiting.keys()) halt.trigger(outOfMemory(error));
      this.#waiting.clear();
    }
  }

  /** Says whether any call's lease had ended. Its instance is reused, as a dropped one counts until it is collected. */
  #parkOne(): boolean {
    const start = performance.now();
    for (const job of this.#seated) {
      if (job.leaseEnd === undefined || job.leaseEnd > start) continue;
      const instance = this.#unseat(job) as Instance;
      try {
        job.parked = instance.snapshot();
      } catch (error) {
        job.halt.trigger(outOfMemory(error));
      }
      if (instance.size <= LARGEST_TO_REUSE) this.#offer(instance, true);
      else instance.wipeAll();
      job.leaseMs = thriftyDelay(start);
      return true;
    }
    return false;
  }
}
