// One script for every runtime. An export condition would not do: a build script in Node copies this for a browser.
import { webPlatform } from '../platform/web.js';
import { serveInNode } from '../worker/node-thread.js';
import { serve } from '../worker/thread.js';

const { process } = globalThis;
const parentPort = process?.getBuiltinModule?.('node:worker_threads').parentPort;

if (parentPort) {
  serveInNode(parentPort, process.getBuiltinModule('node:crypto'));
} else {
  serve(
    {
      post: (message, transfer = []) => postMessage(message, { transfer }),
      listen: (listener) => addEventListener('message', ({ data }) => listener(data)),
    },
    webPlatform,
  );
}
