import * as crypto from 'node:crypto';
import { nodePlatform } from '../platform/node.js';
import { importNodeKey } from '../platform/node-key.js';
import { current, localEngine } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { nodeOrigin } from '../runtime/node-origin.js';

current.engine = localEngine(createLoader(nodeOrigin), (halt) => nodePlatform(crypto, halt));
current.importKey = (exported) => importNodeKey(crypto, exported);

export * from '../index.js';
