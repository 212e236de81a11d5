import { EMPTY, unpooled } from '../bytes.js';
import { ignore } from '../deferred.js';
import type { Halt } from '../runtime/halt.js';
import { IS_WORKERD } from '../runtime/host.js';
import type { Platform } from './channel.js';
import { readExported } from './pkcs8.js';
import { IS_IMITATION, importWebKey, readRequest } from './private-key.js';

const BLOCK = 16;

/** The three keys of one certificate are made side by side. Node's file I/O then still has one thread of its four. */
const generating: Promise<unknown>[] = [0, 1, 2].map(async () => {});

function inTurn<T>(generate: () => Promise<T>): Promise<T> {
  const generated = (generating.shift() as Promise<unknown>).then(generate);
  generating.push(generated.then(ignore, ignore));
  return generated;
}

/** Node has this too, and uses its thread pool for it. */
export async function generateRsa(
  halt: Halt | undefined,
  count = EMPTY as Uint8Array,
  sizeBytes = EMPTY as Uint8Array,
): Promise<Uint8Array[]> {
  const size = (sizeBytes[0] ?? 0) | ((sizeBytes[1] ?? 0) << 8);
  const algorithm = {
    name: 'RSASSA-PKCS1-v1_5',
    hash: 'SHA-256',
    modulusLength: size * 8,
    publicExponent: Uint8Array.of(1, 0, 1),
  };
  const padded = (base64url = '') => {
    const digits = unpooled(() => atob(base64url.replaceAll('-', '+').replaceAll('_', '/'))).padStart(size, '\0');
    return Uint8Array.from(digits, (digit) => digit.charCodeAt(0));
  };
  const generate = async () => {
    halt?.check();
    const { privateKey } = await crypto.subtle.generateKey(algorithm, true, ['sign']);
    const { d, p, q } = await crypto.subtle.exportKey('jwk', privateKey);
    return [d, p, q].map(padded);
  };
  return (
    await Promise.all(Array.from({ length: count[0] ?? 0 }, () => (IS_WORKERD ? generate() : inTurn(generate))))
  ).flat();
}

/** For public numbers alone, as the time that `BigInt` takes depends on their values. */
export function recoverRsa(...parts: Uint8Array[]): Uint8Array {
  const size = parts[0]?.length ?? 0;
  const bytes = new Uint8Array(8 * Math.ceil(size / 8));
  const words = new DataView(bytes.buffer);
  const [n = 0n, e = 0n, signature = 0n] = parts.map((part) => {
    bytes.fill(0).set(part, bytes.length - part.length);
    let number = 0n;
    for (let at = 0; at < bytes.length; at += 8) number = (number << 64n) | words.getBigUint64(at);
    return number;
  });
  let power = signature;
  for (const bit of e.toString(2).slice(1)) {
    power = (power * power) % n;
    if (bit === '1') power = (power * signature) % n;
  }
  for (let at = bytes.length - 8; at >= 0; at -= 8, power >>= 64n) words.setBigUint64(at, power);
  return bytes.subarray(-size);
}

/** For a key that is not loaded, and so is imported for this one step. */
async function privateStep(exported: Uint8Array = EMPTY, asked: Uint8Array = EMPTY): Promise<Uint8Array> {
  const [request, input] = readRequest(asked);
  try {
    return await importWebKey(readExported(exported))(request, input);
  } finally {
    input.fill(0);
  }
}

/** WebCrypto cannot hash a stream, sign a digest or decrypt CFB, so the module does those. */
export function webPlatform(halt?: Halt): Platform {
  if (!globalThis.crypto?.subtle) return { RsaRecover: recoverRsa };
  let imported: { id: string; key: Promise<CryptoKey> } | undefined;

  let scratch = EMPTY;

  /** Importing the key takes a turn, so the data is copied first. One buffer serves for all the chunks of a call. */
  async function aes(
    use: 'encrypt' | 'decrypt',
    mode: AesCbcParams | AesGcmParams,
    key: Uint8Array,
    data: Uint8Array,
    tag: Uint8Array = EMPTY,
  ) {
    const id = `${use} ${mode.name} ${key}`;
    if (imported?.id !== id)
      imported = { id, key: crypto.subtle.importKey('raw', key.slice(), mode.name, false, [use]) };
    if (scratch.length < data.length + tag.length) scratch = new Uint8Array(data.length + tag.length);
    const copy = scratch.subarray(0, data.length + tag.length);
    copy.set(data);
    copy.set(tag, data.length);
    try {
      return new Uint8Array(await crypto.subtle[use](mode, await imported.key, copy));
    } finally {
      if (use === 'encrypt') copy.fill(0);
    }
  }
  const gcm = (nonce: Uint8Array, associated: Uint8Array) => ({
    name: 'AES-GCM',
    iv: nonce.slice(),
    additionalData: associated.slice(),
  });

  return {
    RsaGenerate: (...parts) => generateRsa(halt, ...parts),
    RsaRecover: recoverRsa,
    ...(!IS_IMITATION && { PrivateStep: privateStep }),
    // WebCrypto always adds a block of padding.
    CbcEncrypt: async (key = EMPTY, iv = EMPTY, data = EMPTY) =>
      (await aes('encrypt', { name: 'AES-CBC', iv: iv.slice() }, key, data)).subarray(0, -BLOCK),
    GcmSeal: (key = EMPTY, nonce = EMPTY, associated = EMPTY, data = EMPTY) =>
      aes('encrypt', gcm(nonce, associated), key, data),
    GcmOpen: (key = EMPTY, nonce = EMPTY, associated = EMPTY, data = EMPTY, tag = EMPTY) =>
      aes('decrypt', gcm(nonce, associated), key, data, tag),
  };
}
