// The usual script in Node. Unlike worker-thread.ts, it needs no `getBuiltinModule`, which came in Node 20.16.
import * as crypto from 'node:crypto';
import { parentPort } from 'node:worker_threads';
import { serveInNode } from '../worker/node-thread.js';

if (parentPort) serveInNode(parentPort, crypto);
