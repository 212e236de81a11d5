import { readFile } from 'node:fs/promises';
import type { Origin } from './loader.js';
import { locateModule } from './webpack.js';

export const nodeOrigin: Origin = {
  usual: () => locateModule(new URL('./sop.wasm', import.meta.url)),
  read(url) {
    const text = String(url);
    if (/^(https?|data):/.test(text)) return fetch(text);
    return readFile(text.startsWith('file:') ? new URL(text) : text);
  },
};
