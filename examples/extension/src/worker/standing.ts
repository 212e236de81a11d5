// Whether a key can still be used, and if not, what its user should know.
import type * as sop from 'sop-wasm';
import type { KeySummary } from '../protocol.js';
import { wordsFor } from './wording.js';

const day = (date: Date) => date.toLocaleDateString(undefined, { dateStyle: 'medium' });

export function standingOf(info: sop.CertInfo): Pick<KeySummary, 'standing' | 'problem'> {
  const { revoked, revocation, expires, canEncrypt, canSign, problems } = info;
  if (revoked) {
    const isStolen = revocation?.reason === 'compromised';
    const problem = isStolen ? 'Its owner says that it may have been stolen.' : 'Its owner has withdrawn it.';
    return { standing: 'Revoked', problem };
  }
  if (expires && expires <= new Date()) {
    return { standing: 'Expired', problem: `It ran out on ${day(expires)}. Its owner can renew it.` };
  }
  const [first] = problems;
  if (!first || (canSign && canEncrypt)) return {};
  // Decrypting is more lenient than either of these, so no key is called useless.
  const lost = canSign ? 'receive encrypted messages' : canEncrypt ? 'sign' : 'sign or receive new messages';
  const isSubkey = first.fingerprint !== info.fingerprint;
  const why = isSubkey ? wordsFor(first.reason).replace(/^the key/, 'its key for that') : wordsFor(first.reason);
  return { standing: canSign || canEncrypt ? undefined : 'Unfit', problem: `It cannot ${lost}: ${why}.` };
}
