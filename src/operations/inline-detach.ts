import { perform } from '../call/call.js';
import type { Bytes, DataOutput, Output, OutputOptions, Sink, Source } from '../types.js';

/** What {@link inlineDetach} gives. */
export interface InlineDetachResult<Data = Bytes, Signatures = string> {
  /** These signatures have not been verified. */
  data: Data;
  signatures: Signatures;
}

/** Splits a signed message without verifying it. `output` receives the data, and `armor` applies to the signatures. */
export async function inlineDetach<A extends boolean = true, S extends Sink | undefined = undefined>(
  message: Source,
  options?: OutputOptions<A, S>,
): Promise<InlineDetachResult<DataOutput<S>, Output<A, undefined>>> {
  const { output, second } = await perform<OutputOptions<A, S>, null, DataOutput<S>, Output<A, undefined>>(
    'inlineDetach',
    message,
    options,
    (call) => {
      call.output('bytes');
      const armor = call.options.flag('armor', true);
      call.secondOutput(armor ? 'text' : 'bytes');
      return { inlineDetach: { message: call.inputs.data(message, 'message'), armor } };
    },
  );
  return { data: output, signatures: second };
}
