// An import only ever adds to what is stored, and is stored whole or not at all.

import * as sop from 'sop-wasm';
import type { Caller, Imported, ImportReport } from '../protocol.js';
import { factsOf } from './facts.js';
import { inspectOne } from './inspect.js';
import { ownerOf, survey, UNMATCHED, whyNotRevoked } from './revocations.js';
import type { Stored } from './storage.js';
import { exclusively, isSame, read, write } from './storage.js';
import { lockKey } from './unlocked.js';
import { IMPORT_LABEL } from './wording.js';

/** An old copy takes away neither a secret nor a revocation. Of two copies of one secret the stored one stays. */
async function merge(known: Stored | undefined, { secret, data }: { secret: boolean; data: string }): Promise<Stored> {
  if (known?.cert === data) return known;
  const source = { label: IMPORT_LABEL, source: data };
  // No certificate can be taken from a key of version 5. It is kept as it came, as version 0.1.0 kept it.
  if (secret && !known && !(await inspectOne(source)).primaryKey) return { cert: data };
  const cert = secret ? await sop.extractCert(source) : data;
  if (!known) return secret ? { cert, key: data } : { cert };
  const merged = { cert: await sop.mergeCerts(known.cert, { updates: cert }) };
  const key = known.key ?? (secret ? source : undefined);
  return key ? { ...merged, key: await sop.mergeKeys(key, { updates: [data, known.cert] }) } : merged;
}

/** Whether two copies of a key hold one secret in different forms, of which a merge keeps the first. */
async function hasOtherSecret(one: string, other: string) {
  const merged = await sop.mergeKeys(one, { updates: other });
  const reversed = await sop.mergeKeys(other, { updates: one });
  const secrets = async (key: string) => {
    const { children } = await sop.readPacketPile(key, { showSecrets: true });
    return children
      .filter(({ tag }) => tag.startsWith('secret-'))
      .map(({ body }) => String(body))
      .sort()
      .join(' ');
  };
  return (await secrets(merged)) !== (await secrets(reversed));
}

/** What `source` makes of each item that it concerns, and a warning for each thing in it that did nothing. */
async function plan(source: string | File, stored: Record<string, Stored>, signal: AbortSignal) {
  const { fingerprints, revocations } = await survey(source, signal);
  const candidates = [...fingerprints, ...Object.keys(stored)];
  const claims = revocations.map((revocation) => ({ revocation, owner: ownerOf(revocation, candidates) }));
  // A keyring may well carry a revocation by a stranger. Where there are only revocations, each one must count.
  const isBare = fingerprints.size === 0;
  if (isBare && claims.some(({ owner }) => !owner)) throw new Error(UNMATCHED);

  // Given the stored certificate too, `splitCerts` puts a revocation with it, wherever in the file it stands.
  const owners = new Set(claims.flatMap(({ owner }) => (owner && !fingerprints.has(owner) ? [owner] : [])));
  const inputs = [{ label: IMPORT_LABEL, source }, ...[...owners].flatMap((owner) => stored[owner]?.cert ?? [])];
  const items: Record<string, Stored> = {};
  const parts = await sop.splitCerts(inputs, { signal });
  // A key with a damaged start has no fingerprint to be stored under, and anyone can forge the short one of version 3.
  const named = parts.filter(({ fingerprint }) => fingerprint.length >= 40);
  if (named.length === 0) throw new Error(`${IMPORT_LABEL}: its keys are damaged, or too old to read`);
  const warnings: Set<string> = new Set();
  for (const part of named) {
    signal.throwIfAborted();
    const known = stored[part.fingerprint];
    const item = await merge(known, part).catch((error) => {
      // One secret key from which no certificate can be taken, such as a Brainpool one, must not keep out the rest.
      if (named.length === 1 || !(error instanceof sop.SopError && error.reason === 'unsupported-algorithm'))
        throw error;
      warnings.add(
        `the key that ends in ${part.fingerprint.slice(-8)} is of a kind that is not supported, and was left out`,
      );
    });
    if (!item) continue;
    if (part.secret && known?.key && (await hasOtherSecret(known.key, part.data))) {
      warnings.add('a secret that is stored already was kept as it is, with its password, and not replaced');
    }
    if (isBare || !owners.has(part.fingerprint) || !isSame(item, known)) items[part.fingerprint] = item;
  }

  if (named.length < parts.length) warnings.add('some keys are damaged, or too old to read, and were left out');
  for (const { revocation, owner } of claims.filter(({ revocation }) => revocation.ofWholeKey)) {
    const item = owner && (items[owner] ?? stored[owner]);
    const warning = item ? await whyNotRevoked(revocation, item.cert) : UNMATCHED;
    if (warning && isBare) throw new Error(warning);
    if (warning) warnings.add(warning);
  }
  return { items, warnings: [...warnings] };
}

async function describe(fingerprint: string, item: Stored, known: Stored | undefined): Promise<Imported> {
  const before = known && (await factsOf(fingerprint, known.cert));
  const { name, standing } = await factsOf(fingerprint, item.cert);
  if (!before) return { fingerprint, name, change: 'added' };
  if (isSame(item, known)) return { fingerprint, name, change: 'unchanged' };
  const isNewlyRevoked = standing === 'Revoked' && before.standing !== 'Revoked';
  return { fingerprint, name, change: isNewlyRevoked ? 'revoked' : 'updated' };
}

/** Takes in keys, certificates and revocations, in any number and order. */
export function importKeyring(source: string | File, { signal }: Caller): Promise<ImportReport> {
  return exclusively(async () => {
    const stored = await read();
    const { items, warnings } = await plan(source, stored, signal);
    const all = Object.entries(items);
    const keys = await Promise.all(all.map(([fingerprint, item]) => describe(fingerprint, item, stored[fingerprint])));
    const changed = all.filter(([fingerprint, item]) => !isSame(item, stored[fingerprint]));
    signal.throwIfAborted();
    await write(Object.fromEntries(changed));
    await Promise.all(changed.map(([fingerprint]) => lockKey(fingerprint)));
    return { keys, warnings };
  });
}

/** The same, for a caller that has one key and wants its fingerprint. */
export async function importKey(source: string | File, caller: Caller) {
  const [first] = (await importKeyring(source, caller)).keys;
  if (!first) throw new Error('it holds no key');
  return first.fingerprint;
}
