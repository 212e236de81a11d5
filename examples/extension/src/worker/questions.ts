import type * as sop from 'sop-wasm';
import type { PasswordQuestion } from '../protocol.js';
import { nameOf } from './facts.js';
import { inspectOne } from './inspect.js';

/**
 * Words the library's request for the user. Merged copies of a key can leave each subkey under its own password.
 * @param cert The locked key's. Absent when the password is a message's.
 */
export async function questionFor(
  { key, attempt }: sop.PasswordRequest,
  cert: string | undefined,
): Promise<PasswordQuestion> {
  if (!cert) return { attempt };
  const info = await inspectOne(cert);
  const subkey = info.subkeys.find(({ fingerprint }) => fingerprint === key);
  return { name: nameOf(info), subkey: subkey && { keyId: subkey.keyId, created: subkey.created }, attempt };
}
