// One request to the service worker takes two channels. An extension port wakes the worker, and tells each side when
// the other has gone, but carries only JSON. So the request itself goes by `postMessage`, which can carry a File.
import type { Notice, PasswordQuestion, Requests } from '../protocol.js';

export interface Hooks {
  signal?: AbortSignal;
  onProgress?: (progress: number) => void;
  askPassword?: (question: PasswordQuestion, ended: AbortSignal) => Promise<string | undefined>;
}

/** Firefox runs the worker's script in a hidden page, where Chromium has a service worker. */
async function findWorker() {
  if (location.protocol === 'moz-extension:') return chrome.runtime.getBackgroundPage();
  return (await navigator.serviceWorker.ready).active;
}

export async function request<Name extends keyof Requests>(
  name: Name,
  argument: Requests[Name][0],
  { signal, onProgress, askPassword }: Hooks = {},
): Promise<Requests[Name][1]> {
  signal?.throwIfAborted();
  const lifeline = chrome.runtime.connect({ name: crypto.randomUUID() });
  const { port1, port2 } = new MessageChannel();
  const ended = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      signal?.addEventListener('abort', () => reject(signal.reason));
      lifeline.onDisconnect.addListener(() => reject(new Error('the browser interrupted the extension; try again')));
      lifeline.onMessage.addListener(() => {
        const message = { id: lifeline.name, name, argument };
        findWorker()
          .then((worker) => worker?.postMessage(message, { transfer: [port2] }))
          .catch(reject);
      });
      port1.onmessage = async ({ data }: MessageEvent<Notice>) => {
        if ('progress' in data) onProgress?.(data.progress);
        else if ('ask' in data) port1.postMessage(await askPassword?.(data.ask, ended.signal));
        else if ('error' in data) reject(new Error(data.error));
        else resolve(data.result as Requests[Name][1]);
      };
    });
  } finally {
    // If the work is still running, this cancels it.
    lifeline.disconnect();
    port1.close();
    ended.abort();
  }
}
