import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { current } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { nodeOrigin } from '../runtime/node-origin.js';
import { type Thread, Workers } from '../worker/client.js';

function spawn(url: string | undefined): Thread {
  // The parent's flags, such as --input-type, may make no sense for this script.
  const worker = new Worker(new URL(url ?? './worker-thread-node.js', import.meta.url), { execArgv: [] });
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
