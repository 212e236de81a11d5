import { produce } from '../call/call.js';
import type { Many, Output, OutputOptions, Password, Sink } from '../types.js';

/** The options of {@link generateKey}. */
export interface GenerateKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /** The first is the primary one. */
  userIds?: Many<string> | undefined;
  /** A name or alias from `listProfiles`. `security` is post-quantum. */
  profile?: string | undefined;
  /** Locks the key. */
  keyPassword?: Password | undefined;
  signingOnly?: boolean | undefined;
  /** Default: `null`, for never. */
  expires?: Date | null | undefined;
}

/** Makes a secret key, with subkeys for signing and for encryption. */
export function generateKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  options?: GenerateKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('generateKey', options, (call) => ({
    generateKey: {
      armor: call.armoredOutput(),
      userIds: call.options.texts('userIds'),
      profile: call.options.text('profile'),
      keyPassword: call.inputs.optionalSecret(...call.options.take('keyPassword')),
      signingOnly: call.options.flag('signingOnly'),
      expires: call.options.expiry('expires'),
    },
  }));
}
