import { EMPTY } from '../bytes.js';
import { perform } from '../call/call.js';
import type { Literal, Parsed } from '../generated/protocol.js';
import type { Bytes, Source } from '../types.js';
import { type Packet, type PacketListener, type PacketOptions, walk } from './parse-packets.js';

/** A packet with the packets inside it. */
export type PacketNode = Packet & { children: PacketNode[] };

/** The content of packets that form a valid message. No signature has been checked. */
export interface PileMessage {
  /** The literal data. Absent if it is in a container that was not opened, or with `bodies: false`. */
  body?: Bytes;
  literal?: Literal;
}

/** All the packets of an input, as a tree. */
export interface PacketPile {
  /** The top level. */
  readonly children: PacketNode[];
  /** Set if the packets form a message. */
  readonly message: PileMessage | undefined;
  /** Every packet, depth first. */
  descendants(): PacketNode[];
  /** `[0, 0]` is the first child's first child. */
  at(path: readonly number[]): PacketNode | undefined;
  /** The tree, one line for each packet. */
  toString(): string;
  /** Returns exactly the packets that were read, without armor, and with any secrets that they hold. */
  toBytes(): Bytes;
}

function messageIn(packets: PacketNode[]): PileMessage {
  const found = packets.find((packet) => packet.tag === 'literal');
  if (!found) return {};
  const { format, filename, date, body } = found;
  return { literal: { format, filename, date }, ...(body && { body }) };
}

/** Reads all the packets into memory. Whatever it decrypts has passed its integrity check. */
export async function readPacketPile(source: Source, options?: PacketOptions): Promise<PacketPile> {
  const children: PacketNode[] = [];
  const all: PacketNode[] = [];
  /** The last packet and its ancestors. */
  const lineage: PacketNode[] = [];
  const listener: PacketListener = {
    packet(packet) {
      // The pile is returned only if every check has passed.
      const node = { ...packet, unauthenticated: false, children: [] };
      lineage.length = node.depth;
      (lineage.at(-1)?.children ?? children).push(node);
      lineage.push(node);
      all.push(node);
      return undefined;
    },
    close({ depth, length }) {
      Object.assign(lineage[depth] ?? {}, { length });
    },
  };
  let takeBytes = () => EMPTY;
  const { reply } = await perform<PacketOptions, Parsed>('readPacketPile', source, options, (call) => {
    const [operation, take] = walk(call, source, true, listener);
    takeBytes = take;
    return operation;
  });
  const bytes = takeBytes();
  return {
    children,
    message: reply.isMessage ? messageIn(all) : undefined,
    descendants: () => [...all],
    at: (path) =>
      path.reduce<PacketNode | undefined>(
        (parent, index, depth) => (depth === 0 ? children : parent?.children)?.[index],
        undefined,
      ),
    toString: () =>
      all
        .map(
          ({ depth, summary, offset, length }) =>
            `${'  '.repeat(depth)}${summary} (offset ${offset}, ${length} bytes)\n`,
        )
        .join(''),
    toBytes: () => bytes.slice(),
  };
}
