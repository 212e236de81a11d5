import type * as NodeCrypto from 'node:crypto';
import { decode, EMPTY } from '../bytes.js';
import type { Halt } from '../runtime/halt.js';
import type { Platform } from './channel.js';
import { keyObject, rsaJwk } from './node-key.js';
import { IS_IMITATION } from './private-key.js';
import { generateRsa, recoverRsa } from './web.js';

type Node = typeof NodeCrypto;

const TAG = { authTagLength: 16 };
const MOST_KEPT = 16;
let stateless: Platform | undefined;

function ciphers(node: Node): Platform {
  // The two modes are used alike, so one's type serves for both.
  const aes = <Mode extends string>(key: Uint8Array, mode: string) =>
    `aes-${key.length * 8}-${mode}` as `aes-256-${Mode}`;
  const seal =
    (mode: 'ocb' | 'gcm') =>
    (key: Uint8Array = EMPTY, nonce: Uint8Array = EMPTY, associated: Uint8Array = EMPTY, data: Uint8Array = EMPTY) => {
      const cipher = node.createCipheriv(aes<'ocb'>(key, mode), key, nonce, TAG).setAAD(associated);
      return [cipher.update(data), cipher.final(), cipher.getAuthTag()];
    };
  const open =
    (mode: 'ocb' | 'gcm') =>
    (...[key = EMPTY, nonce = EMPTY, associated = EMPTY, data = EMPTY, tag = EMPTY]: Uint8Array[]) => {
      const decipher = node.createDecipheriv(aes<'ocb'>(key, mode), key, nonce, TAG).setAAD(associated).setAuthTag(tag);
      // `final` throws unless the tag is right.
      const [most, rest] = [decipher.update(data), decipher.final()];
      return rest.length > 0 ? [most, rest] : most;
    };
  const names = node.getCiphers();
  return {
    ...(names.includes('aes-256-ecb') && {
      EncryptBlocks: (key = EMPTY, data = EMPTY) => node.createCipheriv(aes(key, 'ecb'), key, null).update(data),
      CbcEncrypt: (key = EMPTY, iv = EMPTY, data = EMPTY) => node.createCipheriv(aes(key, 'cbc'), key, iv).update(data),
    }),
    ...(names.includes('aes-256-ocb') && { OcbSeal: seal('ocb'), OcbOpen: open('ocb') }),
    ...(names.includes('aes-256-gcm') && { GcmSeal: seal('gcm'), GcmOpen: open('gcm') }),
  };
}

function rsa(node: Node): Platform {
  if (IS_IMITATION) return { RsaRecover: recoverRsa };
  const padding = node.constants.RSA_NO_PADDING;
  /** OpenSSL prepares a public key at its first use, which takes as long as the power. */
  const recent = new Map<string, NodeCrypto.KeyObject>();
  const publicPower = (n: Uint8Array = EMPTY, e: Uint8Array = EMPTY, block: Uint8Array = EMPTY) => {
    const jwk = rsaJwk([n, e]);
    const name = `${jwk.key.n} ${jwk.key.e}`;
    const key = recent.get(name) ?? node.createPublicKey(jwk);
    if (recent.set(name, key).size > MOST_KEPT) recent.clear();
    return node.publicEncrypt({ key, padding }, block);
  };
  return {
    RsaEncrypt: publicPower,
    RsaRecover: publicPower,
    RsaPrivate(...parts) {
      const key = keyObject(node, { algorithm: 'RSA', numbers: parts.slice(0, -1) });
      return node.privateDecrypt({ key, padding }, parts.at(-1) ?? EMPTY);
    },
  };
}

/** The hashes that one call has under way. */
function hashes(node: Node): Platform {
  const open = new Map<number, NodeCrypto.Hash>();
  let lastHandle = 0;
  const register = (hash: NodeCrypto.Hash) => {
    open.set(++lastHandle, hash);
    return Uint8Array.of(lastHandle, lastHandle >> 8, lastHandle >> 16, lastHandle >> 24);
  };
  const numberOf = ({ buffer, byteOffset }: Uint8Array) => new DataView(buffer).getUint32(byteOffset, true);
  const hashOf = (handle: Uint8Array) => open.get(numberOf(handle)) as NodeCrypto.Hash;
  return {
    HashWhole: (name = EMPTY, data = EMPTY) => node.createHash(decode(name)).update(data).digest(),
    HashStart: (name = EMPTY) => register(node.createHash(decode(name))),
    HashCopy: (handle = EMPTY) => register(hashOf(handle).copy()),
    HashUpdate(handle = EMPTY, ...parts) {
      const hash = hashOf(handle);
      for (const part of parts) if (part.length > 0) hash.update(part);
      return undefined;
    },
    HashFinish(handle = EMPTY, last = EMPTY) {
      const digest = hashOf(handle).update(last).digest();
      open.delete(numberOf(handle));
      return digest;
    },
  };
}

/** Takes the `node:crypto` module, so that the command can put off loading it. */
export function nodePlatform(node: Node, halt?: Halt): Platform {
  stateless ??= { ...ciphers(node), ...rsa(node) };
  return Object.assign(hashes(node), stateless, { RsaGenerate: generateRsa.bind(undefined, halt) });
}
