/** How long work may go on before the event loop gets its turn. */
export const SLICE_MS = 4;

// Taken now, so that a test's fake timers cannot leave calls waiting for a turn that never comes.
const { setImmediate } = globalThis;

/** Resolves in a later task. Not by `setTimeout` where there is a choice: a background tab delays that by a second. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') {
      setImmediate(resolve);
    } else if (typeof MessageChannel === 'function') {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        resolve();
      };
      port2.postMessage(0);
    } else {
      setTimeout(resolve);
    }
  });
}

/** For a loop outside the module that might never wait: await the returned function at each step. */
export function pacer(): () => Promise<void> {
  let sliceStart = performance.now();
  return async () => {
    if (performance.now() - sliceStart < SLICE_MS) return;
    await nextTask();
    sliceStart = performance.now();
  };
}
