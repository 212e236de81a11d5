import { produce } from '../call/call.js';
import type { InlineMode } from '../generated/protocol.js';
import { streamPair } from '../streams/pair.js';
import type { KeySource, Many, Output, OutputOptions, Sink, Source, StreamPair } from '../types.js';
import { keyPasswords, type LineEndOptions, notations, type SigningChoices } from './shared.js';

/** The options of {@link inlineSign}. */
export interface InlineSignOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S>,
    SigningChoices,
    LineEndOptions {
  keys: Many<KeySource>;
  /**
   * `text` needs `crlf` if GnuPG is to verify it. `clearsigned` drops blanks at the ends of lines, as its format does
   * not sign them. Default: `binary`.
   */
  as?: InlineMode | undefined;
}

/** Makes a message of the data and one signature for each key. */
export function inlineSign<A extends boolean = true, S extends Sink | undefined = undefined>(
  data: Source,
  options: InlineSignOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('inlineSign', data, options, (call) => ({
    inlineSign: {
      armor: call.armoredOutput(),
      data: call.inputs.data(data, 'data'),
      signing: {
        keys: call.inputs.keys(...call.options.take('keys')),
        keyPasswords: keyPasswords(call.options, call.inputs),
        hash: call.options.text('hash'),
        notations: notations(call.options, call.inputs),
      },
      subkeys: call.options.texts('subkeys'),
      mode: call.options.text<InlineMode>('as'),
      crlf: call.options.flag('crlf'),
    },
  }));
}

/** {@link inlineSign} as a transform. */
export function inlineSignStream(options: Omit<InlineSignOptions, 'output'>): StreamPair<undefined> {
  return streamPair((data, all) => inlineSign(data, all), options);
}
