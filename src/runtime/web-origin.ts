import type { Origin } from './loader.js';

// Bundlers know this very expression, and emit the file that it names.
export const webOrigin: Origin = { usual: () => new URL('./sop.wasm', import.meta.url) };
