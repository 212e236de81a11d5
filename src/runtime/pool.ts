import { onceCollected } from '../collected.js';
import { outOfMemory } from '../error.js';
import type { Halt } from './halt.js';
import { IS_SERVER, isOutOfMemory } from './host.js';
import { Instance, type Run, type Snapshot } from './instance.js';
import { wipeCopy } from './pages.js';
import { Turns } from './turns.js';

const MOST_IDLE = 8;
/** A memory never shrinks, and Sequoia's cache of checked signatures only grows. */
const LARGEST_TO_REUSE = 32 << 20;
/** A memory also grows with each call that it takes over from a parked one, as the restored heap knows none of it. */
const LARGEST_TO_HAND_ON = 64 << 20;
const MOST_USES = 1000;
const SHORTEST_LEASE_MS = 25;
/** A call that has worked for this long is not short after all. */
const LONGEST_SHORT_MS = 50;
/** What is costly to do, such as parking a large call, is put off for this many times as long as it took. */
const THRIFT = 10;

/** What outlasts the calls. */
export interface Spares {
  idle: Instance[];
  /** An instance as it is before any call. */
  blank?: Snapshot;
}

/** A call's place in the pool. It does not refer to the call, so one that its caller has dropped can be collected. */
interface Job {
  isShort: boolean;
  instance?: Instance | undefined;
  parked?: Snapshot | undefined;
  /** Why it has lost its state, or can have no instance. */
  failure?: Error;
  /** How long it may keep an instance that others wait for, and when that ends. It counts from the first step. */
  leaseMs: number;
  leaseEnd?: number | undefined;
}

/** The short calls that wait for an instance, or the others. A map keeps its order, and lets a cancelled call leave. */
class Queue extends Map<Job, () => void> {
  isSupplied = false;

