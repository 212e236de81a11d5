import base64 from 'sop-wasm:base64';
import type { CreatePlatform } from '../platform/channel.js';
import { nodePlatform } from '../platform/node.js';
import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader, fromBase64 } from '../runtime/loader.js';

// Asked for as the call runs, since a bundler for the browser must find no import of it.
const platform: CreatePlatform = (halt) => {
  const crypto = globalThis.process?.getBuiltinModule?.('node:crypto');
  return crypto ? nodePlatform(crypto, halt) : webPlatform(halt);
};

current.engine = localEngine(createLoader({ usual: () => fromBase64(base64) }), platform);

export * from '../index.js';
