import type { Verification } from './generated/protocol.js';
import type * as api from './index.js';
import type { DataOutput, Sink, Source } from './types.js';

type SameAsOurs =
  | 'version'
  | 'listProfiles'
  | 'generateKey'
  | 'changeKeyPassword'
  | 'revokeKey'
  | 'extractCert'
  | 'updateKey'
  | 'mergeCerts'
  | 'certifyUserId'
  | 'validateUserId'
  | 'sign'
  | 'encrypt'
  | 'inlineSign'
  | 'inlineDetach'
  | 'armor'
  | 'dearmor';

/**
 * The draft's 19 operations, which both this package and `externalSop` provide. An implementation refuses an option
 * that it lacks with `UNSUPPORTED_OPTION`.
 */
export interface Sop extends Pick<typeof api, SameAsOurs> {
  verify(data: Source, options: api.VerifyOptions): Promise<api.VerifyResult>;
  decrypt<S extends Sink | undefined = undefined>(
    ciphertext: Source,
    options: api.DecryptOptions<S>,
  ): Promise<{ data: DataOutput<S>; verifications: Verification[]; sessionKey?: string | undefined }>;
  inlineVerify<S extends Sink | undefined = undefined>(
    message: Source,
    options: api.InlineVerifyOptions<S>,
  ): Promise<{ data: DataOutput<S>; verifications: Verification[] }>;
}
