// A secret as the module exports it, and as platforms import it. A JWK would be simpler, but a string cannot be wiped.
import { concat, decode, EMPTY } from '../bytes.js';

/** The algorithm is `RSA`, `ECDSA`, `ECDH`, `Ed25519` or `X25519`. */
export interface Exported {
  algorithm: string;
  curve?: string | undefined;
  /** n, e, d, p, q, dp, dq and qi; or the scalar and the point; or the 32 bytes alone. */
  numbers: Uint8Array[];
}

const [INTEGER, BITS, OCTETS, NULL, OID, SEQUENCE, SECOND_OPTIONAL] = [2, 3, 4, 5, 6, 0x30, 0xa1];
const IDENTIFIERS: Record<string, number[]> = {
  RSA: [0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 1, 1],
  EC: [0x2a, 0x86, 0x48, 0xce, 0x3d, 2, 1],
  'P-256': [0x2a, 0x86, 0x48, 0xce, 0x3d, 3, 1, 7],
  'P-384': [0x2b, 0x81, 4, 0, 0x22],
  'P-521': [0x2b, 0x81, 4, 0, 0x23],
  X25519: [0x2b, 0x65, 0x6e],
  Ed25519: [0x2b, 0x65, 0x70],
};

/** Reads what `rust/keys/secret/in_module.rs` writes. The numbers are views of `bytes`. */
export function readExported(bytes: Uint8Array): Exported {
  const parts: Uint8Array[] = [];
  for (let rest = bytes; rest.length > 0; ) {
    const [high = 0, low = 0] = rest;
    parts.push(rest.subarray(2, 2 + 256 * high + low));
    rest = rest.subarray(2 + 256 * high + low);
  }
  const [algorithm = '', curve] = decode(parts.shift() ?? EMPTY).split(' ');
  return { algorithm, curve, numbers: parts };
}

/** DER in pieces, which are joined only once so that no copy of a number is left behind. */
type Pieces = Uint8Array[];
const raw = (...bytes: number[]): Pieces => [Uint8Array.from(bytes)];

function der(tag: number, ...content: Pieces[]): Pieces {
  const size = content.flat().reduce((sum, piece) => sum + piece.length, 0);
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size];
  return [...raw(tag, ...length), ...content.flat()];
}

function integer(number: Uint8Array): Pieces {
  const digits = number.subarray(number.findIndex(Boolean));
  return der(INTEGER, (digits[0] ?? 0) > 127 ? raw(0) : [], [digits]);
}

const identifier = (name: string) => der(OID, raw(...(IDENTIFIERS[name] ?? [])));
const version = (number: number) => der(INTEGER, raw(number));

/** The caller wipes the result. */
export function pkcs8({ algorithm, curve, numbers }: Exported): Uint8Array<ArrayBuffer> {
  const info = (kind: Pieces[], key: Pieces) =>
    concat(der(SEQUENCE, version(0), der(SEQUENCE, ...kind), der(OCTETS, key)));
  const [secret = EMPTY, point = EMPTY] = numbers;
  if (algorithm === 'RSA')
    return info([identifier('RSA'), der(NULL)], der(SEQUENCE, version(0), ...numbers.map(integer)));
  if (!curve) return info([identifier(algorithm)], der(OCTETS, [secret]));
  const key = der(SEQUENCE, version(1), der(OCTETS, [secret]), der(SECOND_OPTIONAL, der(BITS, raw(0), [point])));
  return info([identifier('EC'), identifier(curve)], key);
}
