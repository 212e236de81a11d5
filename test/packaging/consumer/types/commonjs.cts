import sop = require('sop-wasm');
import worker = require('sop-wasm/worker');

export const implementations: sop.Sop[] = [sop, worker];
export const key: Promise<Uint8Array> = sop.generateKey({ armor: false });
// @ts-expect-error: armored output is text.
export const wrong: Promise<Uint8Array> = sop.generateKey();
