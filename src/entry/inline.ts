import base64 from 'sop-wasm:base64';
import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';

function decodeModule(): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

current.engine = localEngine(createLoader({ usual: decodeModule }), webPlatform);

export * from '../index.js';
