import { produce } from '../call/call.js';
import type { Labelled, Many, Output, OutputOptions, Sink, Source } from '../types.js';

/** The options of {@link inlineAttach}. */
export interface InlineAttachOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  signatures: Many<Labelled>;
}

/** Joins data and its detached signatures into a signed message, without verifying them. */
export function inlineAttach<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options: InlineAttachOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('inlineAttach', data, options, (call) => ({
    inlineAttach: {
      armor: call.armoredOutput(),
      data: call.inputs.data(data, 'data'),
      signatures: call.inputs.many(...call.options.take('signatures')),
    },
  }));
}
