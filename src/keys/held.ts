// Keys whose secret never enters the module: WebCrypto's, or those behind the caller's functions.
import { asBytes, copyOf, kindOf } from '../bytes.js';
import { invalidOption, missingArgument, SopError } from '../error.js';
import { agreeWith } from '../platform/private-key.js';
import type { Bytes } from '../types.js';

/** A key in a token or a key service. Give only the functions for what it is to do. */
export interface KeyFunctions {
  /** A SubjectPublicKeyInfo in DER: RSA, P-256, P-384, P-521, Ed25519 or X25519. */
  publicKey: Uint8Array;
  /** RSA signs with PKCS #1 v1.5. ECDSA may answer in DER or as r‖s. Ed25519 signs the digest as its message. */
  sign?(digest: Bytes, about: { hash: string }): Promise<Uint8Array>;
  /** For RSA. The answer has its PKCS #1 v1.5 padding removed. */
  decrypt?(ciphertext: Bytes): Promise<Uint8Array>;
  /** For ECDH and X25519: from the peer's raw point, which has been checked, to the shared secret. */
  agree?(publicKey: Bytes): Promise<Uint8Array>;
}

/** A WebCrypto `CryptoKeyPair` for Ed25519, X25519 or ECDH. Its private key need not be extractable. */
export interface CryptoKeyPairLike {
  publicKey: { readonly algorithm: { readonly name: string } };
  privateKey: { readonly algorithm: { readonly name: string } };
}

/** A key whose secret stays where it is. */
export type HeldKey = CryptoKeyPairLike | KeyFunctions;

/** Either kind, once it has been checked. */
export interface Holder {
  label: string;
  spki: Promise<Uint8Array>;
  functions: Omit<KeyFunctions, 'publicKey'>;
}

function unfit(label: string, why: string): SopError {
  return new SopError({ code: 'BAD_DATA', reason: 'invalid-held-key', label, message: `${label}: ${why}` });
}

function webFunctions(key: CryptoKey, label: string): Holder['functions'] {
  const [{ subtle }, { algorithm }] = [crypto, key];
  if (!['Ed25519', 'X25519', 'ECDH'].includes(algorithm.name)) {
    const message =
      `${label}: WebCrypto's ${algorithm.name} keys cannot sign a digest or decrypt as OpenPGP needs; ` +
      'use Ed25519, X25519 or ECDH';
    throw new SopError({ code: 'UNSUPPORTED_ASYMMETRIC_ALGO', reason: 'unsupported-algorithm', label, message });
  }
  const usage = algorithm.name === 'Ed25519' ? 'sign' : 'deriveBits';
  if (!key.usages.includes(usage)) throw unfit(label, `privateKey must have the usage ${usage}`);
  if (usage === 'sign') return { sign: async (digest) => new Uint8Array(await subtle.sign(algorithm, key, digest)) };
  return { agree: (point) => agreeWith(key, point) };
}

export function holderOf(value: unknown, label: string): Holder {
  if (value === undefined) throw missingArgument(label);
  const key = Object(value);
  if (kindOf(key.privateKey) === 'CryptoKey') {
    const functions = webFunctions(key.privateKey, label);
    const spki = crypto.subtle.exportKey('spki', key.publicKey).then(
      (der) => new Uint8Array(der),
      () => Promise.reject(unfit(label, 'publicKey must be a public CryptoKey that can be exported')),
    );
    // A later option may end the call before anyone waits for this.
    spki.catch(() => undefined);
    return { label, spki, functions };
  }
  const spki = asBytes(key.publicKey);
  const isFunction = (name: string) => key[name] === undefined || typeof key[name] === 'function';
  if (spki && ['sign', 'decrypt', 'agree'].every(isFunction)) {
    return { label, spki: Promise.resolve(copyOf(spki)), functions: key };
  }
  throw invalidOption(`${label} must be a CryptoKeyPair, or have a publicKey in bytes and sign, decrypt or agree`);
}
