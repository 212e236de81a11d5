/** @import { PasswordQuestion } from '../protocol.js' */
import * as sop from 'sop-wasm';
import { nameOf } from './facts.js';

/**
 * Words the library's request for the user. Merged copies of a key can leave each subkey under its own password.
 * @param {sop.PasswordRequest} request
 * @param {string | undefined} cert The locked key's. Absent when the password is a message's.
 * @returns {Promise<PasswordQuestion>}
 */
export async function questionFor({ key, attempt }, cert) {
  if (!cert) return { attempt };
  const [info] = await sop.inspectCerts(cert);
  const subkey = info.subkeys.find(({ fingerprint }) => fingerprint === key);
  return { name: nameOf(info), subkey: subkey && { keyId: subkey.keyId, created: subkey.created }, attempt };
}
