import { webPlatform } from '../platform/web.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { webOrigin } from '../runtime/web-origin.js';

current.engine = localEngine(createLoader(webOrigin), webPlatform);

export * from '../index.js';
