import type * as NodeCrypto from 'node:crypto';
import type { MessagePort } from 'node:worker_threads';
import { nodePlatform } from '../platform/node.js';
import { serve } from './thread.js';

/** The worker's side in Node, Deno and Bun. */
export function serveInNode(parentPort: MessagePort, crypto: typeof NodeCrypto): void {
  serve(
    {
      post: (message, transfer) => parentPort.postMessage(message, transfer),
      listen: (listener) => parentPort.on('message', listener),
    },
    (halt) => nodePlatform(crypto, halt),
  );
}
