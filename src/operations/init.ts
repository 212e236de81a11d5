import { current } from '../runtime/engine.js';
import type { ModuleSource } from '../types.js';

/** Loads the module now, from its usual place or from `source`. Optional: the first call does it. It can be retried. */
export async function init(source?: ModuleSource): Promise<void> {
  await current.engine.load(source);
}
