import { copyInto, EMPTY } from '../bytes.js';
import { failure, memoryExceeded, outOfMemory } from '../error.js';
import { OUT_OF_MEMORY_EXIT, OVER_MEMORY_LIMIT_EXIT } from '../generated/protocol.js';
import { type Descriptors, Errno } from './descriptor.js';
import { type Pages, restorePages, savePages, wipePages } from './pages.js';
import { ERRNO_BADF, type Process, WASIProcExit, wasiImports } from './wasi.js';

interface Exports {
  memory: WebAssembly.Memory;
  __stack_pointer: WebAssembly.Global;
  _start(): void;
  sop_call(): void;
  asyncify_start_unwind(area: number): void;
  asyncify_stop_unwind(): void;
  asyncify_start_rewind(area: number): void;
  asyncify_stop_rewind(): void;
}

/** One run of the module. It refers to no instance, so that it can move from one to another. */
export interface Run {
  entry: '_start' | 'sop_call';
  descriptors: Descriptors;
  /** Called after each read and write. It may throw to end the run. */
  mustPause(): boolean;
  /** The outcome of the read or write in which the module is suspended. */
  outcome?: Outcome | undefined;
}

export interface Snapshot {
  pages: Pages;
  stackPointer: number;
}

/** The bytes read, the count written, or a failure. */
type Outcome = Uint8Array | number | Errno;

/** Asyncify saves locals in the part of the stack that is free while the module is suspended: its far end. */
const SAVE_AREA = 16;
const RED_ZONE = 256;
/** Wiping reads every page, which for a huge memory would cost more than all the call did. */
const LARGEST_TO_WIPE = 64 << 20;
const NO_PROCESS: Process = { args: [], env: [], fds: [] };

/** Outside the class, so that a pending promise keeps no instance alive. */
function settle(run: Run, pending: Promise<Outcome>): Promise<void> {
  const keep = (outcome: Outcome) => {
    run.outcome = outcome;
  };
  return pending.then(keep, (error) => {
    if (!(error instanceof Errno)) throw error;
    keep(error);
  });
}

function thenCount(written: Promise<unknown> | undefined, count: number): Outcome | Promise<Outcome> {
  return written ? written.then(() => count) : count;
}

/** An instance of the module, which can be suspended inside `fd_read` and `fd_write`. */
export class Instance {
  #exports!: Exports;
  #stackTop = 0;
  #run: Run | undefined;
  /** What the suspended run waits for. */
  #wait: Promise<void> | undefined;
  /** Set when the module's own code did not throw what is coming out of it. */
  #thrownByHost = false;
  uses = 0;

