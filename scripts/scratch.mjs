import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/**
 * Lends `work` an empty folder until it returns.
 * @template T
 * @param {(folder: string) => T} work
 * @returns {T}
 */
export function inScratch(work) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'sop-wasm-')));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
