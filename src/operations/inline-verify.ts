import { perform } from '../call/call.js';
import type { MessageReport } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type { Bytes, DataOutput, DataOutputOptions, DateOptions, Lookup, Sink, Source, StreamPair } from '../types.js';
import { dateWindow } from './shared.js';

/** The options of {@link inlineVerify}. */
export interface InlineVerifyOptions<S extends Sink | undefined = Sink | undefined>
  extends DataOutputOptions<S>,
    DateOptions {
  /** The signers to accept. A function is given the issuers' IDs, and must return only certificates that you trust. */
  certs: Lookup;
}

/** What {@link inlineVerify} gives. */
export interface InlineVerifyResult<Data = Bytes> extends MessageReport {
  data: Data;
}

/** Returns a signed message's data, but only after finding a good signature. Otherwise it throws `NO_SIGNATURE`. */
export async function inlineVerify<S extends Sink | undefined = undefined>(
  message: Source,
  options: InlineVerifyOptions<S>,
): Promise<InlineVerifyResult<DataOutput<S>>> {
  const { reply, output } = await perform<typeof options, MessageReport, DataOutput<S>>(
    'inlineVerify',
    message,
    options,
    (call) => {
      call.output('bytes');
      return {
        inlineVerify: {
          message: call.inputs.data(message, 'message'),
          certs: call.inputs.lookup('cert', ...call.options.take('certs')),
          window: dateWindow(call.options),
        },
      };
    },
  );
  return { data: output, ...reply };
}

/** {@link inlineVerify} as a transform. Nothing can be read until the whole message has been written and is good. */
export function inlineVerifyStream(options: Omit<InlineVerifyOptions, 'output'>): StreamPair<MessageReport> {
  return streamPair(async (message, all) => {
    const { data: _, ...report } = await inlineVerify(message, all);
    return report;
  }, options);
}
