// One request to the service worker takes two channels. An extension port wakes the worker, and tells each side when
// the other has gone, but carries only JSON. So the request itself goes by `postMessage`, which can carry a File.
/** @import { Notice, PasswordQuestion, Requests } from '../protocol.js' */

/**
 * @typedef {object} Hooks
 * @property {AbortSignal} [signal]
 * @property {(progress: number) => void} [onProgress]
 * @property {(question: PasswordQuestion, ended: AbortSignal) => Promise<string | undefined>} [askPassword]
 */

/**
 * @template {keyof Requests} Name
 * @param {Name} name
 * @param {Requests[Name][0]} argument
 * @param {Hooks} [hooks]
 * @returns {Promise<Requests[Name][1]>}
 */
export async function request(name, argument, { signal, onProgress, askPassword } = {}) {
  const registration = await navigator.serviceWorker.ready;
  signal?.throwIfAborted();
  const lifeline = chrome.runtime.connect({ name: crypto.randomUUID() });
  const { port1, port2 } = new MessageChannel();
  const ended = new AbortController();
  try {
    return await new Promise((resolve, reject) => {
      signal?.addEventListener('abort', () => reject(signal.reason));
      lifeline.onDisconnect.addListener(() => reject(new Error('the browser stopped the service worker; try again')));
      lifeline.onMessage.addListener(() => {
        registration.active?.postMessage({ id: lifeline.name, name, argument }, [port2]);
      });
      port1.onmessage = async (/** @type {MessageEvent<Notice>} */ { data }) => {
        if ('progress' in data) onProgress?.(data.progress);
        else if ('ask' in data) port1.postMessage(await askPassword?.(data.ask, ended.signal));
        else if ('error' in data) reject(new Error(data.error));
        else resolve(/** @type {Requests[Name][1]} */ (data.result));
      };
    });
  } finally {
    // If the work is still running, this cancels it.
    lifeline.disconnect();
    port1.close();
    ended.abort();
  }
}
