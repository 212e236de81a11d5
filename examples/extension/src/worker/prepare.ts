import type * as sop from 'sop-wasm';
import type { Caller } from '../protocol.js';
import { openKeyring, wholeKey } from './keyring.js';
import { questionFor } from './questions.js';
import { unlockedKey } from './unlocked.js';

/** Turns the stored keys, and the page that is asking, into options for the library. */
export async function prepare({ signal, report, askPassword }: Caller) {
  const keyring = await openKeyring();
  const watched: sop.CallOptions = { signal, onProgress: ({ read, total }) => report(total ? read / total : 0) };
  const ask = async (request: sop.PasswordRequest) =>
    askPassword(await questionFor(request, keyring.find(request.fingerprint)?.cert));
  const chosenKey = async (fingerprint: string) => {
    const entry = keyring.find(fingerprint);
    if (!entry?.key) throw new Error('choose a key to sign with');
    return unlockedKey(entry) ?? { label: entry.name, source: await wholeKey(entry.key, entry.cert) };
  };
  const allKeys = () =>
    keyring.entries.flatMap((entry) =>
      entry.key ? [unlockedKey(entry) ?? { label: entry.name, source: entry.key }] : [],
    );
  const opening = {
    ...watched,
    keys: allKeys,
    keyPasswords: ask,
    passwords: ask,
    verifyWith: () => keyring.certs,
    // Unsigned messages are shown, marked as such. This also lets a large file stream.
    requireSignature: false,
  };
  return { keyring, watched, ask, chosenKey, opening };
}
