import { produce } from '../call/call.js';
import { userIds } from '../call/user-ids.js';
import type { CertSource, KeySource, Many, Output, OutputOptions, Sink, UserId } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link certifyUserId}. */
export interface CertifyUserIdOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  keys: Many<KeySource>;
  userIds: Many<UserId>;
  /** `false` certifies a User ID that a certificate does not claim, adding it. Default: `true`. */
  requireSelfSig?: boolean | undefined;
}

/** Certifies each given User ID on each certificate, once with each key. */
export function certifyUserId<A extends boolean = true, S extends Sink | undefined = undefined>(
  certs: Many<CertSource>,
  options: CertifyUserIdOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('certifyUserId', certs, options, (call) => ({
    certifyUserId: {
      armor: call.armoredOutput(),
      certs: call.inputs.subjects('key', certs, 'certs'),
      keys: call.inputs.keys(...call.options.take('keys')),
      userIds: userIds(call.options, 'userIds'),
      keyPasswords: keyPasswords(call.options, call.inputs),
      requireSelfSig: call.options.flag('requireSelfSig', true),
    },
  }));
}
