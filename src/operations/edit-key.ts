import { produce } from '../call/call.js';
import { asText, each, type Options } from '../call/options.js';
import { userId, userIds } from '../call/user-ids.js';
import type { RevocationReason, SubkeyUsage } from '../generated/protocol.js';
import type { KeySource, Many, Output, OutputOptions, Sink, UserId } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** A subkey to add. It has the primary key's kind of algorithm, and its password. */
export interface NewSubkey {
  usage: SubkeyUsage;
  /** By default, the subkey expires with the primary key. */
  expires?: Date | null | undefined;
}

/** A subkey to revoke. */
export interface SubkeyRevocation {
  fingerprint: string;
  /** The default is `retired`, which leaves the subkey's earlier signatures good. */
  reason?: RevocationReason | undefined;
}

/** The options of {@link editKey}. */
export interface EditKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  /** When the key and the subkeys in use expire. `null` means never. */
  expires?: Date | null | undefined;
  addUserIds?: Many<UserId> | undefined;
  revokeUserIds?: Many<UserId> | undefined;
  primaryUserId?: UserId | undefined;
  addSubkeys?: Many<SubkeyUsage | NewSubkey> | undefined;
  /** The subkeys to revoke, named by their fingerprints. */
  revokeSubkeys?: Many<string | SubkeyRevocation> | undefined;
}

/** Changes keys. Locked ones stay locked under the same password, and old signatures still verify. */
export function editKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options: EditKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('editKey', keys, options, (call) => {
    const addSubkey = (value: unknown, name: string) =>
      call.options.within(typeof value === 'string' ? { usage: value } : value, name, (subkey: Options<NewSubkey>) => ({
        usage: asText(...subkey.take('usage')) as SubkeyUsage,
        expires: subkey.expiry('expires'),
      }));
    const revokeSubkey = (value: unknown, name: string) =>
      call.options.within(
        typeof value === 'string' ? { fingerprint: value } : value,
        name,
        (subkey: Options<SubkeyRevocation>) => ({
          fingerprint: asText(...subkey.take('fingerprint')),
          reason: subkey.text<RevocationReason>('reason'),
        }),
      );
    return {
      editKey: {
        armor: call.armoredOutput(),
        keys: call.inputs.subjects('key', keys, 'keys'),
        keyPasswords: keyPasswords(call.options, call.inputs),
        expires: call.options.expiry('expires'),
        addUserIds: userIds(call.options, 'addUserIds'),
        revokeUserIds: userIds(call.options, 'revokeUserIds'),
        primaryUserId: call.options.has('primaryUserId')
          ? userId(call.options, ...call.options.take('primaryUserId'))
          : undefined,
        addSubkeys: each(...call.options.take('addSubkeys'), addSubkey),
        revokeSubkeys: each(...call.options.take('revokeSubkeys'), revokeSubkey),
      },
    };
  });
}
