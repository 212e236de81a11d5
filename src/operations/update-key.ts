import { produce } from '../call/call.js';
import type { CertSource, KeySource, Many, Output, OutputOptions, Sink } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link updateKey}. */
export interface UpdateKeyOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    KeyPasswordOptions {
  /** Adds no encryption subkey. */
  signingOnly?: boolean | undefined;
  /** Adds no capability that a key never had. */
  noAddedCapabilities?: boolean | undefined;
  /** Revokes keys that have a replacement. This implementation neither makes nor recognises one. */
  revokeDeprecatedKeys?: boolean | undefined;
  /** Takes in what these certificates add. */
  mergeCerts?: Many<CertSource> | undefined;
}

/** Repairs keys so that each can sign and decrypt, and advertises nothing weak. A sound key comes back as it is. */
export function updateKey<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options?: UpdateKeyOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('updateKey', keys, options, (call) => ({
    updateKey: {
      armor: call.armoredOutput(),
      keys: call.inputs.subjects('key', keys, 'keys'),
      keyPasswords: keyPasswords(call.options, call.inputs),
      signingOnly: call.options.flag('signingOnly'),
      noAddedCapabilities: call.options.flag('noAddedCapabilities'),
      revokeDeprecatedKeys: call.options.flag('revokeDeprecatedKeys'),
      mergeCerts: call.inputs.certs(...call.options.take('mergeCerts')),
    },
  }));
}
