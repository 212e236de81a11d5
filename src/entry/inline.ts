import base64 from 'sop-wasm:base64';
import type { CreatePlatform } from '../platform/channel.js';
import { nodePlatform } from '../platform/node.js';
import { importNodeKey } from '../platform/node-key.js';
import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader, fromBase64 } from '../runtime/loader.js';

// Not imported, as a bundler for the browser would fail on that.
const crypto = globalThis.process?.getBuiltinModule?.('node:crypto');
const platform: CreatePlatform = crypto ? (halt) => nodePlatform(crypto, halt) : webPlatform;

current.engine = localEngine(createLoader({ usual: () => fromBase64(base64) }), platform);
current.importKey = crypto && ((exported) => importNodeKey(crypto, exported));

export * from '../index.js';
