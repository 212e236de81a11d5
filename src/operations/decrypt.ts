import type { Call } from '../call/call.js';
import { SopError } from '../error.js';
import type { Decrypt, DecryptReport } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type { Bytes, DataOutputOptions, Lookup, SignatureTerms, Sink, Source, StreamPair } from '../types.js';
import { type DataForm, type DataFormOptions, type MessageData, readMessage } from './as-text.js';
import { type SecretOptions, secrets, signatureTerms } from './shared.js';

/** The options of {@link decrypt}. */
export interface DecryptOptions<S extends Sink | undefined = Sink | undefined, As extends DataForm = 'binary'>
  extends DataOutputOptions<S>,
    DataFormOptions<As>,
    SecretOptions,
    SignatureTerms {
  /** Whose signatures count. A function is given the issuers: return only certificates that you trust. */
  verifyWith?: Lookup | undefined;
  /** Withholds all data, and throws `NO_SIGNATURE`, unless a signature is good. Default: `true` with `verifyWith`. */
  requireSignature?: boolean | undefined;
  returnSessionKey?: boolean | undefined;
  /**
   * With `output`, how many of the last bytes are withheld until the message has been checked. **Those before them
   * reach the sink unchecked**, and must be discarded if the call fails. Default: 25 MiB. `Infinity` withholds all.
   */
  holdBack?: number | undefined;
}

/** What {@link decrypt} gives. */
export interface DecryptResult<Data = Bytes> extends DecryptReport {
  data: Data;
}

/** Reads the options of {@link decrypt}, which `openMail` shares. `name` is what errors call the input. */
export function decryption(call: Call<Omit<DecryptOptions, 'as'>>, input: Source, name: string): Decrypt {
  call.output('bytes');
  const verifies = call.options.has('verifyWith');
  const request = {
    ciphertext: call.inputs.data(input, name),
    secrets: secrets(call.options, call.inputs),
    verifyWith: call.inputs.lookup('cert', ...call.options.take('verifyWith')),
    window: signatureTerms(call),
    requireSignature: call.options.flag('requireSignature', verifies),
    returnSessionKey: call.options.flag('returnSessionKey'),
    holdBack: call.options.amount('holdBack'),
  };
  if (!verifies && (request.requireSignature || request.window.notBefore || request.window.notAfter)) {
    const message = 'requireSignature, notBefore and notAfter need verifyWith';
    throw new SopError({ code: 'INCOMPLETE_VERIFICATION', reason: 'incomplete-verification', message });
  }
  return request;
}

/** Decrypts with any of the secrets that fits, and checks signatures if asked. */
export async function decrypt<S extends Sink | undefined = undefined, As extends DataForm = 'binary'>(
  ciphertext: Source,
  options: DecryptOptions<S, As>,
): Promise<DecryptResult<MessageData<S, As>>> {
  return readMessage('decrypt', ciphertext, options, (call) => ({
    decrypt: decryption(call, ciphertext, 'ciphertext'),
  }));
}

/** {@link decrypt} as a transform. See `holdBack` for what may be read before it has been checked. */
export function decryptStream(options: Omit<DecryptOptions, 'output' | 'as'>): StreamPair<DecryptReport> {
  return streamPair(async (ciphertext, all) => {
    const { data: _, ...report } = await decrypt(ciphertext, all);
    return report;
  }, options);
}
