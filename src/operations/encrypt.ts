import { perform } from '../call/call.js';
import type { Inputs } from '../call/inputs.js';
import type { Options } from '../call/options.js';
import type { Encrypted, Purpose, SignatureMode } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type { Labelled, Many, Output, OutputOptions, Password, Sink, Source, StreamPair } from '../types.js';
import { type KeyPasswordOptions, keyPasswords, type LiteralOptions, literal } from './shared.js';

/** Who can open a message. */
export interface RecipientOptions {
  certs?: Many<Labelled> | undefined;
  passwords?: Many<Password> | undefined;
  /** A name or alias from `listProfiles`. What the certificates can read overrides it. */
  profile?: string | undefined;
  /** Uses only the keys that are meant for this. Default: `any`. */
  for?: Purpose | undefined;
  /** Names no recipient, outside the encryption or in the signatures. */
  hideRecipients?: boolean | undefined;
}

/** The options of {@link encrypt}. */
export interface EncryptOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    RecipientOptions,
    KeyPasswordOptions {
  /** Signs inside the encryption, once with each key. */
  signWith?: Many<Labelled> | undefined;
  /** Default: `binary`. */
  as?: SignatureMode | undefined;
  returnSessionKey?: boolean | undefined;
  /** Hides the exact size, at a cost of up to 12%. */
  pad?: boolean | undefined;
  literal?: LiteralOptions | undefined;
}

/** What {@link encrypt} gives. */
export interface EncryptResult<Ciphertext = string> extends Encrypted {
  ciphertext: Ciphertext;
}

export function recipients(options: Options<RecipientOptions>, inputs: Inputs) {
  return {
    certs: inputs.many(...options.take('certs')),
    passwords: inputs.secrets(...options.take('passwords')),
    profile: options.text('profile'),
    purpose: options.text<Purpose>('for'),
    hideRecipients: options.flag('hideRecipients'),
  };
}

/** Encrypts to every certificate and password, and signs if asked. */
export async function encrypt<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options: EncryptOptions<A, S>,
): Promise<EncryptResult<Output<A, S>>> {
  const { reply, output } = await perform<typeof options, Encrypted, Output<A, S>>('encrypt', options, (call) => ({
    encrypt: {
      armor: call.armoredOutput(),
      data: call.inputs.data(data, 'data'),
      encryption: recipients(call.options, call.inputs),
      signing: {
        keys: call.inputs.many(...call.options.take('signWith')),
        keyPasswords: keyPasswords(call.options, call.inputs),
        mode: call.options.text<SignatureMode>('as'),
        notations: [],
      },
      pad: call.options.flag('pad'),
      literal: literal(call.options),
      returnSessionKey: call.options.flag('returnSessionKey'),
    },
  }));
  return { ciphertext: output, ...reply };
}

/** {@link encrypt} as a transform. */
export function encryptStream(options: Omit<EncryptOptions, 'output'>): StreamPair<Encrypted> {
  return streamPair(async (data, all) => {
    const { ciphertext: _, ...result } = await encrypt(data, all);
    return result;
  }, options);
}
