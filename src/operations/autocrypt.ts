import { perform, produce } from '../call/call.js';
import { asText } from '../call/options.js';
import type { AutocryptReport } from '../generated/protocol.js';
import type { CallOptions, CertSource } from '../types.js';

/** The options of {@link autocryptHeader}. */
export interface AutocryptOptions extends CallOptions {
  /** The bare address that the mail is from. */
  address: string;
  /** Adds `prefer-encrypt=mutual`, which asks others to encrypt by default. */
  preferEncrypt?: boolean | undefined;
}

/** What {@link readAutocryptHeader} gives. */
export interface Autocrypt extends AutocryptReport {
  /** The certificate, armored. */
  cert: string;
}

/** The folded value of an `Autocrypt` header field, with a minimal certificate. Given a key, it leaves out the secrets. */
export function autocryptHeader(cert: CertSource, options: AutocryptOptions): Promise<string> {
  return produce('autocryptHeader', cert, options, (call) => {
    call.ownOutput('text');
    return {
      writeAutocrypt: {
        cert: call.inputs.subjects('key', cert, 'cert'),
        address: asText(...call.options.take('address')),
        preferEncrypt: call.options.flag('preferEncrypt'),
      },
    };
  });
}

/** Reads the value of an `Autocrypt` header field. It throws for any header that the standard says to ignore. */
export async function readAutocryptHeader(value: string, options?: CallOptions): Promise<Autocrypt> {
  const { reply, output } = await perform<CallOptions, AutocryptReport, string>(
    'readAutocryptHeader',
    value,
    options,
    (call) => {
      call.ownOutput('text');
      return { readAutocrypt: call.inputs.data(value, 'value') };
    },
  );
  return { ...reply, cert: output };
}
