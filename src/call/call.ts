import { concat, fromJson, toJson } from '../bytes.js';
import { failure, SopError } from '../error.js';
import {
  type Allow,
  type CallRequest,
  DEFAULT_MEMORY_LIMIT,
  LIBRARY_FD,
  type Limits,
  type Notice,
  type Operation,
  OUTPUT_FD,
  SECOND_OUTPUT_FD,
} from '../generated/protocol.js';
import { type Descriptor, Unread } from '../runtime/descriptor.js';
import { current, type Engine } from '../runtime/engine.js';
import { Halt } from '../runtime/halt.js';
import { collectBytes, collectText, memoryBudget } from '../streams/collect.js';
import { discardOptions, discardSources } from '../streams/discard.js';
import { openSink, type Writer } from '../streams/sink.js';
import type { AbortSignalLike, CallOptions, OutputOptions, Progress } from '../types.js';
import { KeyInputs } from './key-inputs.js';
import { Options } from './options.js';
import { onAbort } from './signals.js';

/** An option, not for callers, that sends one call to another engine. */
export const ENGINE = Symbol('engine');

/** A promise only where a part of it comes from WebCrypto. All options have been read by then. */
export type Planned = Operation | Promise<Operation>;

function readLimits(options: Options<Limits>): Record<keyof Limits, number | undefined> {
  return {
    memory: options.amount('memory'),
    expansion: options.amount('expansion'),
    cleartext: options.amount('cleartext'),
    argon2Memory: options.amount('argon2Memory'),
    argon2Work: options.amount('argon2Work'),
    derivations: options.amount('derivations'),
    recipients: options.amount('recipients'),
    signatures: options.amount('signatures'),
    hashing: options.amount('hashing'),
  };
}

/** One call, from the caller's options to the module's reply. */
export class Call<T extends CallOptions> {
  readonly halt = new Halt();
  readonly inputs = new KeyInputs((reason) => this.halt.trigger(reason));
  readonly #writers = new Map<number, Writer>();
  readonly #progress: Progress = { read: 0, written: 0 };
  #onProgress: ((progress: Progress) => void) | undefined;
  #isCollected = true;
  knownNotations: string[] = [];
  /** Counts bytes that are kept in memory against the limit. */
  spend = memoryBudget(DEFAULT_MEMORY_LIMIT);

  constructor(
    readonly options: Options<T>,
    /** Whether another program is to carry it out. */
    readonly isExternal: boolean,
    private readonly discardRest: (reason: unknown) => void,
  ) {}

  /** Sends OpenPGP data where the options say, and returns whether it is to be armored. */
  armoredOutput(): boolean {
    const options = this.options as Options<OutputOptions>;
    // First, so that a bad value aborts the sink as any other failure does.
    this.output(options.take('armor')[0] === false ? 'bytes' : 'text');
    return options.flag('armor', true);
  }

  /** Sends the output to the `output` option, or else collects it as `kind`. */
  output(kind: 'text' | 'bytes'): void {
    const [sink] = (this.options as Options<OutputOptions>).take('output');
    this.#isCollected = sink === undefined;
    this.writeTo(
      OUTPUT_FD,
      sink === undefined ? this.#collector(kind) : openSink(sink, (reason) => this.halt.trigger(reason)),
    );
  }

