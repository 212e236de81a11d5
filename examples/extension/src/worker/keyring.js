// Keys live in chrome.storage, one item for each fingerprint. The page is sent no secret.
/** @import { Caller, KeySummary, Requests } from '../protocol.js' */
import * as sop from 'sop-wasm';

/** @typedef {{ cert: string, key?: string }} Stored */

/** @param {string} [fingerprint] All of them if absent. */
const read = async (fingerprint) => /** @type {Record<string, Stored>} */ (await chrome.storage.local.get(fingerprint));

/** The stored certificates and keys, labelled with their owners' names. */
export async function openKeyring() {
  const entries = await Promise.all(
    Object.entries(await read()).map(async ([fingerprint, stored]) => {
      const [info] = await sop.inspectCerts(stored.cert);
      return { ...stored, fingerprint, info, name: info.userIds[0] ?? 'No User ID' };
    }),
  );
  return {
    entries,
    certs: entries.map(({ name, cert }) => ({ label: name, source: cert })),
    keys: entries.flatMap(({ name, key }) => (key ? [{ label: name, source: key }] : [])),
    /** @param {string | undefined} fingerprint */
    find: (fingerprint) => entries.find((entry) => entry.fingerprint === fingerprint),
  };
}

/** @returns {Promise<KeySummary[]>} */
export async function listKeys() {
  const summaries = (await openKeyring()).entries.map(({ fingerprint, name, cert, key, info }) => ({
    fingerprint,
    name,
    cert,
    algorithm: `v${info.primaryKey?.version} ${info.primaryKey?.curve ?? info.primaryKey?.algorithm}`,
    secret: key !== undefined,
    canEncrypt: info.canEncrypt,
    canSign: info.canSign,
    problem: info.problems[0]?.message,
  }));
  return summaries.sort((one, other) => one.name.localeCompare(other.name));
}

/**
 * Stores a key or a certificate, and returns its fingerprint.
 * @param {string | File} source
 */
export async function importKey(source) {
  const found = await sop.inspectCerts({ label: 'the import', source });
  if (found.length !== 1) throw new Error(`this holds ${found.length} keys; import one at a time`);
  const [{ fingerprint, secret }] = found;
  const known = (await read(fingerprint))[fingerprint];
  const armored = await sop.armor(source);
  const cert = secret ? await sop.extractCert(armored) : armored;
  // Merged, so that an old copy can take away neither a revocation nor the secret.
  const stored = {
    cert: known ? await sop.mergeCerts(known.cert, { updates: cert }) : cert,
    key: secret ? armored : known?.key,
  };
  await chrome.storage.local.set({ [fingerprint]: stored });
  return fingerprint;
}

/**
 * @param {Requests['generateKey'][0]} options
 * @param {Caller} caller
 */
export async function generateKey({ userId, profile, password }, { signal }) {
  return importKey(await sop.generateKey({ userIds: userId, profile, keyPassword: password || undefined, signal }));
}

/**
 * @param {string} fingerprint
 * @returns {Promise<undefined>}
 */
export async function removeKey(fingerprint) {
  await chrome.storage.local.remove(fingerprint);
}
