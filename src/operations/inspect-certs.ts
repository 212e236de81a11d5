import { query } from '../call/call.js';
import type { CertInfo } from '../generated/protocol.js';
import type { CallOptions, CertSource, Many } from '../types.js';

/** The options of {@link inspectCerts}. */
export interface InspectCertsOptions extends CallOptions {
  /** Default: the present. */
  at?: Date | undefined;
}

/** What each certificate or key is at one moment, and why it cannot be used if it cannot. */
export function inspectCerts(certsOrKeys: Many<CertSource>, options?: InspectCertsOptions): Promise<CertInfo[]> {
  return query('inspectCerts', options, (call) => ({
    inspectCerts: { certs: call.inputs.subjects('key', certsOrKeys, 'certs'), at: call.options.date('at') },
  }));
}
