import { produce } from '../call/call.js';
import type { KeySource, Many, Output, OutputOptions, Sink } from '../types.js';

/** Returns the certificate of each key, which is the public part that you share. Locked keys need no password. */
export function extractCert<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options?: OutputOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('extractCert', keys, options, (call) => ({
    extractCert: { armor: call.armoredOutput(), keys: call.inputs.subjects('key', keys, 'keys') },
  }));
}
