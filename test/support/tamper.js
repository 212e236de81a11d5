// What anyone can do to packets without a secret key.
import * as sop from 'sop-wasm';
import { packet } from './forge.js';
import { join, noise, utf8 } from './library.js';

/** The top-level packets of keys, certificates or a signed message, as `{ tag, body }`. */
export async function split(input) {
  const bytes = typeof input === 'string' ? await sop.dearmor(input) : input;
  const { children } = await sop.readPacketPile(bytes);
  return children.map(({ tagNumber, offset, headerLength, length }) => ({
    tag: tagNumber,
    body: bytes.slice(offset + headerLength, offset + length),
  }));
}

/** With the shortest lengths, as a notarization covers the headers of the packets inside it. */
export const frame = (packets) =>
  join(
    ...packets.map(({ tag, body }) => {
      const [size, past] = [body.length, body.length - 192];
      if (size > 8383) return packet(tag, body);
      return join([0xc0 | tag], size < 192 ? [size] : [192 + (past >> 8), past & 255], body);
    }),
  );

export const bigEndian = (number, size) => Uint8Array.from({ length: size }, (_, i) => number >>> (8 * (size - 1 - i)));
export const subpacket = (tag, value) => join([255], bigEndian(value.length + 1, 4), [tag], value);

/** A version 4 or 6 signature's body in its parts. `rest` starts with the check bytes, then in version 6 the salt. */
export function partsOf(body) {
  const size = body[0] === 6 ? 4 : 2;
  const countAt = (at) => body.subarray(at, at + size).reduce((count, byte) => count * 256 + byte, 0);
  const signedEnd = 4 + size + countAt(4);
  const restStart = signedEnd + size + countAt(signedEnd);
  return {
    signed: body.slice(0, signedEnd),
    unhashed: body.slice(signedEnd + size, restStart),
    rest: body.slice(restStart),
  };
}

export function withUnhashed(body, change) {
  const { signed, unhashed, rest } = partsOf(body);
  const area = change(unhashed);
  return area.length > 65_535 ? body : join(signed, bigEndian(area.length, body[0] === 6 ? 4 : 2), area, rest);
}

const flip = (body, at) => body.with(at, body.at(at) ^ 1);
const restStart = (body) => body.length - partsOf(body).rest.length;
const adding = (added) => (body) => withUnhashed(body, (area) => join(added, area));
const issuers = (count) => join(...Array.from({ length: count }, (_, seed) => join([9, 16], noise(8, seed))));

/** Changes to a signature's body that leave it valid. */
export const HARMLESS = {
  'another issuer': adding(issuers(1)),
  'an area full of issuers': adding(issuers(6500)),
  'an issuer of an unknown version': adding(subpacket(33, join([9], noise(20)))),
  'an unknown critical subpacket': adding(subpacket(0x80 | 99, [1])),
  'an unhashed expiry': adding(join(subpacket(3, bigEndian(1, 4)), subpacket(9, bigEndian(1, 4)))),
  'a length past the end': adding([255, 255, 255, 255, 255, 100]),
  'a false back-signature': (body) => (body.length > 5000 ? body : adding(subpacket(32, body.with(1, 0x19)))(body)),
};

/** Changes that make a signature worthless, or that may. */
export const HARMFUL = {
  'the salt, or the start of the value': (body) => flip(body, restStart(body) + 6),
  'the check bytes': (body) => flip(body, restStart(body)),
  'the value': (body) => flip(body, -3),
  'the signed part': (body) => flip(body, partsOf(body).signed.length - 1),
  'no unhashed area': (body) => withUnhashed(body, () => []),
};

const junkKey = (version, size) =>
  join([version], bigEndian(1.9e9, 4), [99], version === 6 ? bigEndian(size, 4) : [], noise(size));

export const JUNK = {
  'a User ID': { tag: 13, body: utf8('Mallory') },
  'a huge User ID': { tag: 13, body: noise(40_000) },
  'an attribute': { tag: 17, body: noise(30) },
  'a version 4 subkey': { tag: 14, body: junkKey(4, 40) },
  'a version 6 subkey': { tag: 14, body: junkKey(6, 40) },
  'a huge subkey': { tag: 14, body: junkKey(4, 65_530) },
  'a cut subkey': { tag: 14, body: Uint8Array.of(4, 0) },
  'a signature': { tag: 2, body: noise(50) },
  'a marker': { tag: 10, body: utf8('PGP') },
  'an MDC': { tag: 19, body: noise(20) },
  'an unknown packet': { tag: 60, body: noise(5) },
};
