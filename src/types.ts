// The shapes here are structural, so that these types compile with the DOM's declarations, with Node's, or with neither.
import type { Allow, Limits, PasswordRequest, SessionKeyRequest } from './generated/protocol.js';

/** A byte array that owns its buffer. */
export type Bytes = ReturnType<Uint8Array['slice']>;

/** A `Blob` or a `File`. */
export interface BlobLike {
  readonly size: number;
  slice(start?: number, end?: number): { arrayBuffer(): Promise<ArrayBuffer> };
}

/** A `ReadableStream` of bytes or strings. */
export interface ReadableStreamLike {
  getReader(): {
    read(): Promise<{ done: boolean; value?: unknown }>;
    cancel(reason?: unknown): Promise<void>;
    releaseLock(): void;
  };
}

/** A `WritableStream` of bytes. */
export interface WritableStreamLike {
  getWriter(): {
    readonly closed: Promise<unknown>;
    write(chunk: Bytes): Promise<void>;
    close(): Promise<void>;
    abort(reason?: unknown): Promise<void>;
  };
}

/** A Node `Writable`. */
export interface NodeWritableLike {
  write(chunk: Bytes, callback: (error?: Error | null) => void): unknown;
  end(callback: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: unknown) => void): unknown;
  destroy?(error?: Error): unknown;
}

/** An `AbortSignal`. */
export interface AbortSignalLike {
  readonly aborted: boolean;
  readonly reason?: unknown;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/** Data to read. A string is the content itself, never a path. It counts as UTF-8, as do a stream's strings. */
export type Source =
  string | Uint8Array | ArrayBuffer | BlobLike | ReadableStreamLike | AsyncIterable<Uint8Array | string>;

/** A source, perhaps with the name by which errors and `signers` refer to it. */
export type Labelled = Source | { label: string; source: Source };

/** `Symbol.dispose` where the consumer's types have it. */
type Disposing = SymbolConstructor extends { readonly dispose: infer Key extends symbol }
  ? { [_ in Key]: () => void }
  : unknown;

/** An opaque handle. It works only with the entry point that made it. */
type Loaded<Kind> = Disposing & {
  readonly [Symbol.toStringTag]: Kind;
  /** Makes any later use fail. Calls under way finish, and then every copy is wiped and the promise settles. */
  dispose(): Promise<void>;
};

/** Keys that have been read and unlocked by `loadKeys`. They also serve as certificates. */
export type LoadedKeys = Loaded<'LoadedKeys'>;

/** Certificates that have been read by `loadCerts`. */
export type LoadedCerts = Loaded<'LoadedCerts'>;

/** Where private keys come from. */
export type KeySource = Labelled | LoadedKeys | { label: string; source: LoadedKeys };

/** Where certificates (public keys) come from. A private key serves as a certificate only once it is loaded. */
export type CertSource = KeySource | LoadedCerts | { label: string; source: LoadedCerts };

/** The parts of `name (comment) <email>`. A character that would break that form is refused. */
export interface UserIdParts {
  name?: string | null | undefined;
  email?: string | null | undefined;
  comment?: string | null | undefined;
}

/** A User ID, whole or in parts. */
export type UserId = string | UserIdParts;

/** One value, or an array of them. */
export type Many<T> = T | readonly T[];

/**
 * When a password is set, its trailing white space is dropped, although other programs keep it. When a password is
 * used, it is tried both with and without that white space.
 */
export type Password = string | Uint8Array;

/** Where output goes in place of being collected. It is closed on success, and aborted on failure. */
export type Sink = WritableStreamLike | NodeWritableLike | { readonly writable: WritableStreamLike };

type Answer<T> = T | undefined | PromiseLike<T | undefined>;

/** Certificates or keys, or a function that finds them by key IDs and fingerprints in upper-case hex. */
export type Lookup = Many<CertSource> | ((ids: string[]) => Answer<Many<CertSource>>);

/** Passwords to try, or a function that is asked only when one is needed. It returns `undefined` to give up. */
export type Passwords = Many<Password> | ((request: PasswordRequest) => Answer<Many<Password>>);

/** Session keys such as `9:HEX`, or a function that looks one up. */
export type SessionKeys = Many<string> | ((request: SessionKeyRequest) => Answer<Many<string>>);

/** Bytes moved so far. */
export interface Progress {
  /** The number of bytes read from the main input. */
  read: number;
  written: number;
  /** The main input's size, if it is known. */
  total?: number;
}

/** What every call takes. */
export interface CallOptions {
  /** Cancels the call, which then rejects with the signal's reason. */
  signal?: AbortSignalLike | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
  /** The date to use as the current time. If you set it, no allowance is made for a signer's clock being ahead. */
  now?: Date | undefined;
  /** The kinds of weak or irregular input to accept, for this call only. */
  allow?: Many<Allow> | undefined;
  limits?: Limits | undefined;
}

/** For calls that give plain data. */
export interface DataOutputOptions<S extends Sink | undefined = Sink | undefined> extends CallOptions {
  output?: S;
}

/** For calls that give OpenPGP data. */
export interface OutputOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends DataOutputOptions<S> {
  /** `false` gives binary. Default: `true`. */
  armor?: A | undefined;
}

/** Without `strictNullChecks`, `undefined` passes for a `Sink`, and `Sink | undefined` is the same as `Sink`. */
type Collected<S, Data> = [Sink | undefined] extends [S] ? Data | undefined : S extends undefined ? Data : undefined;

/** Plain data, or nothing if it went to `output`. */
export type DataOutput<S> = Collected<S, Bytes>;

/** OpenPGP data: armored text, binary, or nothing if it went to `output`. */
export type Output<A, S> = Collected<S, A extends false ? Bytes : string>;

/** Which signatures count. Both bounds on their dates are inclusive. */
export interface SignatureTerms {
  /**
   * The names of notations that you will check yourself, in `layers`. A critical one of such a name then does not void
   * a signature over data. Certificates are judged as ever.
   */
  knownNotations?: Many<string> | undefined;
  notBefore?: Date | undefined;
  /** Default: the current time, allowing for a signer's clock that is up to 30 minutes ahead. */
  notAfter?: Date | undefined;
}

// These two names are missing from some consumers' globals. Only a doc comment survives into the declarations.
// biome-ignore-start lint/suspicious/noTsIgnore: there is no error to expect where they exist.
/** @ts-ignore */
type OwnReadable = ReadableStream<Bytes>;
/** @ts-ignore */
type OwnWritable = WritableStream<Uint8Array | string>;
// biome-ignore-end lint/suspicious/noTsIgnore: as above.
type IfDeclared<T, Otherwise> = [0] extends [1 & T] ? Otherwise : T;

/** The runtime's own `ReadableStream` of bytes. */
export type ByteReadable = IfDeclared<OwnReadable, ReadableStreamLike>;

/** The runtime's own `WritableStream` of bytes or strings. */
export type ByteWritable = IfDeclared<OwnWritable, WritableStreamLike>;

/** An operation as a transform, for `pipeThrough`. */
export interface StreamPair<Result> {
  /** Closes only if the whole operation has succeeded. */
  readable: ByteReadable;
  writable: ByteWritable;
  /** Settles once all the output has been handed to `readable`. It is safe to ignore. */
  result: Promise<Result>;
}

/** The module as a URL, a `Response`, bytes or a `WebAssembly.Module`. */
export type ModuleSource = string | object;
