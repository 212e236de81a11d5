import { current } from '../runtime/engine.js';
import type { ModuleSource } from '../types.js';

/**
 * Loads the module now, from its usual place or from `source`. This is optional, because the first call loads it too.
 * If it fails, you can call it again.
 */
export async function init(source?: ModuleSource): Promise<void> {
  await current.engine.load(source);
}
