// What is stored, as the library and the page want it.
/** @import { KeySummary } from '../protocol.js' */
import * as sop from 'sop-wasm';
import { factsOf } from './facts.js';
import { read } from './storage.js';

/**
 * A stored key, with all that its stored certificate says of it.
 * @param {string} key
 * @param {string} cert
 */
export const wholeKey = (key, cert) => sop.mergeKeys(key, { updates: cert });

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
    /** @param {string | undefined} fingerprint */
    find: (fingerprint) => entries.find((entry) => entry.fingerprint === fingerprint),
  };
}

/**
 * @param {string} key
 * @returns {Promise<KeySummary['protection']>}
 */
async function protectionOf(key) {
  const [{ primaryKey, subkeys }] = await sop.inspectCerts(key);
  const states = [primaryKey, ...subkeys].map((part) => part?.secret);
  if (!states.includes('locked')) return undefined;
  return states.includes('unlocked') ? 'partial' : 'full';
}

/** @returns {Promise<KeySummary[]>} They hold no secret. */
export async function listKeys() {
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
