import { produce } from '../call/call.js';
import type { Labelled, Many, Output, OutputOptions, Sink } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link certifyUserId}. */
export interface CertifyUserIdOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  keys: Many<Labelled>;
  userIds: Many<string>;
  /** `false` certifies a User ID that a certificate does not claim, adding it. Default: `true`. */
  requireSelfSig?: boolean | undefined;
}

/** Has every key vouch for every User ID on every certificate. */
export function certifyUserId<A extends boolean = true, S extends Sink | undefined = undefined>(
  certs: Many<Labelled>,
  options: CertifyUserIdOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('certifyUserId', options, (call) => ({
    certifyUserId: {
      armor: call.armoredOutput(),
      certs: call.inputs.subjects(certs, 'certs'),
      keys: call.inputs.many(...call.options.take('keys')),
      userIds: call.options.texts('userIds'),
      keyPasswords: keyPasswords(call.options, call.inputs),
      requireSelfSig: call.options.flag('requireSelfSig', true),
    },
  }));
}
