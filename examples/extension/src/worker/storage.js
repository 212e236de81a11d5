// Keys live in chrome.storage, one item for each fingerprint. Nothing else is kept there.

/**
 * Both parts are armored. `cert` may know more than `key`, such as a revocation: version 0.1.0 merged only into `cert`.
 * @typedef {{ cert: string, key?: string }} Stored
 */

/** @param {string} [fingerprint] All of them if absent. */
export const read = async (fingerprint) =>
  /** @type {Record<string, Stored>} */ (await chrome.storage.local.get(fingerprint));

/** @param {Record<string, Stored>} items The browser writes all of them or none. */
export const write = (items) => chrome.storage.local.set(items);

/** @param {string} fingerprint */
export const erase = (fingerprint) => chrome.storage.local.remove(fingerprint);

/**
 * @param {Stored} one
 * @param {Stored | undefined} other
 */
export const isSame = (one, other) => one.cert === other?.cert && one.key === other.key;

/**
 * Runs one change at a time. Two pages that read, merged and wrote at once would each undo the other's work.
 * @template Result
 * @param {() => Promise<Result>} change
 * @returns {Promise<Result>}
 */
export const exclusively = async (change) => navigator.locks.request('storage', change);
