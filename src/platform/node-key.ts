// The private-key steps that `node:crypto` does.
import type * as NodeCrypto from 'node:crypto';
import { asBuffer, unpooled } from '../bytes.js';
import { type Exported, pkcs8 } from './pkcs8.js';
import { dataHashOf, type PrivateKey } from './private-key.js';

type Node = typeof NodeCrypto;

const RSA_NUMBERS = ['n', 'e', 'd', 'p', 'q', 'dp', 'dq', 'qi'];

const base64url = (bytes: Uint8Array) => (asBuffer(bytes) as Buffer).toString('base64url');

/** An RSA key is often imported for one step only, and OpenSSL reads a JWK many times as fast as DER. */
export function rsaJwk(numbers: Uint8Array[]): NodeCrypto.JsonWebKeyInput {
  const digits = numbers.map((number) => base64url(number.subarray(number.findIndex(Boolean))));
  return { format: 'jwk', key: { kty: 'RSA', ...Object.fromEntries(digits.map((it, at) => [RSA_NUMBERS[at], it])) } };
}

export function keyObject(node: Node, exported: Exported): NodeCrypto.KeyObject {
  if (exported.algorithm === 'RSA') return unpooled(() => node.createPrivateKey(rsaJwk(exported.numbers)));
  const der = pkcs8(exported);
  try {
    return unpooled(() => node.createPrivateKey({ key: asBuffer(der) as Buffer, format: 'der', type: 'pkcs8' }));
  } finally {
    der.fill(0);
  }
}

function peer(curve: string | undefined, point: Uint8Array): NodeCrypto.JsonWebKey {
  if (!curve) return { kty: 'OKP', crv: 'X25519', x: base64url(point) };
  const middle = (point.length + 1) / 2;
  return { kty: 'EC', crv: curve, x: base64url(point.subarray(1, middle)), y: base64url(point.subarray(middle)) };
}

export function importNodeKey(node: Node, exported: Exported): PrivateKey {
  let key: NodeCrypto.KeyObject | undefined;
  return (request, input) => {
    key ??= keyObject(node, exported);
    if (request !== 'agree') return node.sign(dataHashOf(request), input, { key, dsaEncoding: 'ieee-p1363' });
    const publicKey = node.createPublicKey({ format: 'jwk', key: peer(exported.curve, input) });
    return node.diffieHellman({ privateKey: key, publicKey });
  };
}
