import { kindOf } from '../bytes.js';
import { invalidOption, missingArgument, unknownOption } from '../error.js';
import type { Expiry } from '../generated/protocol.js';

/** Half a surrogate pair, which UTF-8 cannot hold. */
const LONE_SURROGATE = /\p{Cs}/u;

export function asText(value: unknown, name: string): string {
  if (typeof value === 'string' && !LONE_SURROGATE.test(value)) return value;
  throw value === undefined ? missingArgument(name) : invalidOption(`${name} must be a well-formed string`);
}

/** One value or an array, each with the name that errors give it. */
export function each<T>(value: unknown, name: string, read: (item: unknown, name: string) => T): T[] {
  if (value === undefined) return [];
  return Array.isArray(value)
    ? Array.from(value, (item, index) => read(item, `${name}[${index}]`))
    : [read(value, name)];
}

/** Reads a caller's options, checking each one's type. Any that is never read is unknown, which is an error. */
export class Options<T> {
  readonly #values: Record<string, unknown>;
  readonly #isObject: boolean;
  readonly #known = new Set<string>();
  readonly #unread: Set<string>;

  /** `owner` names the function; `prefix` leads to these options from its own. */
  constructor(
    values: unknown,
    private readonly owner: string,
    private readonly prefix = '',
  ) {
    this.#isObject = values === undefined || kindOf(values) === 'Object';
    this.#values = (values ?? {}) as Record<string, unknown>;
    this.#unread = new Set(this.#isObject ? Object.keys(this.#values) : []);
  }

  start(): this {
    if (this.#isObject) return this;
    throw invalidOption(`${this.prefix.slice(0, -1) || `the options of ${this.owner}`} must be an object`);
  }

  /** The raw value, and its name. */
  take(key: keyof T & string): [value: unknown, name: string] {
    this.#unread.delete(key);
    this.#known.add(key);
    return [this.#values[key], this.prefix + key];
  }

  has(key: keyof T & string): boolean {
    return this.take(key)[0] !== undefined;
  }

  checked<V>(key: keyof T & string, expected: string, isValid: (value: unknown) => boolean): V | undefined {
    const [value, name] = this.take(key);
    if (value === undefined || isValid(value)) return value as V | undefined;
    throw invalidOption(`${name} must be ${expected}`);
  }

  flag(key: keyof T & string, usual = false): boolean {
    return this.checked<boolean>(key, 'true or false', (value) => typeof value === 'boolean') ?? usual;
  }

  /** If it is one of a few choices, the module knows which and checks it. */
  text<V extends string = string>(key: keyof T & string): V | undefined {
    return this.has(key) ? (asText(...this.take(key)) as V) : undefined;
  }

  texts<V extends string = string>(key: keyof T & string): V[] {
    return each(...this.take(key), asText) as V[];
  }

  date(key: keyof T & string): Date | undefined {
    return this.checked(key, 'a valid Date', (value) => kindOf(value) === 'Date' && !Number.isNaN(Number(value)));
  }

  expiry(key: keyof T & string): Expiry | undefined {
    if (this.take(key)[0] === null) return 'never';
    const at = this.date(key);
    return at && { at };
  }

  /** JSON has no `Infinity`. */
  amount(key: keyof T & string): number | undefined {
    const amount = this.checked<number>(
      key,
      'a number that is not negative',
      (value) => typeof value === 'number' && value >= 0,
    );
    return amount && Math.min(amount, Number.MAX_SAFE_INTEGER);
  }

  /** Reads options that stand inside these. */
  within<Inner, R>(value: unknown, name: string, read: (options: Options<Inner>) => R): R {
    const options = new Options<Inner>(value, this.owner, `${name}.`).start();
    const result = read(options);
    options.finish();
    return result;
  }

  finish(): void {
    const [unknown] = this.#unread;
    if (unknown === undefined) return;
    throw unknownOption(
      `${this.owner} has no option "${this.prefix}${unknown}"; it has ${[...this.#known].join(', ')}`,
    );
  }
}
