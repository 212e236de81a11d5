// Makes and removes keys.
/** @import { Caller, Requests } from '../protocol.js' */
import * as sop from 'sop-wasm';
import { forgetFacts } from './facts.js';
import { importKey } from './import.js';
import { erase, exclusively } from './storage.js';
import { lockKey } from './unlocked.js';

/**
 * @param {Requests['generateKey'][0]} options
 * @param {Caller} caller
 */
export async function generateKey({ userId, profile, password }, caller) {
  const options = { userIds: userId, profile, keyPassword: password || undefined, signal: caller.signal };
  return importKey(await sop.generateKey(options), caller);
}

/**
 * @param {string} fingerprint
 * @returns {Promise<undefined>}
 */
export function removeKey(fingerprint) {
  return exclusively(async () => {
    await erase(fingerprint);
    await forgetFacts(fingerprint);
    return lockKey(fingerprint);
  });
}