  constructor(readonly isShort: boolean) {
    super();
  }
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
  readonly #seated = new Set<Job>();
  readonly #short = new Queue(true);
  readonly #long = new Queue(false);
  /** The engine collects garbage several times before it refuses a memory, so it is not asked again at once. */
  #nextAttempt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly most: number,
    private readonly spares: Spares,
  ) {}

  async run(descriptors: Run['descriptors'], halt: Halt, isShort: boolean): Promise<void> {
    const job: Job = { isShort, leaseMs: SHORTEST_LEASE_MS };
    const mustPause = () => {
      halt.check();
      return !this.#turns.allows(job);
    };
    const run: Run = { entry: 'sop_call', descriptors, mustPause };
    const keep = onceCollected(halt, this.#abandon.bind(this, job));
    try {
      for (let workedMs = 0; ; job.isShort &&= workedMs < LONGEST_SHORT_MS) {
        if (!job.instance && !job.failure) await halt.race(this.#awaitInstance(job));
        if (mustPause()) await halt.race(this.#turns.next(job));
        halt.check();
        if (job.failure) throw job.failure;
        // It may have been parked during any wait.
        if (!job.instance) continue;
        const start = performance.now();
        job.leaseEnd ??= start + job.leaseMs;
        const wait = job.instance.advance(run);
        if (!wait) break;
        workedMs += performance.now() - start;
        await halt.race(wait);
      }
    } catch (error) {
      this.#abandon(job);
      throw error;
    } finally {
      keep();
    }
    const instance = this.#unseat(job) as Instance;
    instance.wipeStack();
    const largest = this.#short.size + this.#long.size > 0 ? LARGEST_TO_HAND_ON : LARGEST_TO_REUSE;
    const isReusable = ++instance.uses < MOST_USES && instance.size <= largest;
    if (isReusable && this.spares.idle.length < MOST_IDLE) this.spares.idle.push(instance);
    this.#seatOnSpare(this.#short) || this.#seatOnSpare(this.#long);
  }

  #abandon(job: Job): void {
    this.#short.delete(job);
    this.#long.delete(job);
    if (job.parked) wipeCopy(job.parked.pages);
    this.#unseat(job)?.wipeAll();
  }

  #awaitInstance(job: Job): Promise<void> {
    return new Promise((resolve) => {
      const queue = (job.isShort ? this.#short : this.#long).set(job, resolve);
      if (!this.#seatOnSpare(queue) && !queue.isSupplied) void this.#supply(queue);
    });
  }

  /** Beside a crowd, the last spare instance is kept for short calls, as a new one can cost a collection of garbage. */
  #seatOnSpare(queue: Queue): boolean {
    const kept = queue.isShort || this.#seated.size < MOST_IDLE ? 0 : 1;
    const instance = queue.size > 0 && this.spares.idle.length > kept ? this.spares.idle.pop() : undefined;
    if (instance) this.#seat(queue, instance);
    return instance !== undefined;
  }

  /** Gives `instance` to the call that has waited longest. One that `isStale` still holds a parked call's state. */
  #seat(queue: Queue, instance: Instance, isStale = false): void {
    const [first] = queue;
    if (!first) return void this.spares.idle.push(instance);
    const [job, wake] = first;
    queue.delete(job);
    this.#seated.add(job);
    job.instance = instance;
    try {
      const state = job.parked ?? (isStale ? this.spares.blank : undefined);
      if (state) instance.restore(state);
      if (job.parked) wipeCopy(job.parked.pages);
      job.parked = undefined;
    } catch (error) {
      job.failure = outOfMemory(error);
    }
    wake();
  }

  #unseat(job: Job): Instance | undefined {
    const { instance } = job;
    this.#seated.delete(job);
    job.instance = job.leaseEnd = undefined;
    return instance;
  }

  /**
   * Finds instances for as long as calls wait for them, taking its turns as a call does. A queue that moves in every
   * round needs no more, so a burst of brief calls shares a few. For one that is stuck, each round doubles them.
   */
  async #supply(queue: Queue): Promise<void> {
    queue.isSupplied = true;
    const hurried = { isShort: true };
    while (queue.size > 0) {
      const [first] = queue.keys();
      if (!this.#turns.allows(hurried)) await this.#turns.next(queue);
      if (!queue.has(first as Job)) continue;
      for (let count = queue.isShort ? 1 : this.#seated.size || 1; count > 0 && queue.size > 0; count--) {
        await this.#find(queue);
        if (count > 1 && !this.#turns.allows(hurried)) await this.#turns.next(hurried);
      }
    }
    queue.isSupplied = false;
  }

  async #find(queue: Queue): Promise<void> {
    if (this.#seatOnSpare(queue)) return;
    const hasRoom = this.#seated.size + this.spares.idle.length < this.most;
    if (hasRoom && performance.now() >= this.#nextAttempt) await this.#create(queue);
    else if (!this.#parkOne(queue)) await new Promise((resolve) => setTimeout(resolve, SHORTEST_LEASE_MS / 2));
  }

  async #create(queue: Queue): Promise<void> {
    const start = performance.now();
    try {
      const instance = await Instance.create(this.module);
      this.spares.blank ??= instance.snapshot();
      this.#seat(queue, instance);
    } catch (error) {
      // In a browser, memories come back as the page and its other workers let go of theirs.
      if (this.#seated.size > 0 || (!IS_SERVER && isOutOfMemory(error))) {
        this.#nextAttempt = performance.now() + thriftyDelay(start);
        return;
      }
      for (const [job, wake] of queue) {
        job.failure = outOfMemory(error);
        wake();
      }
      queue.clear();
    }
  }

  /** Says whether any call's lease had ended. Its instance is reused, as a dropped one counts until it is collected. */
  #parkOne(queue: Queue): boolean {
    const start = performance.now();
    for (const job of this.#seated) {
      if (job.leaseEnd === undefined || job.leaseEnd > start) continue;
      const instance = this.#unseat(job) as Instance;
      try {
        job.parked = instance.snapshot();
      } catch (error) {
        job.failure = outOfMemory(error);
      }
      if (instance.size <= LARGEST_TO_HAND_ON) this.#seat(queue, instance, true);
      else instance.wipeAll();
      job.leaseMs = thriftyDelay(start);
      return true;
    }
    return false;
  }
}
