// What the page is told of a message's signatures.
import type * as sop from 'sop-wasm';
import type { Signer } from '../protocol.js';
import type { Keyring } from './keyring.js';
import { wordsFor } from './wording.js';

export function signersOf(keyring: Keyring, verifications: sop.Verification[]): Signer[] {
  return verifications.flatMap(({ primaryKey, created }) => {
    const entry = keyring.find(primaryKey);
    return entry ? [{ name: entry.name, fingerprint: primaryKey, standing: entry.standing, created }] : [];
  });
}

/** The signatures that do not count: those by keys that are not stored, and why the first of the others fails. */
export function doubtsIn(layers: sop.MessageLayer[]) {
  const signatures = layers.flatMap((layer) => (layer.type === 'sign' ? layer.signatures : []));
  const broken = signatures.find(({ status }) => status !== 'good' && status !== 'missing-key');
  return {
    strangers: signatures.filter(({ status }) => status === 'missing-key').map(({ issuer }) => issuer ?? ''),
    broken: broken && wordsFor(broken.reason),
  };
}
