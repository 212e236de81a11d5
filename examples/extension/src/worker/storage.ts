// Keys live in chrome.storage, one item for each fingerprint. Nothing else is kept there.

/** Both parts are armored. `cert` may know more than `key`, such as a revocation: version 0.1.0 merged only into `cert`. */
export interface Stored {
  cert: string;
  key?: string;
}

/** @param fingerprint All of them if absent. */
export const read = async (fingerprint?: string) =>
  (await chrome.storage.local.get(fingerprint)) as Record<string, Stored>;

/** @param items The browser writes all of them or none. */
export const write = (items: Record<string, Stored>) => chrome.storage.local.set(items);

export const erase = (fingerprint: string) => chrome.storage.local.remove(fingerprint);

export const isSame = (one: Stored, other: Stored | undefined) => one.cert === other?.cert && one.key === other.key;

/** Runs one change at a time. Two pages that read, merged and wrote at once would each undo the other's work. */
export const exclusively = async <Result>(change: () => Promise<Result>): Promise<Result> =>
  navigator.locks.request('storage', change);
