import { concat, fromJson } from '../bytes.js';
import { type Call, perform } from '../call/call.js';
import { onceCollected } from '../collected.js';
import { deferred } from '../deferred.js';
import {
  type Operation,
  OUTPUT_FD,
  type PacketInfo,
  type PacketRecord,
  SECOND_OUTPUT_FD,
} from '../generated/protocol.js';
import type { Halt } from '../runtime/halt.js';
import type { Writer } from '../streams/sink.js';
import type { Bytes, CallOptions, Source } from '../types.js';
import { type SecretOptions, secrets } from './shared.js';

/** A packet, as a union on `tag`. */
export type Packet = PacketInfo & {
  /** With `bodies`: a literal's data, a container's content unless it was opened, or any other packet's body. */
  body?: Bytes;
};

/** The options of `parsePackets` and `readPacketPile`. With a secret, encryption is opened too. */
export interface PacketOptions extends CallOptions, SecretOptions {
  /** Gives each packet's `map`. */
  map?: boolean | undefined;
  /** Keeps each packet's `body`. Default: `false` for `parsePackets`, `true` for `readPacketPile`. */
  bodies?: boolean | undefined;
  /** Keeps the bodies of secret keys too. */
  showSecrets?: boolean | undefined;
  /** `true` requires armor, and `false` binary. Default: `auto`, for either. */
  dearmor?: boolean | 'auto' | undefined;
  /** Containers at this depth are not opened. Default: 16; at most 64. */
  maxRecursionDepth?: number | undefined;
  /** A larger packet that is not data is reported as `unknown`. Default: 1 MiB. */
  maxPacketSize?: number | undefined;
}

export interface PacketListener {
  /** The walk waits for the promise. */
  packet(packet: Packet): Promise<unknown> | undefined;
  /** The container at `depth` has ended. */
  close(container: { depth: number; length: number }): void;
}

/** Describes the walk. Returns, beside it, a way to take the bytes that came after the last packet. */
export function walk(
  call: Call<PacketOptions>,
  source: Source,
  pile: boolean,
  listener: PacketListener,
): [Operation, () => Bytes] {
  const { options, inputs } = call;
  const pieces: Uint8Array[] = [];
  const writer = (write: Writer['write']): Writer => ({ write, close: async () => {}, abort: () => pieces.splice(0) });
  const takeBytes = () => concat(pieces.splice(0));
  call.writeTo(
    SECOND_OUTPUT_FD,
    writer((bytes) => {
      if (pile) call.spend(bytes.length);
      pieces.push(bytes.slice());
      return undefined;
    }),
  );
  call.writeTo(
    OUTPUT_FD,
    writer((bytes) => {
      if (pile) call.spend(bytes.length);
      const record = fromJson<PacketRecord>(bytes);
      if ('close' in record) return void listener.close(record.close);
      const { info, hasBody } = record.packet;
      return listener.packet(hasBody ? { ...info, body: takeBytes() } : info);
    }),
  );

  const dearmor = options.checked<boolean | 'auto'>(
    'dearmor',
    "true, false or 'auto'",
    (value) => value === 'auto' || typeof value === 'boolean',
  );
  const parsePackets = {
    source: inputs.data(source, 'source'),
    secrets: secrets(options, inputs),
    map: options.flag('map'),
    bodies: options.flag('bodies', pile),
    showSecrets: options.flag('showSecrets'),
    dearmor: dearmor === 'auto' ? undefined : dearmor,
    maxRecursionDepth: options.amount('maxRecursionDepth'),
    maxPacketSize: options.amount('maxPacketSize'),
    pile,
  };
  return [{ parsePackets }, takeBytes];
}

/**
 * Walks the packets, depth first, reading only as far as your loop has asked. No signature is checked, and packets
 * marked `unauthenticated` can be trusted only if the loop ends without an error. Leaving the loop ends the call.
 */
export function parsePackets(source: Source, options?: PacketOptions): AsyncGenerator<Packet, void, undefined> {
  const stop = deferred<never>();
  const packets = walkWhenAsked(source, options, stop.promise);
  // Its first step takes the streams, and enters the block that lets them go however the loop ends.
  void packets.next();
  onceCollected(packets, stop.reject.bind(undefined, new Error('the loop over the packets was dropped')));
  return packets as AsyncGenerator<Packet, void, undefined>;
}

async function* walkWhenAsked(source: Source, options: PacketOptions | undefined, stopped: Promise<never>) {
  const asked = deferred<void>();
  let arrival = deferred<Packet | undefined>();
  let taken = deferred<void>();
  let halt: Halt | undefined;
  const listener: PacketListener = {
    packet(packet) {
      arrival.resolve(packet);
      return taken.promise;
    },
    close() {},
  };
  const finished = perform('parsePackets', source, options, (call) => {
    halt = call.halt;
    stopped.catch((reason) => halt?.trigger(reason));
    const [operation] = walk(call, source, false, listener);
    return asked.promise.then(() => operation);
  });
  let hasEnded = false;
  const end = () => {
    hasEnded = true;
    arrival.resolve(undefined);
  };
  finished.then(end, end);

  try {
    yield undefined;
    asked.resolve();
    for (let packet = await arrival.promise; packet; packet = hasEnded ? undefined : await arrival.promise) {
      const last = taken;
      [arrival, taken] = [deferred(), deferred()];
      yield packet;
      last.resolve();
    }
    await finished;
  } finally {
    halt?.trigger(new Error('the loop over the packets was left'));
    await finished.catch(() => {});
  }
}
