import compiled from 'sop-wasm:module';
import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';

// No call may queue for an instance: workerd cancels, as hung, a request that waits only on another request.
current.engine = localEngine(createLoader({ usual: () => compiled }), webPlatform, Infinity);

export * from '../index.js';
