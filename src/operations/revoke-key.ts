import { produce } from '../call/call.js';
import type { RevocationReason } from '../generated/protocol.js';
import type { KeySource, Many, Output, OutputOptions, Sink } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link revokeKey}. */
export interface RevokeKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  /** Default: `unspecified`, which is hard. */
  reason?: RevocationReason | undefined;
  /** Why, in the owner's words. */
  message?: string | undefined;
  /** Gives only the revocation, to be kept until it is needed and then merged. */
  standalone?: boolean | undefined;
}

/** The certificate of each key, revoked. The keys themselves are not changed. */
export function revokeKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options?: RevokeKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('revokeKey', options, (call) => ({
    revokeKey: {
      armor: call.armoredOutput(),
      keys: call.inputs.subjects('key', keys, 'keys'),
      keyPasswords: keyPasswords(call.options, call.inputs),
      reason: call.options.text<RevocationReason>('reason'),
      message: call.options.text('message'),
      standalone: call.options.flag('standalone'),
    },
  }));
}
