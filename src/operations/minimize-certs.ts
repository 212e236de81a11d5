import { produce } from '../call/call.js';
import { userIds } from '../call/user-ids.js';
import type { CertSource, Many, Output, OutputOptions, Sink, UserId } from '../types.js';

/** The options of {@link minimizeCerts}. */
export interface MinimizeCertsOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /**
   * The User IDs to keep. By default, these are all that the owner has signed. Another one is kept only if the key's
   * expiry or usage depends on it.
   */
  userIds?: Many<UserId> | undefined;
}

/**
 * Returns the smallest certificates that mean the same at the current time. They keep their revocations, but cannot
 * verify every old signature.
 */
export function minimizeCerts<A extends boolean = true, S extends Sink | undefined = undefined>(
  certsOrKeys: Many<CertSource>,
  options?: MinimizeCertsOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('minimizeCerts', certsOrKeys, options, (call) => ({
    minimizeCerts: {
      armor: call.armoredOutput(),
      certs: call.inputs.subjects('key', certsOrKeys, 'certs'),
      userIds: call.options.has('userIds') ? userIds(call.options, 'userIds') : undefined,
    },
  }));
}
