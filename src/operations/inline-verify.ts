import type { MessageReport } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type { Bytes, DataOutputOptions, Lookup, SignatureTerms, Sink, Source, StreamPair } from '../types.js';
import { type DataForm, type DataFormOptions, type MessageData, readMessage } from './as-text.js';
import { signatureTerms } from './shared.js';

/** The options of {@link inlineVerify}. */
export interface InlineVerifyOptions<S extends Sink | undefined = Sink | undefined, As extends DataForm = 'binary'>
  extends DataOutputOptions<S>,
    DataFormOptions<As>,
    SignatureTerms {
  /** The signers to accept. A function is given the issuers' IDs, and must return only certificates that you trust. */
  certs: Lookup;
}

/** What {@link inlineVerify} gives. */
export interface InlineVerifyResult<Data = Bytes> extends MessageReport {
  data: Data;
}

/** Returns a signed message's data, but only after finding a good signature. Otherwise it throws `NO_SIGNATURE`. */
export async function inlineVerify<S extends Sink | undefined = undefined, As extends DataForm = 'binary'>(
  message: Source,
  options: InlineVerifyOptions<S, As>,
): Promise<InlineVerifyResult<MessageData<S, As>>> {
  return readMessage('inlineVerify', message, options, (call) => {
    call.output('bytes');
    return {
      inlineVerify: {
        message: call.inputs.data(message, 'message'),
        certs: call.inputs.lookup('cert', ...call.options.take('certs')),
        window: signatureTerms(call),
      },
    };
  });
}

/** {@link inlineVerify} as a transform. Nothing can be read until the whole message has been written and is good. */
export function inlineVerifyStream(options: Omit<InlineVerifyOptions, 'output' | 'as'>): StreamPair<MessageReport> {
  return streamPair(async (message, all) => {
    const { data: _, ...report } = await inlineVerify(message, all);
    return report;
  }, options);
}
