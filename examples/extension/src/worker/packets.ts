// Reduces a packet pile to what the page draws.

import * as sop from 'sop-wasm';
import type { PacketView } from '../protocol.js';

const LARGEST_INPUT = 4 << 20;
const MOST_PACKETS = 500;
const MOST_FIELDS = 200;
const BYTES_PER_FIELD = 96;

/** @param outermost All the top-level packets. */
function bytesOf(packet: sop.PacketNode, outermost: Uint8Array, { name, offset, length }: sop.MapField) {
  const take = (bytes: Uint8Array, start: number) => bytes.slice(start, start + Math.min(length, BYTES_PER_FIELD));
  if (packet.depth === 0 && !packet.tag.startsWith('secret-')) return take(outermost, packet.offset + offset);
  // Inside a container the parser gives only bodies, and of a secret key not even that.
  if (!packet.body) return undefined;
  if (packet.tag === 'literal') return name === 'body' ? take(packet.body, 0) : undefined;
  return offset < packet.headerLength ? undefined : take(packet.body, offset - packet.headerLength);
}

export async function viewPackets(source: string | Blob, options?: sop.PacketOptions): Promise<PacketView[]> {
  // A pile is held in memory.
  const size = typeof source === 'string' ? source.length : source.size;
  if (size > LARGEST_INPUT) throw new Error('it is too large to draw; the limit is 4 MiB');
  // A small message may decompress to any size. Then only its outside is drawn.
  const read = (more?: sop.PacketOptions) =>
    sop.readPacketPile(source, { ...options, ...more, map: true, limits: { memory: 64 << 20 } });
  const pile = await read().catch((error) => {
    if (error instanceof sop.SopError && error.reason === 'limit-exceeded') return read({ maxRecursionDepth: 0 });
    throw error;
  });
  const outermost = pile.toBytes();
  return pile
    .descendants()
    .slice(0, MOST_PACKETS)
    .map((packet) => {
      const { tag, depth, summary, length, map = [] } = packet;
      const fields = map
        .slice(0, MOST_FIELDS)
        .map((field) => ({ name: field.name, length: field.length, bytes: bytesOf(packet, outermost, field) }));
      return { tag, depth, summary, length, fields };
    });
}
