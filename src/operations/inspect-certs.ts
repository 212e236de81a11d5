import { query } from '../call/call.js';
import type { CertInfo } from '../generated/protocol.js';
import type { CallOptions, CertSource, Many } from '../types.js';

/** The options of {@link inspectCerts}. */
export interface InspectCertsOptions extends CallOptions {
  /** The time at which to judge the certificates. The default is the current time. */
  at?: Date | undefined;
}

/** Describes each certificate or key as it is at one moment, and lists any problems that prevent its use. */
export function inspectCerts(certsOrKeys: Many<CertSource>, options?: InspectCertsOptions): Promise<CertInfo[]> {
  return query('inspectCerts', certsOrKeys, options, (call) => ({
    inspectCerts: { certs: call.inputs.subjects('key', certsOrKeys, 'certs'), at: call.options.date('at') },
  }));
}