  static async create(module: WebAssembly.Module, process = NO_PROCESS): Promise<Instance> {
    const instance = new Instance();
    const wasi_snapshot_preview1 = {
      ...wasiImports(() => instance.#exports.memory, process),
      fd_read: instance.#transfer.bind(instance, true),
      fd_write: instance.#transfer.bind(instance, false),
      fd_pread: instance.#transferAtOnce.bind(instance, true),
      fd_pwrite: instance.#transferAtOnce.bind(instance, false),
    };
    const { exports } = await WebAssembly.instantiate(module, { wasi_snapshot_preview1 });
    instance.#exports = exports as unknown as Exports;
    instance.#stackTop = instance.#exports.__stack_pointer.value;
    return instance;
  }

  get size(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  /** Starts or resumes `run`, until it ends or has to wait. After a throw, the instance must not be used again. */
  advance(run: Run): Promise<void> | undefined {
    this.#run = run;
    try {
      if (run.outcome !== undefined) this.#exports.asyncify_start_rewind(SAVE_AREA);
      this.#exports[run.entry]();
      if (this.#wait) this.#exports.asyncify_stop_unwind();
      return this.#wait;
    } catch (error) {
      throw this.#thrownByHost ? error : explain(error, run.entry === '_start');
    } finally {
      this.#run = this.#wait = undefined;
    }
  }

  #transfer(reads: boolean, fd: number, vectors: number, vectorCount: number, countAddress: number): number {
    const run = this.#run as Run;
    const parts = this.#partsAt(vectors, vectorCount);
    let outcome = run.outcome;
    if (outcome === undefined) {
      this.#thrownByHost = true;
      const attempted = attempt(run, reads, fd, parts);
      const suspends = attempted instanceof Promise || run.mustPause();
      this.#thrownByHost = false;
      if (suspends) return this.#suspend(settle(run, Promise.resolve(attempted)));
      outcome = attempted as Outcome;
    } else {
      run.outcome = undefined;
      this.#exports.asyncify_stop_rewind();
    }

    return this.#deliver(outcome, parts, countAddress);
  }

  /** The module cannot suspend in these, which it uses for the platform's cryptography and nothing else. */
  #transferAtOnce(
    reads: boolean,
    fd: number,
    vectors: number,
    vectorCount: number,
    _offset: bigint,
    countAddress: number,
  ): number {
    const parts = this.#partsAt(vectors, vectorCount);
    const outcome = attempt(this.#run as Run, reads, fd, parts);
    if (outcome instanceof Promise) throw new Error('an operation that must finish at once did not');
    return this.#deliver(outcome, parts, countAddress);
  }

  #partsAt(vectors: number, count: number): Uint8Array[] {
    const { buffer } = this.#exports.memory;
    const bounds = new Uint32Array(buffer, vectors >>> 0, 2 * count);
    const parts: Uint8Array[] = [];
    for (let i = 0; i < bounds.length; i += 2) parts.push(new Uint8Array(buffer, bounds[i], bounds[i + 1]));
    return parts;
  }

  #deliver(outcome: Outcome, parts: Uint8Array[], countAddress: number): number {
    if (outcome instanceof Errno) return outcome.code;
    if (typeof outcome !== 'number') copyInto(parts[0] ?? EMPTY, outcome);
    new Uint32Array(this.#exports.memory.buffer, countAddress >>> 0, 1)[0] =
      typeof outcome === 'number' ? outcome : outcome.length;
    return 0;
  }

  #suspend(wait: Promise<void>): number {
    this.#wait = wait;
    const bounds = new Uint32Array(this.#exports.memory.buffer, SAVE_AREA, 2);
    bounds.set([SAVE_AREA + 8, this.#exports.__stack_pointer.value - RED_ZONE]);
    this.#exports.asyncify_start_unwind(SAVE_AREA);
    return 0;
  }

  /** The allocator wipes the heap as it frees it, which leaves only the stack. */
  wipeStack(): void {
    // Filling is the faster, but makes all of the stack resident, and most instances of a crowd are used only once.
    if (this.uses === 0) wipePages(this.#exports.memory, this.#stackTop);
    else new Uint8Array(this.#exports.memory.buffer, 0, this.#stackTop).fill(0);
  }

  /** For an instance that is dropped in the middle of a run. */
  wipeAll(): void {
    if (this.size <= LARGEST_TO_WIPE) wipePages(this.#exports.memory);
  }

  snapshot(): Snapshot {
    return { pages: savePages(this.#exports.memory), stackPointer: this.#exports.__stack_pointer.value };
  }

  /** Replaces all that this instance holds. It must be idle or suspended. */
  restore({ pages, stackPointer }: Snapshot): void {
    restorePages(pages, this.#exports.memory);
    this.#exports.__stack_pointer.value = stackPointer;
  }
}

function attempt(run: Run, reads: boolean, fd: number, parts: Uint8Array[]): Outcome | Promise<Outcome> {
  const descriptor = run.descriptors(fd);
  try {
    if (reads && descriptor?.read) return descriptor.read(parts[0]?.length ?? 0);
    if (reads || !descriptor?.write) return new Errno(ERRNO_BADF);
    let count = 0;
    for (const part of parts) count += part.length;
    return thenCount(descriptor.write(parts), count);
  } catch (error) {
    if (error instanceof Errno) return error;
    throw error;
  }
}

function explain(error: unknown, isCommand: boolean): unknown {
  if (error instanceof WASIProcExit && error.code === OVER_MEMORY_LIMIT_EXIT)
    return memoryExceeded(
      'the input takes too much memory once it is parsed',
      isCommand ? '--limit=memory=VALUE' : undefined,
    );
  if (error instanceof WASIProcExit) return error.code === OUT_OF_MEMORY_EXIT ? outOfMemory() : error;
  if (error instanceof Error && error.name === 'SopError') return error;
  return failure(
    'internal-error',
    'the module stopped on a fault of its own; please report it, with the input if you can',
    error,
  );
}
