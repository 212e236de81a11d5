// Finds the revocations in an import, and says which of them came to nothing. The library passes over those quietly.
import * as sop from 'sop-wasm';
import { inspectOne } from './inspect.js';

/** All of it is claimed, and none of it checked. */
interface Revocation {
  issuer: string;
  ofWholeKey: boolean;
  created: Date | null;
}

/** The fingerprints of the certificates in `source`, and its revocations. */
export async function survey(source: string | File, signal: AbortSignal) {
  const fingerprints: Set<string> = new Set();
  const revocations: Revocation[] = [];
  try {
    for await (const packet of sop.parsePackets(source, { maxRecursionDepth: 0, signal })) {
      if (packet.tag === 'public-key' || packet.tag === 'secret-key') fingerprints.add(packet.fingerprint);
      if (packet.tag !== 'signature' || !packet.signatureType.endsWith('revocation')) continue;
      const { issuer, signatureType, created } = packet;
      if (issuer) revocations.push({ issuer, ofWholeKey: signatureType === 'key-revocation', created });
    }
  } catch (error) {
    // `splitCerts` comes next, and says better what is wrong with a keyring.
    if (!(error instanceof sop.SopError)) throw error;
  }
  return { fingerprints, revocations };
}

/** An issuer may be a key ID, which is the end of a version 4 fingerprint and the start of a version 6 one. */
export const ownerOf = ({ issuer }: Revocation, fingerprints: string[]) =>
  fingerprints.find((it) => (it.length === 40 ? it.endsWith(issuer) : it.startsWith(issuer)));

export const UNMATCHED = 'the revocation matches no stored key; import that key first';

/** Says why `revocation` has not revoked `cert`, into which it has been merged, or nothing if it has. */
export async function whyNotRevoked({ created }: Revocation, cert: string) {
  // Its maker's clock may be ahead of ours.
  const { revoked, userIds } = await inspectOne(cert, created && created > new Date() ? created : undefined);
  return revoked
    ? undefined
    : `the revocation for ${userIds[0] ?? 'a key'} is damaged or forged, or its owner has taken it back, and revokes nothing`;
}
