// What kind of runtime this is. It is asked of the runtime, as any entry point may be used in any of them.

const versions = globalThis.process?.versions;

/** Node, Deno or Bun. Electron has Chromium's limits. */
export const IS_SERVER = versions?.node !== undefined && versions.electron === undefined;

export const IS_WORKERD = 'WebSocketPair' in globalThis;

/**
 * How many memories each of so many threads takes at most. A process can have about 13,000 in Node and 125 in
 * Chromium, and the application may need some of its own. Past about 1,000 in one thread, the time that V8 spends
 * collecting garbage for each new one is more than parking costs.
 */
export function memoriesFor(threads: number): number {
  return IS_SERVER ? Math.min(1000, Math.ceil(8000 / threads)) : Math.ceil(40 / threads);
}

// An engine tells these two failures from others only by its words.
export const isOutOfMemory = (error: unknown) => /memory/i.test(String(error));
export const isBlocked = (error: unknown) =>
  /content security|CSP|unsafe-eval|disallowed by embedder/i.test(String(error));
