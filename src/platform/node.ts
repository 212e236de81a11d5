import type * as NodeCrypto from 'node:crypto';
import { asBuffer, decode, EMPTY, unpooled } from '../bytes.js';
import type { Platform } from './channel.js';
import { generateRsa } from './web.js';

const OCB_TAG = { authTagLength: 16 };
let ciphers: string[] | undefined;

/** Takes the `node:crypto` module, so that the command can put off loading it. */
export function nodePlatform(node: typeof NodeCrypto): Platform {
  const hashes = new Map<number, NodeCrypto.Hash>();
  let lastHandle = 0;
  const register = (hash: NodeCrypto.Hash) => {
    hashes.set(++lastHandle, hash);
    return new Uint8Array(Uint32Array.of(lastHandle).buffer);
  };
  const numberOf = (handle: Uint8Array) => new Uint32Array(handle.slice().buffer)[0] as number;
  const hashOf = (handle: Uint8Array) => hashes.get(numberOf(handle)) as NodeCrypto.Hash;

  const aes = <Mode extends string>(key: Uint8Array, mode: Mode) =>
    `aes-${key.length * 8}-${mode}` as `aes-256-${Mode}`;
  const cfb: Platform = {
    CfbEncrypt: (key = EMPTY, iv = EMPTY, data = EMPTY) => node.createCipheriv(aes(key, 'cfb'), key, iv).update(data),
    EncryptBlocks: (key = EMPTY, data = EMPTY) => node.createCipheriv(aes(key, 'ecb'), key, null).update(data),
  };
  const ocb: Platform = {
    OcbSeal(key = EMPTY, nonce = EMPTY, associated = EMPTY, data = EMPTY) {
      const cipher = node.createCipheriv(aes(key, 'ocb'), key, nonce, OCB_TAG).setAAD(associated);
      return [cipher.update(data), cipher.final(), cipher.getAuthTag()];
    },
    OcbOpen(key = EMPTY, nonce = EMPTY, associated = EMPTY, data = EMPTY, tag = EMPTY) {
      const decipher = node.createDecipheriv(aes(key, 'ocb'), key, nonce, OCB_TAG).setAAD(associated).setAuthTag(tag);
      // `final` throws unless the tag is right.
      return [decipher.update(data), decipher.final()];
    },
  };

  const rsa = (parts: Uint8Array[], padding: number): [NodeCrypto.RsaPrivateKey, Uint8Array] => {
    const numbers = ['n', 'e', 'd', 'p', 'q', 'dp', 'dq', 'qi'].map((name, index) => {
      const number = parts[index] ?? EMPTY;
      return [name, (asBuffer(number.subarray(number.findIndex(Boolean))) as Buffer).toString('base64url')];
    });
    const jwk = { kty: 'RSA', ...Object.fromEntries(numbers) };
    const key = unpooled(() => node.createPrivateKey({ format: 'jwk', key: jwk }));
    return [{ key, padding }, parts[numbers.length] ?? EMPTY];
  };
  // Deno and Bun imitate this module. Their raw RSA is not OpenSSL's, and we cannot vouch for its timing.
  const isNode = !('Deno' in globalThis || 'Bun' in globalThis);
  const privateKeyWork: Platform = {
    RsaSign: (...parts) => node.privateEncrypt(...rsa(parts, node.constants.RSA_PKCS1_PADDING)),
    RsaDecrypt: (...parts) => node.privateDecrypt(...rsa(parts, node.constants.RSA_NO_PADDING)),
  };

  ciphers ??= node.getCiphers();
  return {
    ...(ciphers.includes('aes-256-cfb') && cfb),
    ...(ciphers.includes('aes-256-ocb') && ocb),
    ...(isNode && privateKeyWork),
    RsaGenerate: generateRsa,
    HashWhole: (name = EMPTY, data = EMPTY) => node.createHash(decode(name)).update(data).digest(),
    HashStart: (name = EMPTY) => register(node.createHash(decode(name))),
    HashCopy: (handle = EMPTY) => register(hashOf(handle).copy()),
    HashUpdate(handle = EMPTY, ...parts) {
      const hash = hashOf(handle);
      for (const part of parts) hash.update(part);
      return undefined;
    },
    HashFinish(handle = EMPTY, last = EMPTY) {
      const digest = hashOf(handle).update(last).digest();
      hashes.delete(numberOf(handle));
      return digest;
    },
  };
}
