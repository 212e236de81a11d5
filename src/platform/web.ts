import { EMPTY, unpooled } from '../bytes.js';
import type { Platform } from './channel.js';

const BLOCK = 16;

/** Makes keys side by side. Node has this too, and uses its thread pool for it. */
export async function generateRsa(count = EMPTY as Uint8Array, sizeBytes = EMPTY as Uint8Array): Promise<Uint8Array[]> {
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
    const { privateKey } = await crypto.subtle.generateKey(algorithm, true, ['sign']);
    const { d, p, q } = await crypto.subtle.exportKey('jwk', privateKey);
    return [d, p, q].map(padded);
  };
  return (await Promise.all(Array.from({ length: count[0] ?? 0 }, generate))).flat();
}

/** WebCrypto cannot hash a stream, sign a digest or decrypt CFB, so the module does those. */
export function webPlatform(): Platform {
  if (!globalThis.crypto?.subtle) return {};
  let imported: { bytes: string; key: Promise<CryptoKey> } | undefined;

  // CFB's key stream is the CBC encryption of a zero block followed by the plaintext.
  async function encrypt(key: Promise<CryptoKey>, iv: Uint8Array<ArrayBuffer>, shifted: Uint8Array<ArrayBuffer>) {
    const stream = await crypto.subtle.encrypt({ name: 'AES-CBC', iv }, await key, shifted.subarray(0, -BLOCK));
    const plaintext = new Int32Array(shifted.buffer, BLOCK);
    const ciphertext = new Int32Array(stream, 0, plaintext.length);
    for (let i = 0; i < ciphertext.length; i++) ciphertext[i] = (ciphertext[i] as number) ^ (plaintext[i] as number);
    plaintext.fill(0);
    return new Uint8Array(stream, 0, ciphertext.byteLength);
  }

  return {
    RsaGenerate: generateRsa,
    CfbEncrypt(key = EMPTY, iv = EMPTY, plaintext = EMPTY) {
      const bytes = key.join();
      if (imported?.bytes !== bytes) {
        imported = { bytes, key: crypto.subtle.importKey('raw', key.slice(), 'AES-CBC', false, ['encrypt']) };
      }
      const shifted = new Uint8Array(BLOCK + plaintext.length);
      shifted.set(plaintext, BLOCK);
      return encrypt(imported.key, iv.slice(), shifted);
    },
  };
}
