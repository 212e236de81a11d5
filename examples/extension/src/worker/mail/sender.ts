// A good signature says which key signed. Whether that is the sender's key is decided here.
import type { Mailbox } from 'postal-mime';
import type * as sop from 'sop-wasm';
import { spell } from './mime.js';

type Identity = sop.CertInfo['identities'][number];

/** Only ASCII is folded: `toLowerCase` would take the Kelvin sign for a K. */
const folded = (address: string) => address.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

const addressesOf = (mailboxes: Mailbox[]) => mailboxes.map(({ address }) => folded(address)).join();

/** Whether the name, which is all that many mail programs show, may pass for another address than the real one. */
function isDisguised({ name, address }: Mailbox) {
  const words = name.normalize('NFKC').split(/[\s<>()[\]"',;:]+/);
  return words.some((word) => word.includes('@') && folded(word) !== folded(address));
}

/** The User IDs, revoked ones too, that have the address of the mail's only sender. */
export function identitiesOf([sender, ...others]: Mailbox[], identities: Identity[]) {
  if (!sender?.address || others.length > 0) return [];
  return identities.filter(({ email }) => email !== null && folded(email) === folded(sender.address));
}

function whyNotTheSigner(from: Mailbox[], signers: sop.CertInfo[]) {
  const [sender] = from;
  if (from.length > 1) return 'It names several senders, so there is no telling whom it claims to be from.';
  if (!sender?.address) return 'It does not say who sent it.';
  const claims = signers.flatMap(({ identities }) => identitiesOf(from, identities));
  if (claims.some(({ revoked }) => !revoked)) return undefined;
  return claims.length > 0
    ? `It says that it is from ${sender.address}, but the signer has withdrawn that address from their key.`
    : `It says that it is from ${sender.address}, but the signer's key is not for that address.`;
}

/**
 * @param from The senders that are shown: those inside the protection, if any are there.
 * @param outerFrom The senders that a mail program lists before the mail is opened.
 */
export function judgeSender(from: Mailbox[], outerFrom: Mailbox[], signers: sop.CertInfo[]) {
  const mismatch = signers.length > 0 ? whyNotTheSigner(from, signers) : undefined;
  const warnings = mismatch ? [mismatch] : [];
  if (outerFrom.length > 0 && addressesOf(outerFrom) !== addressesOf(from)) {
    warnings.push(`It arrived under another sender than the one inside: ${spell(outerFrom)}.`);
  }
  const disguised = [...from, ...outerFrom].find((mailbox) => mailbox.address && isDisguised(mailbox));
  if (disguised) warnings.push(`The sender's name looks like an address, but the real one is ${disguised.address}.`);
  return { isFromSigner: signers.length > 0 && !mismatch, warnings };
}
