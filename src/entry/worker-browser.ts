import { current } from '../runtime/engine.js';
import { createLoader } from '../runtime/loader.js';
import { webOrigin } from '../runtime/web-origin.js';
import { Workers } from '../worker/client.js';
import type { Thread } from '../worker/link.js';

function spawn(url: string | undefined): Thread {
  // Bundlers know this very expression, and emit the script that it names.
  const worker = url
    ? new Worker(url, { type: 'module' })
    : new Worker(new URL('./worker-thread.js', import.meta.url), { type: 'module' });
  return {
    post: (message, transfer = []) => worker.postMessage(message, transfer),
    listen: (listener) => worker.addEventListener('message', ({ data }) => listener(data)),
    onFailure(listener) {
      for (const type of ['error', 'messageerror']) worker.addEventListener(type, listener);
    },
    terminate: () => worker.terminate(),
  };
}

current.engine = new Workers(createLoader(webOrigin), spawn, globalThis.navigator?.hardwareConcurrency ?? 1);

export * from '../worker/index.js';
