import { asBytes, kindOf } from '../bytes.js';
import { invalidOption, missingArgument } from '../error.js';
import type { InputHandle, InputsOrCallbackHandle, Question } from '../generated/protocol.js';
import type { OnFailure } from '../streams/deferred.js';
import type { Reader } from '../streams/reader.js';
import { openSource } from '../streams/source.js';
import { asText, each } from './options.js';

/** After the standard descriptors and the outputs. */
const FIRST_FD = 4;

type Open = (value: unknown, name: string) => InputHandle;

/** A call's sources and callbacks, each under the number by which the module knows it. */
export class Inputs {
  readonly #readers: Reader[] = [];
  readonly #callbacks: ((question: Question) => Promise<InputHandle[]>)[] = [];
  /** The input whose reading is the call's progress. */
  main: Reader | undefined;

  /** `onFailure` hears only of the main input, as any other may turn out not to be needed. */
  constructor(private readonly onFailure: OnFailure) {}

  reader(fd: number): Reader | undefined {
    return this.#readers[fd - FIRST_FD];
  }

  /** A source, which may come with a label. */
  readonly one: Open = (value, name) => {
    if (value === undefined) throw missingArgument(name);
    const isLabelled =
      kindOf(value) === 'Object' && 'source' in (value as object) && !(Symbol.asyncIterator in (value as object));
    const { label, source } = isLabelled
      ? (value as { label?: unknown; source: unknown })
      : { label: name, source: value };
    const text = asText(label, `${name}.label`);
    const fd = FIRST_FD + this.#readers.length;
    const onFailure = (reason: unknown) => this.main && this.main === this.reader(fd) && this.onFailure(reason);
    this.#readers.push(openSource(source, text, onFailure));
    return { fd, label: text };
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

  /** The keys or certificates that an operation works on. */
  subjects(value: unknown, name: string): InputHandle[] {
    const handles = this.many(value, name);
    if (!handles[0]) throw missingArgument(name);
    if (handles.length === 1) this.main = this.reader(handles[0].fd);
    return handles;
  }

  secrets(value: unknown, name: string): InputHandle[] {
    return each(value, name, this.secret);
  }

  optionalSecret(value: unknown, name: string): InputHandle | undefined {
    return value === undefined ? undefined : this.secret(value, name);
  }

  /** Keys or certificates, or a function that finds them. */
  lookup(value: unknown, name: string): InputsOrCallbackHandle {
    return this.#supply(value, name, this.one);
  }

  /** Passwords or session keys, or a function that asks for them. */
  prompt(value: unknown, name: string): InputsOrCallbackHandle {
    return this.#supply(value, name, this.secret);
  }

  #supply(value: unknown, name: string, open: Open): InputsOrCallbackHandle {
    if (typeof value !== 'function') return { given: each(value, name, open) };
    // `null` is what a dismissed `prompt()` gives.
    const callback = async (question: Question) => each((await value(question)) ?? undefined, name, open);
    return { given: [], callback: this.#callbacks.push(callback) - 1 };
  }

  async ask(callback: number, question: Question): Promise<InputHandle[]> {
    return (await this.#callbacks[callback]?.(question)) ?? [];
  }

  release(reason?: unknown): void {
    for (const reader of this.#readers) reader.release(reason);
  }
}
