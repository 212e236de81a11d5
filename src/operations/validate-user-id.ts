import { perform } from '../call/call.js';
import type { Options } from '../call/options.js';
import { userId } from '../call/user-ids.js';
import type { CallOptions, CertSource, Many, UserId } from '../types.js';

/** The options of {@link validateUserId}. */
export interface ValidateUserIdOptions extends CallOptions {
  userId: UserId;
  /** The certificates that you trust to certify User IDs. Chains of trust are not followed. */
  authorities: Many<CertSource>;
  /** `userId` is an e-mail address, and only that part is compared. */
  addrSpecOnly?: boolean | undefined;
  at?: Date | undefined;
}

function subject(options: Options<ValidateUserIdOptions>): string {
  const [value, name] = options.take('userId');
  const whole = userId(options, value, name);
  const address = typeof value === 'object' && options.flag('addrSpecOnly') && /<(.*)>$/.exec(whole)?.[1];
  return address || whole;
}

/** Throws `CERT_USERID_NO_MATCH` unless an authority itself has certified the User ID on each certificate. It follows no chains of trust. */
export async function validateUserId(certs: Many<CertSource>, options: ValidateUserIdOptions): Promise<void> {
  await perform('validateUserId', certs, options, (call) => ({
    validateUserId: {
      certs: call.inputs.subjects('cert', certs, 'certs'),
      userId: subject(call.options),
      authorities: call.inputs.certs(...call.options.take('authorities')),
      addrSpecOnly: call.options.flag('addrSpecOnly'),
      at: call.options.date('at'),
    },
  }));
}
