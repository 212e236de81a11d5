// Makes and removes keys.

import * as sop from 'sop-wasm';
import type { Caller, Requests } from '../protocol.js';
import { forgetFacts } from './facts.js';
import { importKey } from './import.js';
import { erase, exclusively } from './storage.js';
import { lockKey } from './unlocked.js';

export async function generateKey({ userId, profile, password }: Requests['generateKey'][0], caller: Caller) {
  const options = { userIds: userId, profile, keyPassword: password || undefined, signal: caller.signal };
  return importKey(await sop.generateKey(options), caller);
}

export function removeKey(fingerprint: string): Promise<undefined> {
  return exclusively(async () => {
    await erase(fingerprint);
    await forgetFacts(fingerprint);
    return lockKey(fingerprint);
  });
}
