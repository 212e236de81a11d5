import { decode } from '../bytes.js';
import { perform } from '../call/call.js';
import type { SplitPart } from '../generated/protocol.js';
import type { Bytes, CallOptions, CertSource, Many, Output } from '../types.js';

/** The options of {@link splitCerts}. */
export interface SplitCertsOptions<A extends boolean = boolean> extends CallOptions {
  /** `false` gives binary. Default: `true`. */
  armor?: A | undefined;
}

/** One certificate or key from a keyring. */
export interface SplitCert<Data = string> {
  /** Empty if its primary key is damaged, or older than version 4. */
  fingerprint: string;
  /** Whether it holds secrets, or stubs of them. */
  secret: boolean;
  data: Data;
}

/** Returns each certificate or key separately, with its copies and revocations. Nothing is validated or dropped. */
export async function splitCerts<A extends boolean = true>(
  certsOrKeys: Many<CertSource>,
  options?: SplitCertsOptions<A>,
): Promise<SplitCert<Output<A, undefined>>[]> {
  let armor = true;
  const { reply, output } = await perform<SplitCertsOptions, SplitPart[], Bytes>(
    'splitCerts',
    certsOrKeys,
    options,
    (call) => {
      call.ownOutput();
      armor = call.options.flag('armor', true);
      return { splitCerts: { armor, certs: call.inputs.subjects('key', certsOrKeys, 'certs') } };
    },
  );
  const parts = reply.map(({ span, ...part }) => ({
    ...part,
    data: (armor ? decode(output.subarray(...span)) : output.slice(...span)) as Output<A, undefined>,
  }));
  output.fill(0);
  return parts;
}
