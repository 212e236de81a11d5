import * as sop from 'sop-wasm';

const HOUR = 3_600_000;

/** Asks nothing more of the user for an hour. @param {string} storedKey @param {string} password */
export async function unlock(storedKey, password) {
  const key = await sop.changeKeyPassword(storedKey, { oldKeyPasswords: password });
  await chrome.storage.session.set({ unlocked: { key, until: Date.now() + HOUR } });
}

export const lock = () => chrome.storage.session.remove('unlocked');

/** The key to give as `keys` or `signWith`, or `undefined` if the user must be asked again. */
export async function unlockedKey() {
  const { unlocked } = await chrome.storage.session.get('unlocked');
  return unlocked?.until > Date.now() ? unlocked.key : lock();
}
