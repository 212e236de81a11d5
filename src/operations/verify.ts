import { query } from '../call/call.js';
import type { VerifyResult } from '../generated/protocol.js';
import type { CallOptions, Labelled, Lookup, Many, SignatureTerms, Source } from '../types.js';
import { signatureTerms } from './shared.js';

/** The options of {@link verify}. */
export interface VerifyOptions extends CallOptions, SignatureTerms {
  signatures: Many<Labelled>;
  /** The signers to accept. A function is given the issuers' IDs, and must return only certificates that you trust. */
  certs: Lookup;
}

/** Checks detached signatures. Throws `NO_SIGNATURE` unless at least one is good. */
export function verify(data: Source, options: VerifyOptions): Promise<Required<VerifyResult>> {
  return query('verify', data, options, (call) => ({
    verify: {
      data: call.inputs.data(data, 'data'),
      signatures: call.inputs.many(...call.options.take('signatures')),
      certs: call.inputs.lookup('cert', ...call.options.take('certs')),
      window: signatureTerms(call),
    },
  }));
}
