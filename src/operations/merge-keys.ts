import { produce } from '../call/call.js';
import type { CertSource, Many, Output, OutputOptions, Sink } from '../types.js';

/** The options of {@link mergeKeys}. */
export interface MergeKeysOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /** Keys, certificates or revocations. Another secret key is added, and anything else that is unrelated is ignored. */
  updates: Many<CertSource>;
}

/**
 * Returns each key once, with everything that the updates add. If there are two real copies of a secret, the first is
 * kept, with its own password.
 */
export function mergeKeys<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<CertSource>,
  options: MergeKeysOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('mergeKeys', keys, options, (call) => ({
    mergeKeys: {
      armor: call.armoredOutput(),
      keys: call.inputs.subjects('key', keys, 'keys'),
      updates: call.inputs.keys(...call.options.take('updates')),
    },
  }));
}
