import { perform } from '../call/call.js';
import { asText } from '../call/options.js';
import type { CallOptions, Labelled, Many } from '../types.js';

/** The options of {@link validateUserId}. */
export interface ValidateUserIdOptions extends CallOptions {
  userId: string;
  /** The certificates whose word counts. There are no chains of trust. */
  authorities: Many<Labelled>;
  /** `userId` is an e-mail address, and only that part is compared. */
  addrSpecOnly?: boolean | undefined;
  at?: Date | undefined;
}

/** Throws `CERT_USERID_NO_MATCH` unless an authority has certified the User ID on each certificate. */
export async function validateUserId(certs: Many<Labelled>, options: ValidateUserIdOptions): Promise<void> {
  await perform('validateUserId', options, (call) => ({
    validateUserId: {
      certs: call.inputs.subjects(certs, 'certs'),
      userId: asText(...call.options.take('userId')),
      authorities: call.inputs.many(...call.options.take('authorities')),
      addrSpecOnly: call.options.flag('addrSpecOnly'),
      at: call.options.date('at'),
    },
  }));
}
