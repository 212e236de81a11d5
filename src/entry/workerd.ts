import compiled from 'sop-wasm:module';
import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';

current.engine = localEngine(createLoader({ usual: () => compiled }), webPlatform);

export * from '../index.js';
