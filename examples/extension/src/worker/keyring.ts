// What is stored, as the library and the page want it.

import * as sop from 'sop-wasm';
import type { KeySummary } from '../protocol.js';
import { factsOf } from './facts.js';
import { inspectOne } from './inspect.js';
import { read } from './storage.js';

/** A stored key, with all that its stored certificate says of it. */
export const wholeKey = (key: string, cert: string) => sop.mergeKeys(key, { updates: cert });

/** The stored certificates and keys, labelled with their owners' names. */
export async function openKeyring() {
  const entries = await Promise.all(
    Object.entries(await read()).map(async ([fingerprint, stored]) => {
      return { ...stored, fingerprint, ...(await factsOf(fingerprint, stored.cert)) };
    }),
  );
  return {
    entries,
    certs: entries.map(({ name, cert }) => ({ label: name, source: cert })),
    find: (fingerprint: string | undefined) => entries.find((entry) => entry.fingerprint === fingerprint),
  };
}

async function protectionOf(key: string): Promise<KeySummary['protection']> {
  const { primaryKey, subkeys } = await inspectOne(key);
  const states = [primaryKey, ...subkeys].map((part) => part?.secret);
  if (!states.includes('locked')) return undefined;
  return states.includes('unlocked') ? 'partial' : 'full';
}

/** They hold no secret. */
export async function listKeys(): Promise<KeySummary[]> {
  const summaries = await Promise.all(
    (await openKeyring()).entries.map(async ({ key, cert, ...entry }) => ({
      ...entry,
      ...(cert.includes('-----BEGIN PGP PRIVATE KEY BLOCK-----')
        ? { secret: true }
        : { cert, secret: key !== undefined }),
      protection: key === undefined ? undefined : await protectionOf(key),
    })),
  );
  return summaries.sort((one, other) => one.name.localeCompare(other.name));
}

export type Keyring = Awaited<ReturnType<typeof openKeyring>>;
