// Options that several operations take.
import type { Call } from '../call/call.js';
import type { KeyInputs } from '../call/key-inputs.js';
import { asText, each, type Options } from '../call/options.js';
import { missingArgument } from '../error.js';
import type {
  DateWindow,
  InputsOrCallbackHandle,
  LiteralRequest,
  NotationRequest,
  Secrets,
} from '../generated/protocol.js';
import type { CallOptions, Lookup, Many, Passwords, SessionKeys, SignatureTerms } from '../types.js';

/** For calls that may have to unlock a key. */
export interface KeyPasswordOptions {
  keyPasswords?: Passwords | undefined;
}

/** What might open an encrypted message. The cheapest way is tried first, and a callback only if it is needed. */
export interface SecretOptions extends KeyPasswordOptions {
  /** A function is given the recipients' IDs, in which a hidden recipient appears as zeros. */
  keys?: Lookup | undefined;
  passwords?: Passwords | undefined;
  sessionKeys?: SessionKeys | undefined;
}

/** For calls that sign or encrypt. */
export interface SubkeyOptions {
  /**
   * The fingerprints of the subkeys to use. If a certificate has one of them that can do the job, its other keys are
   * not used. It is an error if one of these subkeys ends up unused.
   */
  subkeys?: Many<string> | undefined;
}

/** For calls that sign. */
export interface SigningChoices extends SubkeyOptions, KeyPasswordOptions {
  /** Default: `sha512`, or for a held key the shortest that suits it. */
  hash?: 'sha256' | 'sha384' | 'sha512' | undefined;
  notations?: Many<Notation> | undefined;
}

/** For calls that write armor with headers. */
export interface ArmorHeaderOptions {
  /** Such as `{ Comment: '…' }`. No signature covers them. */
  armorHeaders?: Readonly<Record<string, string>> | undefined;
}

/** For calls that put text and its signatures into one message. */
export interface LineEndOptions {
  /**
   * With `as: 'text'`, stores every line end as CRLF, as RFC 9580 wants. Without this the bytes stay as they are, and
   * GnuPG calls a signature over text with LF line ends BAD.
   */
  crlf?: boolean | undefined;
}

/** A name and value that a signature covers. */
export interface Notation {
  /** Of the form `name@your.domain`. */
  name: string;
  /** A string is marked as human-readable. */
  value: string | Uint8Array;
  /** Voids the signature for any reader that does not know the name. Here, a reader gives it in `knownNotations`. */
  critical?: boolean | undefined;
}

/** What a message says about its data. No signature covers any of it. */
export interface LiteralOptions {
  format?: 'binary' | 'utf8' | 'text' | undefined;
  /** At most 255 bytes. */
  filename?: string | null | undefined;
  date?: Date | null | undefined;
}

export function keyPasswords(options: Options<KeyPasswordOptions>, inputs: KeyInputs): InputsOrCallbackHandle {
  return inputs.prompt(...options.take('keyPasswords'));
}

export function secrets(options: Options<SecretOptions>, inputs: KeyInputs): Secrets {
  return {
    keys: inputs.lookup('key', ...options.take('keys')),
    keyPasswords: keyPasswords(options, inputs),
    passwords: inputs.prompt(...options.take('passwords')),
    sessionKeys: inputs.prompt(...options.take('sessionKeys')),
  };
}

/** The known notations belong to the call's policy, and so go with its settings. */
export function signatureTerms(call: Call<SignatureTerms & CallOptions>): DateWindow {
  call.knownNotations = call.options.texts('knownNotations');
  return { notBefore: call.options.date('notBefore'), notAfter: call.options.date('notAfter') };
}

export function armorHeaders(options: Options<ArmorHeaderOptions>): [string, string][] {
  const [headers, name] = options.take('armorHeaders');
  const read = (fields: Options<Record<string, string>>) =>
    Object.keys(headers ?? {}).map((key): [string, string] => [key, asText(...fields.take(key))]);
  return options.within(headers, name, read);
}

export function notations(options: Options<{ notations?: Many<Notation> }>, inputs: KeyInputs): NotationRequest[] {
  const read = (notation: Options<Notation>): NotationRequest => {
    const name = notation.text('name');
    const [value, valueName] = notation.take('value');
    if (name === undefined) throw missingArgument(notation.take('name')[1]);
    return {
      name,
      value: inputs.secret(value, valueName),
      humanReadable: typeof value === 'string',
      critical: notation.flag('critical'),
    };
  };
  return each(...options.take('notations'), (value, name) => options.within(value, name, read));
}

export function literal(options: Options<{ literal?: LiteralOptions }>): LiteralRequest {
  return options.within(...options.take('literal'), (fields: Options<LiteralOptions>) => ({
    format: fields.text<'binary'>('format'),
    // A result says `null` for none, and can be passed back as it is.
    filename: fields.take('filename')[0] === null ? undefined : fields.text('filename'),
    date: fields.take('date')[0] === null ? undefined : fields.date('date'),
  }));
}
