import { produce } from '../call/call.js';
import type { CertSource, DataOutput, DataOutputOptions, KeySource, Many, Sink, Source } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link protectMail}. Give `certs`, `signWith` or both. An empty array is refused. */
export interface ProtectMailOptions<S extends Sink | undefined = Sink | undefined>
  extends DataOutputOptions<S>,
    KeyPasswordOptions {
  /** The recipients. Without this option, the mail is not encrypted. */
  certs?: Many<CertSource> | undefined;
  signWith?: Many<KeySource> | undefined;
  /** Leaves the recipients' keys unnamed in the message. The header's addresses stay as they are. */
  hideRecipients?: boolean | undefined;
}

/** Turns a whole mail into a whole PGP/MIME mail that is signed, encrypted or both. Its header fields go inside too. */
export function protectMail<S extends Sink | undefined = undefined>(
  mail: Source,
  options: ProtectMailOptions<S>,
): Promise<DataOutput<S>> {
  return produce('protectMail', mail, options, (call) => {
    call.output('bytes');
    return {
      protectMail: {
        mail: call.inputs.data(mail, 'mail'),
        certs: call.options.has('certs') ? call.inputs.certs(...call.options.take('certs')) : undefined,
        signWith: call.options.has('signWith') ? call.inputs.keys(...call.options.take('signWith')) : undefined,
        keyPasswords: keyPasswords(call.options, call.inputs),
        hideRecipients: call.options.flag('hideRecipients'),
      },
    };
  });
}
