import { query } from '../call/call.js';
import { asText } from '../call/options.js';
import type { Profile } from '../generated/protocol.js';
import type { CallOptions } from '../types.js';

/** The profiles of `generate-key` or `encrypt`, the default first. */
export function listProfiles(
  operation: 'generate-key' | 'generateKey' | 'encrypt',
  options?: CallOptions,
): Promise<Profile[]> {
  return query('listProfiles', operation, options, () => ({
    listProfiles: operation === 'generateKey' ? 'generate-key' : asText(operation, 'operation'),
  }));
}
