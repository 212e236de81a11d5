import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { current } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { nodeOrigin } from '../runtime/node-origin.js';
import { locateThread } from '../runtime/webpack.js';
import { Workers } from '../worker/client.js';
import type { Thread } from '../worker/link.js';

function spawn(url: string | undefined): Thread {
  const script = new URL(url ?? './worker-thread-node.mjs', import.meta.url);
  // The parent's flags, such as --input-type, may make no sense for this script.
  const worker = new Worker(url === undefined ? locateThread(script) : script, { execArgv: [] });
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    listen: (listener) => worker.on('message', listener),
    onFailure: (listener) => worker.on('error', listener).on('exit', listener),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

current.engine = new Workers(createLoader(nodeOrigin), spawn, availableParallelism());

export * from '../worker/index.js';
