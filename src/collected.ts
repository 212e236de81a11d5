// A call that its caller has dropped can never end, so what it holds is let go when it has been collected.

// workerd had none before 2025.
const registry = globalThis.FinalizationRegistry && new FinalizationRegistry<() => void>((release) => release());

/** Runs `release` once `owner` has been collected, unless the returned function is called. It must not refer to `owner`. */
export function onceCollected(owner: object, release: () => void): () => void {
  registry?.register(owner, release, release);
  return () => registry?.unregister(release);
}
