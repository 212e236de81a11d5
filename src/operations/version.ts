import { query } from '../call/call.js';
import type { Version } from '../generated/protocol.js';
import type { CallOptions } from '../types.js';

/** What this implementation is, and what it implements. */
export function version(options?: CallOptions): Promise<Version> {
  return query('version', undefined, options, () => 'version');
}
