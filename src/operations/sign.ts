import { perform } from '../call/call.js';
import type { SignatureMode, Signed } from '../generated/protocol.js';
import type { KeySource, Many, Output, OutputOptions, Sink, Source } from '../types.js';
import { keyPasswords, notations, type SigningChoices } from './shared.js';

/** The options of {@link sign}. */
export interface SignOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    SigningChoices {
  keys: Many<KeySource>;
  /** Default: `binary`. */
  as?: SignatureMode | undefined;
  /** Also gives PGP/MIME's `micalg`. The data must then be 7-bit, with CRLF line ends and no trailing blanks. */
  micalg?: boolean | undefined;
}

/** What {@link sign} gives. */
export interface SignResult<Signatures = string> extends Signed {
  signatures: Signatures;
}

/** Makes one detached signature for each key. */
export async function sign<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options: SignOptions<A, S>,
): Promise<SignResult<Output<A, S>>> {
  const { reply, output } = await perform<typeof options, Signed, Output<A, S>>('sign', data, options, (call) => ({
    sign: {
      armor: call.armoredOutput(),
      data: call.inputs.data(data, 'data'),
      signing: {
        keys: call.inputs.keys(...call.options.take('keys')),
        keyPasswords: keyPasswords(call.options, call.inputs),
        mode: call.options.text<SignatureMode>('as'),
        hash: call.options.text('hash'),
        notations: notations(call.options, call.inputs),
      },
      subkeys: call.options.texts('subkeys'),
      micalg: call.options.flag('micalg'),
    },
  }));
  return { signatures: output, ...reply };
}
