import { produce } from '../call/call.js';
import type { CertSource, Many, Output, OutputOptions, Sink } from '../types.js';

/** The options of {@link mergeCerts}. */
export interface MergeCertsOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /** Other copies, or revocations. Those of other certificates are ignored. */
  updates: Many<CertSource>;
}

/** Returns each certificate once, with everything that the updates add to it. */
export function mergeCerts<A extends boolean = true, S extends Sink | undefined = undefined>(
  certs: Many<CertSource>,
  options: MergeCertsOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('mergeCerts', certs, options, (call) => ({
    mergeCerts: {
      armor: call.armoredOutput(),
      certs: call.inputs.subjects('key', certs, 'certs'),
      updates: call.inputs.keys(...call.options.take('updates')),
    },
  }));
}
