import { produce } from '../call/call.js';
import { userIds } from '../call/user-ids.js';
import type { KeyAlgorithm } from '../generated/protocol.js';
import type { Many, Output, OutputOptions, Password, Sink, UserId } from '../types.js';

/** The options of {@link generateKey}. */
export interface GenerateKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /** The first of these becomes the primary User ID. Give at least one, as GnuPG ignores a key that has none. */
  userIds?: Many<UserId> | undefined;
  /** A name or alias from `listProfiles`. `security` is post-quantum. */
  profile?: string | undefined;
  /** Replaces the profile's algorithm. The profile still decides the key version, and `rfc9980` takes none. */
  algorithm?: KeyAlgorithm | undefined;
  /** The password with which to lock the key. */
  keyPassword?: Password | undefined;
  signingOnly?: boolean | undefined;
  /** Makes a key that signs with its primary key and has no signing subkey, as GnuPG and OpenPGP.js do. */
  primarySigns?: boolean | undefined;
  /** When the key expires. The default is `null`, which means never. */
  expires?: Date | null | undefined;
}

/** Makes a secret key, with subkeys for signing and for encryption. */
export function generateKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  options?: GenerateKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('generateKey', undefined, options, (call) => ({
    generateKey: {
      armor: call.armoredOutput(),
      userIds: userIds(call.options, 'userIds'),
      profile: call.options.text('profile'),
      algorithm: call.options.text<KeyAlgorithm>('algorithm'),
      keyPassword: call.inputs.optionalSecret(...call.options.take('keyPassword')),
      signingOnly: call.options.flag('signingOnly'),
      primarySigns: call.options.flag('primarySigns'),
      expires: call.options.expiry('expires'),
    },
  }));
}
