import { produce } from '../call/call.js';
import { streamPair } from '../streams/pair.js';
import type { CallOptions, DataOutput, DataOutputOptions, Output, Sink, Source, StreamPair } from '../types.js';
import { type ArmorHeaderOptions, armorHeaders } from './shared.js';

function rearmor<Result>(
  name: 'armor' | 'dearmor',
  data: Source,
  options: (DataOutputOptions & ArmorHeaderOptions) | undefined,
): Promise<Result> {
  return produce(name, data, options, (call) => {
    call.output(name === 'armor' ? 'text' : 'bytes');
    const armor = name === 'armor';
    return {
      rearmor: { data: call.inputs.data(data, 'data'), armor, armorHeaders: armor ? armorHeaders(call.options) : [] },
    };
  });
}

/** OpenPGP data as text. A cleartext-signed message comes back as it is. */
export function armor<S extends Sink | undefined = undefined>(
  data: Source,
  options?: DataOutputOptions<S> & ArmorHeaderOptions,
): Promise<Output<true, S>> {
  return rearmor('armor', data, options);
}

/** OpenPGP data as binary. A cleartext-signed message becomes an inline-signed one. */
export function dearmor<S extends Sink | undefined = undefined>(
  data: Source,
  options?: DataOutputOptions<S>,
): Promise<DataOutput<S>> {
  return rearmor('dearmor', data, options);
}

/** {@link armor} as a transform. */
export function armorStream(options: CallOptions & ArmorHeaderOptions = {}): StreamPair<undefined> {
  return streamPair((data, all) => armor(data, all), options);
}

/** {@link dearmor} as a transform. */
export function dearmorStream(options: CallOptions = {}): StreamPair<undefined> {
  return streamPair((data, all) => dearmor(data, all), options);
}
