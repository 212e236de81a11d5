// The keys that the user has unlocked. They are only in this worker's memory, so a stop of the worker locks them all.

import * as sop from 'sop-wasm';
import { announceUnlocked } from '../lock-state.js';
import type { Caller } from '../protocol.js';
import { nameOf } from './facts.js';
import { inspectOne } from './inspect.js';
import { keepAlive } from './keep-alive.js';
import { wholeKey } from './keyring.js';
import { questionFor } from './questions.js';
import type { Stored } from './storage.js';
import { exclusively, isSame, read } from './storage.js';

const UNLOCKED_MS = 60 * 60_000;

const unlocked: Map<string, { keys: sop.LoadedKeys; from: Stored; until: number; undo: (() => void)[] }> = new Map();

/** A call that is using the key finishes first. */
export async function lockKey(fingerprint: string): Promise<undefined> {
  const found = unlocked.get(fingerprint);
  if (!found) return;
  unlocked.delete(fingerprint);
  // Not awaited: that call may be waiting for the user. No later call can get at the key.
  found.keys.dispose();
  for (const undo of found.undo) undo();
}

/** By the clock, as a timer stands still while the computer sleeps. */
function lockOverdue() {
  for (const [fingerprint, { until }] of unlocked) if (Date.now() >= until) lockKey(fingerprint);
}

/** The unlocked form of a stored key, if it has one that was made from just what is stored now. */
export function unlockedKey(entry: Stored & { fingerprint: string }) {
  lockOverdue();
  const found = unlocked.get(entry.fingerprint);
  return found && isSame(found.from, entry) ? found.keys : undefined;
}

/** Asks once for each password that the key's secrets are under. */
async function load(key: string, cert: string, { signal, askPassword }: Caller) {
  const info = await inspectOne(cert);
  const keyPasswords = async (request: sop.PasswordRequest) => askPassword(await questionFor(request, cert));
  try {
    return await sop.loadKeys({ label: nameOf(info), source: await wholeKey(key, cert) }, { keyPasswords, signal });
  } catch (error) {
    if (!(error instanceof sop.SopError && error.reason === 'key-locked')) throw error;
    throw new Error('it stays locked without the password of each of its parts');
  }
}

export async function unlockKey(fingerprint: string, caller: Caller): Promise<undefined> {
  const from = (await read(fingerprint))[fingerprint];
  if (!from?.key) throw new Error('its secret key is not stored');
  const keys = await load(from.key, from.cert, caller);
  try {
    await exclusively(async () => {
      // Another page may have been at work while the user was typing.
      const now = (await read(fingerprint))[fingerprint];
      if (!isSame(from, now)) throw new Error('it was changed or removed meanwhile');
      caller.signal.throwIfAborted();
      await lockKey(fingerprint);
      const undo = [await announceUnlocked(fingerprint), keepAlive(lockOverdue)];
      unlocked.set(fingerprint, { keys, from, until: Date.now() + UNLOCKED_MS, undo });
    });
  } catch (error) {
    await keys.dispose();
    throw error;
  }
}
