import * as crypto from 'node:crypto';
import { nodePlatform } from '../platform/node.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { nodeOrigin } from '../runtime/node-origin.js';

current.engine = localEngine(createLoader(nodeOrigin), (halt) => nodePlatform(crypto, halt));

export * from '../index.js';
