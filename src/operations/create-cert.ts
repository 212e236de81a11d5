import { produce } from '../call/call.js';
import { each } from '../call/options.js';
import { userIds } from '../call/user-ids.js';
import type { HeldKey } from '../keys/held.js';
import type { Many, Output, OutputOptions, Sink, UserId } from '../types.js';

/** The options of {@link createCert}. The same keys, `profile` and `now` give the same fingerprints again. */
export interface CreateCertOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  /** The first of these becomes the primary User ID. */
  userIds?: Many<UserId> | undefined;
  /** The primary key, which certifies and signs. */
  primary: HeldKey;
  /** Each becomes a signing subkey or an encryption subkey, depending on what it can do. */
  subkeys?: Many<HeldKey> | undefined;
  /** As for `generateKey`, but it decides only the key version. */
  profile?: string | undefined;
  /** When the key expires. The default is `null`, which means never. */
  expires?: Date | null | undefined;
}

/** Makes a certificate for keys that are held elsewhere. `loadKeys` then puts the two together. */
export function createCert<A extends boolean = true, S extends Sink | undefined = undefined>(
  options: CreateCertOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('createCert', undefined, options, (call) => {
    const request = {
      armor: call.armoredOutput(),
      userIds: userIds(call.options, 'userIds'),
      profile: call.options.text('profile'),
      expires: call.options.expiry('expires'),
    };
    const primary = call.inputs.offer(...call.options.take('primary'));
    const subkeys = each(...call.options.take('subkeys'), (value, name) => call.inputs.offer(value, name));
    return Promise.all([primary(), ...subkeys.map((offer) => offer())]).then(([primary, ...subkeys]) => ({
      createCert: { ...request, primary, subkeys },
    }));
  });
}
