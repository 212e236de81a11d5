import { produce } from '../call/call.js';
import type { RevocationReason } from '../generated/protocol.js';
import type { KeySource, Many, Output, OutputOptions, Sink } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link revokeKey}. */
export interface RevokeKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  /** The default is `unspecified`, which voids all of the key's earlier signatures. */
  reason?: RevocationReason | undefined;
  /** The owner's own explanation of why the key is revoked. */
  message?: string | undefined;
  /** Gives only the revocation, to be kept until it is needed and then merged. */
  standalone?: boolean | undefined;
}

/** Returns the revoked certificate of each key. The keys themselves are not changed. */
export function revokeKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options?: RevokeKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('revokeKey', keys, options, (call) => ({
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
