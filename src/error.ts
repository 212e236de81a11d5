import {
  type Allow,
  type ErrorCode,
  type ErrorReason,
  EXIT_CODES,
  type Failure,
  type SignatureOutcome,
} from './generated/protocol.js';

const BRAND = Symbol.for('sop-wasm.SopError');

/** Every failure but a cancellation, or an error of the caller's own source, sink or callback. */
export class SopError extends Error {
  override readonly name = 'SopError';
  /** The draft's name for the failure. */
  declare readonly code: ErrorCode;
  /** What the command would exit with. */
  declare readonly exitCode: number;
  /** The cause: finer than `code`, and as stable. */
  declare readonly reason: ErrorReason;
  /** The input at fault. */
  declare readonly label?: string;
  /** The key at fault. */
  declare readonly fingerprint?: string;
  /** The limit that was passed. */
  declare readonly limit?: string;
  /** Where a packet stream broke. */
  declare readonly offset?: number;
  /** What became of each signature, when none was good. */
  declare readonly signatures?: SignatureOutcome[];
  /** What to add to `allow` for the input to be let in. Absent if no switch would be enough. */
  declare readonly switches?: Allow[];
  /** With `wrong-key-or-damaged`: the key IDs or fingerprints that the message is addressed to, a hidden one as zeros. */
  declare readonly recipients?: string[];
  /** With `key-locked`: `true` if a password was wrong, and `false` if none was given. */
  declare readonly passwordTried?: boolean;

  constructor({ message, ...details }: Failure, options?: { cause?: unknown }) {
    super(message, options);
    Object.assign(this, details, { exitCode: EXIT_CODES[details.code] });
  }

  // Each entry point has its own copy of this class, and `instanceof` should not care which one threw.
  static override [Symbol.hasInstance](value: unknown): value is SopError {
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}
Object.defineProperty(SopError.prototype, BRAND, { value: true });

/** A failure that the draft has no code for. */
export function failure(reason: ErrorReason, message: string, cause?: unknown): SopError {
  return new SopError({ code: 'UNSPECIFIED_FAILURE', reason, message }, cause === undefined ? undefined : { cause });
}

export function invalidOption(message: string): SopError {
  return new SopError({ code: 'UNSUPPORTED_OPTION', reason: 'invalid-option', message: printable(message) });
}

export function unknownOption(message: string): SopError {
  return new SopError({ code: 'UNSUPPORTED_OPTION', reason: 'unknown-option', message: printable(message) });
}

export function missingArgument(name: string): SopError {
  return new SopError({ code: 'MISSING_ARG', reason: 'missing-argument', message: `${name} is required` });
}

export function outOfMemory(cause?: unknown): SopError {
  return failure('out-of-memory', 'out of memory: stream the data through `output`, or lower the limits', cause);
}

export function memoryExceeded(what: string, way = 'limits.memory'): SopError {
  const message = `the limit "memory" was exceeded: ${what}; stream the data, use detached signatures, or raise it with ${way}`;
  return new SopError({ code: 'UNSPECIFIED_FAILURE', reason: 'limit-exceeded', limit: 'memory', message });
}

/** Escapes what a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (c) => `\\u{${c.charCodeAt(0).toString(16)}}`);
}