  /** Collects the output of an operation that has no `output` option. */
  ownOutput(kind: 'text' | 'bytes' = 'bytes'): void {
    this.writeTo(OUTPUT_FD, this.#collector(kind));
  }

  secondOutput(kind: 'text' | 'bytes'): void {
    this.writeTo(SECOND_OUTPUT_FD, this.#collector(kind));
  }

  writeTo(fd: number, writer: Writer): void {
    this.#writers.set(fd, writer);
  }

  #collector(kind: 'text' | 'bytes'): Writer {
    return (kind === 'text' ? collectText : collectBytes)((bytes) => this.spend(bytes));
  }

  async run<Reply, Output, Second>(build: () => Planned, engine: Engine): Promise<Finished<Reply, Output, Second>> {
    const options = this.options as Options<CallOptions>;
    let stopListening: (() => void) | undefined;
    try {
      options.start();
      const planned = build();
      if (planned instanceof Promise) planned.catch((reason) => this.halt.trigger(reason));
      const signal = options.checked<AbortSignalLike>(
        'signal',
        'an AbortSignal',
        (value) => typeof Object(value).addEventListener === 'function',
      );
      this.#onProgress = options.checked('onProgress', 'a function', (value) => typeof value === 'function');
      const limits = options.within(...options.take('limits'), readLimits);
      const settings = {
        now: options.date('now'),
        allow: options.texts<Allow>('allow'),
        knownNotations: this.knownNotations,
        limits,
        collected: this.#isCollected,
      };
      options.finish();
      this.spend = memoryBudget(limits.memory ?? DEFAULT_MEMORY_LIMIT);
      stopListening = signal && onAbort(signal, () => this.halt.trigger(signal.reason));
      this.halt.check();

      const operation = planned instanceof Promise ? await this.halt.race(planned) : planned;
      const reply = await this.#exchange({ settings, operation }, engine);
      this.halt.check();
      const close = (fd: number) => this.halt.race(this.#writers.get(fd)?.close() ?? Promise.resolve());
      const [second, output] = [await close(SECOND_OUTPUT_FD), await close(OUTPUT_FD)];
      this.inputs.release();
      return { reply, output, second } as Finished<Reply, Output, Second>;
    } catch (reason) {
      // First, as a sink that has been let go could be taken again.
      this.discardRest(reason);
      this.inputs.release(reason, this.halt.aftermath);
      for (const writer of this.#writers.values()) writer.abort(reason);
      throw reason;
    } finally {
      stopListening?.();
    }
  }

  async #exchange(request: CallRequest, engine: Engine): Promise<unknown> {
    const unread = new Unread();
    unread.set(toJson(request));
    let last: Notice | undefined;
    const answer = (handles: unknown) => unread.set(toJson(handles));
    const channel: Descriptor = {
      read: (most) => unread.take(most),
      write: (parts) => {
        last = fromJson<Notice>(concat(parts));
        return 'ask' in last ? this.inputs.ask(last.ask.callback, last.ask.question).then(answer) : undefined;
      },
    };
    await engine.run((fd) => (fd === LIBRARY_FD ? channel : this.#descriptor(fd)), this.halt, this.inputs.areShort);
    if (last && 'done' in last) return last.done;
    throw last && 'failed' in last ? new SopError(last.failed) : failure('internal-error', 'the module gave no reply');
  }

  #descriptor(fd: number): Descriptor | undefined {
    const writer = this.#writers.get(fd);
    if (writer) {
      return {
        write: (parts) => {
          const bytes = parts.length === 1 ? (parts[0] as Uint8Array) : concat(parts);
          this.#advance('written', bytes.length);
          return writer.write(bytes);
        },
      };
    }
    const reader = this.inputs.reader(fd);
    if (!reader || reader !== this.inputs.main || !this.#onProgress) return reader;
    const count = (bytes: Uint8Array) => {
      this.#advance('read', bytes.length);
      return bytes;
    };
    return {
      read(most) {
        const bytes = reader.read(most);
        return bytes instanceof Promise ? bytes.then(count) : count(bytes);
      },
    };
  }

  #advance(direction: 'read' | 'written', bytes: number): void {
    if (bytes === 0 || !this.#onProgress) return;
    this.#progress[direction] += bytes;
    const total = this.inputs.main?.size;
    this.#onProgress({ ...this.#progress, ...(total !== undefined && { total }) });
  }
}

export interface Finished<Reply, Output, Second> {
  reply: Reply;
  /** What was collected. */
  output: Output;
  second: Second;
}

/** Makes one call on `subject`. `build` reads the options and describes the operation; like the rest, it can only reject. */
export async function perform<T extends CallOptions, Reply = null, Output = undefined, Second = undefined>(
  name: string,
  subject: unknown,
  options: T | undefined,
  build: (call: Call<T>) => Planned,
): Promise<Finished<Reply, Output, Second>> {
  const discardRest = (reason: unknown) => {
    discardSources(subject, reason);
    discardOptions(options, reason);
  };
  const external: Engine | undefined = Object(options)[ENGINE];
  const call = new Call<T>(new Options(options, name), external !== undefined, discardRest);
  return call.run(() => build(call), external ?? current.engine);
}

/** For an operation whose result is its output alone. */
export async function produce<T extends CallOptions, Output>(
  name: string,
  subject: unknown,
  options: T | undefined,
  build: (call: Call<T>) => Planned,
): Promise<Output> {
  return (await perform<T, null, Output>(name, subject, options, build)).output;
}

/** For an operation whose result is its reply alone. */
export async function query<T extends CallOptions, Reply>(
  name: string,
  subject: unknown,
  options: T | undefined,
  build: (call: Call<T>) => Planned,
): Promise<Reply> {
  return (await perform<T, Reply>(name, subject, options, build)).reply;
}
