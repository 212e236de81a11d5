import { perform } from '../call/call.js';
import type { KeyInputs } from '../call/key-inputs.js';
import type { Options } from '../call/options.js';
import type { Encrypted, Purpose, SignatureMode } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type {
  CertSource,
  KeySource,
  Many,
  Output,
  OutputOptions,
  Password,
  Sink,
  Source,
  StreamPair,
} from '../types.js';
import {
  keyPasswords,
  type LineEndOptions,
  type LiteralOptions,
  literal,
  notations,
  type SigningChoices,
  type SubkeyOptions,
} from './shared.js';

/** Who can open a message. */
export interface RecipientOptions extends SubkeyOptions {
  certs?: Many<CertSource> | undefined;
  passwords?: Many<Password> | undefined;
  /** A name or alias from `listProfiles`. It is overridden by the formats that the certificates support. */
  profile?: string | undefined;
  /** Uses only the keys that are meant for this purpose. Default: `any`. */
  for?: Purpose | undefined;
  /** Leaves the recipients' identities out of the message, both outside the encryption and in the signatures. */
  hideRecipients?: boolean | undefined;
  /** Overrides what the certificates ask for. */
  cipher?: 'aes128' | 'aes192' | 'aes256' | 'twofish' | 'camellia128' | 'camellia192' | 'camellia256' | undefined;
}

/** The options of {@link encrypt}. */
export interface EncryptOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    RecipientOptions,
    SigningChoices,
    LineEndOptions {
  /** Signs inside the encryption, once with each key. */
  signWith?: Many<KeySource> | undefined;
  /** Signed `text` needs `crlf` if GnuPG is to verify it. Default: `binary`. */
  as?: SignatureMode | undefined;
  returnSessionKey?: boolean | undefined;
  /** Compresses the data; `true` means `zlib`. The size of the message then tells something about its content. */
  compress?: boolean | 'zip' | 'zlib' | 'bzip2' | 'uncompressed' | undefined;
  /** Hides the exact size, by making the message up to 12% larger. */
  pad?: boolean | undefined;
  literal?: LiteralOptions | undefined;
}

/** What {@link encrypt} gives. */
export interface EncryptResult<Ciphertext = string> extends Encrypted {
  ciphertext: Ciphertext;
}

export function recipients(options: Options<RecipientOptions>, inputs: KeyInputs) {
  return {
    certs: inputs.certs(...options.take('certs')),
    passwords: inputs.secrets(...options.take('passwords')),
    profile: options.text('profile'),
    purpose: options.text<Purpose>('for'),
    cipher: options.text('cipher'),
    hideRecipients: options.flag('hideRecipients'),
  };
}

function compression(options: Options<Pick<EncryptOptions, 'compress'>>): string | undefined {
  const [value] = options.take('compress');
  if (typeof value !== 'boolean') return options.text('compress');
  return value ? 'zlib' : undefined;
}

/** Encrypts to every certificate and password, and signs if asked. */
export async function encrypt<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options: EncryptOptions<A, S>,
): Promise<EncryptResult<Output<A, S>>> {
  const { reply, output } = await perform<typeof options, Encrypted, Output<A, S>>(
    'encrypt',
    data,
    options,
    (call) => ({
      encrypt: {
        armor: call.armoredOutput(),
        data: call.inputs.data(data, 'data'),
        encryption: recipients(call.options, call.inputs),
        signing: {
          keys: call.inputs.keys(...call.options.take('signWith')),
          keyPasswords: keyPasswords(call.options, call.inputs),
          mode: call.options.text<SignatureMode>('as'),
          hash: call.options.text('hash'),
          notations: notations(call.options, call.inputs),
        },
        subkeys: call.options.texts('subkeys'),
        compress: compression(call.options),
        pad: call.options.flag('pad'),
        crlf: call.options.flag('crlf'),
        literal: literal(call.options),
        returnSessionKey: call.options.flag('returnSessionKey'),
      },
    }),
  );
  return { ciphertext: output, ...reply };
}

/** {@link encrypt} as a transform. */
export function encryptStream(options: Omit<EncryptOptions, 'output'>): StreamPair<Encrypted> {
  return streamPair(async (data, all) => {
    const { ciphertext: _, ...result } = await encrypt(data, all);
    return result;
  }, options);
}
