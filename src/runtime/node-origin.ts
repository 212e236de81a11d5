import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Origin } from './loader.js';
import { locateModule } from './webpack.js';

export const nodeOrigin: Origin = {
  // A bundle in CommonJS has no `import.meta`.
  usual: () => (import.meta.url ? locateModule(new URL('./sop.wasm', import.meta.url)) : join(__dirname, 'sop.wasm')),
  read(url) {
    const text = String(url);
    if (/^(https?|data):/.test(text)) return fetch(text);
    return readFile(text.startsWith('file:') ? new URL(text) : text);
  },
};
