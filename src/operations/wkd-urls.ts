import { query } from '../call/call.js';
import { asText } from '../call/options.js';
import type { WkdUrls } from '../generated/protocol.js';
import type { CallOptions } from '../types.js';

/** The two URLs at which a Web Key Directory would have the certificates of an address. Nothing is fetched. */
export function wkdUrls(address: string, options?: CallOptions): Promise<WkdUrls> {
  return query('wkdUrls', address, options, () => ({ wkdUrls: asText(address, 'address') }));
}
