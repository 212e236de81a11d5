import * as crypto from 'node:crypto';
import { parentPort } from 'node:worker_threads';
import { nodePlatform } from '../platform/node.js';
import { serve } from '../worker/thread.js';

serve(
  {
    post: (message, transfer) => parentPort?.postMessage(message, transfer),
    listen: (listener) => parentPort?.on('message', listener),
  },
  () => nodePlatform(crypto),
);
