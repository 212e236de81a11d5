// The library's messages are for programmers: they name options and fingerprints. Its reasons are stable, so each one
// that a user can meet is put into the user's words here.
import * as sop from 'sop-wasm';

/** The label of what is being imported. */
export const IMPORT_LABEL = 'the import';

const DAMAGED = 'it is damaged or cut short';
const WORDS: Partial<Record<sop.ErrorReason, string>> = {
  'limit-exceeded': 'it is too large or too complex to open safely',
  'out-of-memory': 'there is not enough memory for it',
  'io-error': 'a file could not be read or written',
  'incompatible-options': 'these keys cannot be used together',

  'empty-input': 'it is empty',
  'not-openpgp': 'it holds no OpenPGP key, message or signature',
  'foreign-key-format': 'it is a key for something else, such as SSH, and not for OpenPGP',
  'binary-read-as-text': 'it was damaged by being copied as text; use the file itself',
  'malformed-armor': DAMAGED,
  'malformed-packet': DAMAGED,
  'malformed-message': DAMAGED,
  'malformed-mail': 'its encrypted part is damaged, or was rearranged on the way',
  'ambiguous-quoting': 'it quotes several messages; keep only the one that you mean',
  'multiple-messages': 'it holds several messages; open one at a time',
  'cleartext-header': 'it has lines at the top that its signature does not cover',
  'cleartext-reformatted': 'it was quoted or indented after it was signed; use the original',
  'expected-key': 'it is not a secret key',
  'expected-certificate': 'it holds something other than keys, such as a message',
  'expected-signatures': 'the signature file holds something other than a signature',
  'expected-message': 'it is not a message; to check a signature file, choose it along with the file that it signs',
  'not-utf8': 'it is not text',
  'unreadable-password': 'the password has characters that cannot be used',

  'key-expired': 'the key has expired',
  'key-revoked': 'the key has been revoked',
  'key-not-yet-valid': "the key is dated too late; check this computer's clock",
  'key-unbound': 'the key is damaged or incomplete',
  'sha1-self-signature': 'the key relies on a method that is no longer safe, and its owner must renew it',
  'missing-key-flags': 'the key does not say what it may be used for',
  'weak-key': 'the key is too weak to be safe',
  'wrong-key-usage': 'the key is not meant for this',
  'key-locked': 'the key stays locked without its password',
  'secret-missing': 'the secret part of the key is not here; import it first',
  'secret-mismatch': 'the secret key is damaged; restore it from a backup',
  'unsupported-algorithm': 'the key or message is of a kind that is not supported',
  'unsupported-version': 'the key or signature is in a format that is not supported',
  'invalid-user-id': 'the name is empty or too long',

  'not-encrypted': 'it is not encrypted; if it is signed, press Verify',
  'no-integrity-protection': 'it was encrypted in an old way that lets anyone alter it unnoticed',
  'wrong-key-or-damaged': 'it is not for any of your keys, the password is wrong, or it is damaged',
  'encrypted-to-signing-key': 'it was encrypted to a key that is meant only for signing',
  'legacy-cipher': 'it was encrypted in a way that is no longer safe',

  'not-signed': 'it is not signed',
  'unknown-signer': "it was signed with a key that you do not have; import the signer's certificate",
  'bad-signature': 'the content is not what was signed',
  'malformed-signature': 'the signature is damaged',
  'wrong-signature-type': 'the signature was made for something else',
  'weak-hash': 'the signature was made in a way that is no longer safe',
  'unknown-critical': 'the signature has a condition that this extension does not understand',
  'signature-expired': 'the signature has expired',
  'signature-outside-window': "the signature is dated in the future; check this computer's clock",
  'signature-predates-certificate': "the signature is older than your copy of the signer's key",
  'not-intended-recipient': 'it was signed for someone else, and then passed on to you',
};

export const wordsFor = (reason: sop.ErrorReason | undefined) =>
  (reason && WORDS[reason]) ?? 'something unexpected went wrong';

/** Says why a request failed. The extension's own errors are in the user's words already. */
export function explain(error: unknown) {
  if (error instanceof sop.SopError) {
    return (error.label === IMPORT_LABEL ? `${IMPORT_LABEL}: ` : '') + wordsFor(error.reason);
  }
  if (error instanceof DOMException) {
    if (error.name === 'QuotaExceededError') return 'there is not enough room on the disk';
    if (error.name === 'NotReadableError' || error.name === 'NotFoundError') return wordsFor('io-error');
  }
  return error instanceof Error ? error.message : String(error);
}
