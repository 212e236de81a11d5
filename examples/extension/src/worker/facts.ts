// What the list shows of a certificate. Checking a large keyring takes many seconds, so the answers, which are all
// public, are remembered until the browser closes. The library still judges a key afresh each time it is used.

import type * as sop from 'sop-wasm';
import type { KeySummary } from '../protocol.js';
import { inspectOne } from './inspect.js';
import { standingOf } from './standing.js';

type Facts = Pick<KeySummary, 'name' | 'algorithm' | 'canEncrypt' | 'canSign' | 'standing' | 'problem'>;
type Remembered = { digest: string; until: number; facts: Facts };

const LONGEST_MS = 24 * 60 * 60_000;

/** An old or unsupported key has only names that anyone may have added. The mark goes wherever the name goes. */
export function nameOf({ userIds: [name], revokedUserIds: [withdrawn], unboundUserIds: [unchecked] }: sop.CertInfo) {
  return name || (withdrawn && `${withdrawn} (withdrawn)`) || (unchecked && `${unchecked} (unchecked)`) || 'No User ID';
}

/** When a key of the certificate next begins or ends. */
function nextChange({ primaryKey, subkeys }: sop.CertInfo) {
  const times = [primaryKey, ...subkeys].flatMap((key) => [Number(key?.created), Number(key?.expires)]);
  return Math.min(Date.now() + LONGEST_MS, ...times.filter((time) => time > Date.now()));
}

export async function factsOf(fingerprint: string, cert: string): Promise<Facts> {
  const digest = String(new Uint32Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(cert))));
  const remembered = (await chrome.storage.session.get(fingerprint))[fingerprint] as Remembered | undefined;
  if (remembered?.digest === digest && Date.now() < remembered.until) return remembered.facts;

  const info = await inspectOne(cert);
  const { primaryKey, canEncrypt, canSign } = info;
  const algorithm = primaryKey ? `v${primaryKey.version} ${primaryKey.curve ?? primaryKey.algorithm}` : 'Unknown kind';
  const facts = { name: nameOf(info), algorithm, canEncrypt, canSign, ...standingOf(info) };
  // If this area is full, the list is only slower.
  await chrome.storage.session.set({ [fingerprint]: { digest, until: nextChange(info), facts } }).catch(() => {});
  return facts;
}

export const forgetFacts = (fingerprint: string) => chrome.storage.session.remove(fingerprint);
