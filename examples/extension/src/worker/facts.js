// What the list shows of a certificate. Checking a large keyring takes many seconds, so the answers, which are all
// public, are remembered until the browser closes. The library still judges a key afresh each time it is used.
/** @import { KeySummary } from '../protocol.js' */
import * as sop from 'sop-wasm';

/** @typedef {Pick<KeySummary, 'name' | 'algorithm' | 'canEncrypt' | 'canSign' | 'revoked' | 'problem'>} Facts */

const LONGEST_MS = 24 * 60 * 60_000;

/** @param {sop.CertInfo} info */
export const nameOf = (info) => info.userIds[0] ?? 'No User ID';

/**
 * When a key of the certificate next begins or ends.
 * @param {sop.CertInfo} info
 */
function nextChange({ primaryKey, subkeys }) {
  const times = [primaryKey, ...subkeys].flatMap((key) => [Number(key?.created), Number(key?.expires)]);
  return Math.min(Date.now() + LONGEST_MS, ...times.filter((time) => time > Date.now()));
}

/**
 * @param {string} fingerprint
 * @param {string} cert
 * @returns {Promise<Facts>}
 */
export async function factsOf(fingerprint, cert) {
  const digest = String(new Uint32Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(cert))));
  const remembered = /** @type {{ digest: string, until: number, facts: Facts } | undefined} */ (
    (await chrome.storage.session.get(fingerprint))[fingerprint]
  );
  if (remembered?.digest === digest && Date.now() < remembered.until) return remembered.facts;

  const [info] = await sop.inspectCerts(cert);
  const { primaryKey, canEncrypt, canSign, revoked, problems } = info;
  const algorithm = `v${primaryKey?.version} ${primaryKey?.curve ?? primaryKey?.algorithm}`;
  const facts = { name: nameOf(info), algorithm, canEncrypt, canSign, revoked, problem: problems[0]?.message };
  // If this area is full, the list is only slower.
  await chrome.storage.session.set({ [fingerprint]: { digest, until: nextChange(info), facts } }).catch(() => {});
  return facts;
}

/** @param {string} fingerprint */
export const forgetFacts = (fingerprint) => chrome.storage.session.remove(fingerprint);
