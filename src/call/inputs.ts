import { asBytes, kindOf } from '../bytes.js';
import type { OnFailure } from '../deferred.js';
import { invalidOption, missingArgument } from '../error.js';
import type { InputHandle, InputsOrCallbackHandle, Question } from '../generated/protocol.js';
import type { Descriptor } from '../runtime/descriptor.js';
import { discardSources } from '../streams/discard.js';
import type { Reader } from '../streams/reader.js';
import { openSource } from '../streams/source.js';
import { asText, each } from './options.js';

/** After the standard descriptors and the outputs. */
const FIRST_FD = 4;
const LONGEST_SHORT_INPUT = 64 * 1024;

type Open = (value: unknown, name: string) => InputHandle;

/** Takes a source out of `{ label, source }`. One that has no label goes by its option's name. */
export function unlabel(value: unknown, name: string): { source: unknown; label: string; isLabelled: boolean } {
  const isLabelled =
    kindOf(value) === 'Object' && 'source' in (value as object) && !(Symbol.asyncIterator in (value as object));
  const { label, source } = isLabelled
    ? (value as { label?: unknown; source: unknown })
    : { label: name, source: value };
  return { source, label: asText(label, `${name}.label`), isLabelled };
}

/** A call's sources and callbacks, each under the number by which the module knows it. */
export class Inputs {
  readonly #readers: Reader[] = [];
  readonly #callbacks: ((question: Question) => Promise<InputHandle[]>)[] = [];
  /** The input whose reading is the call's progress. */
  main: Reader | undefined;
  /** Set once the call is over. A callback may answer after that. */
  protected ending: { reason: unknown } | undefined;

  /** `onFailure` hears only of the main input, as any other may turn out not to be needed. */
  constructor(private readonly onFailure: OnFailure) {}

  reader(fd: number): Reader | undefined {
    return this.#readers[fd - FIRST_FD];
  }

  /** Whether all of them together are known to be short. */
  get areShort(): boolean {
    return this.#readers.reduce((sum, { size }) => sum + (size ?? Number.POSITIVE_INFINITY), 0) <= LONGEST_SHORT_INPUT;
  }

  protected add(reader: Reader & Descriptor): number {
    if (this.ending) reader.release(this.ending.reason);
    return FIRST_FD + this.#readers.push(reader) - 1;
  }

  /** A source, which may come with a label. */
  readonly one: Open = (value, name) => {
    if (value === undefined) throw missingArgument(name);
    const { source, label } = unlabel(value, name);
    const fd = FIRST_FD + this.#readers.length;
    const onFailure = (reason: unknown) => this.main && this.main === this.reader(fd) && this.onFailure(reason);
    return { fd: this.add(openSource(source, label, onFailure)), label };
  };

  /** A password or a session key. It is copied, so that the caller may wipe its own at once. */
  readonly secret: Open = (value, name) => {
    const bytes = asBytes(value);
    if (!bytes && typeof value !== 'string')
      throw invalidOption(`${name} must be a string or a Uint8Array, not ${kindOf(value)}`);
    return this.one(bytes?.slice() ?? asText(value, name), name);
  };

  data(value: unknown, name: string): InputHandle {
    const handle = this.one(value, name);
    this.main = this.reader(handle.fd);
    return handle;
  }

  many(value: unknown, name: string): InputHandle[] {
    return each(value, name, this.one);
  }

  secrets(value: unknown, name: string): InputHandle[] {
    return each(value, name, this.secret);
  }

  optionalSecret(value: unknown, name: string): InputHandle | undefined {
    return value === undefined ? undefined : this.secret(value, name);
  }

  /** Passwords or session keys, or a function that asks for them. */
  prompt(value: unknown, name: string): InputsOrCallbackHandle {
    return this.supply(value, (given) => this.secrets(given, name));
  }

  protected supply(value: unknown, open: (given: unknown) => InputHandle[]): InputsOrCallbackHandle {
    if (typeof value !== 'function') return { given: open(value) };
    return this.callback(async (question) => {
      // `null` is what a dismissed `prompt()` gives.
      const answer = (await value(question)) ?? undefined;
      try {
        return open(answer);
      } catch (reason) {
        discardSources(answer, reason);
        throw reason;
      }
    });
  }

  protected callback(answer: (question: Question) => Promise<InputHandle[]>): InputsOrCallbackHandle {
    return { given: [], callback: this.#callbacks.push(answer) - 1 };
  }

  async ask(callback: number, question: Question): Promise<InputHandle[]> {
    return (await this.#callbacks[callback]?.(question)) ?? [];
  }

  release(reason?: unknown): void {
    this.ending = { reason };
    for (const reader of this.#readers) reader.release(reason);
  }
}
