// All calls share one time slice, as it is the event loop that must get its turn, however many there are.

const SLICE_MS = 8;
let sliceStart: number | undefined;

/** Not `setTimeout` where there is a choice: browsers delay it, by a second in a background tab. */
function afterThisTask(callback: () => void): void {
  if (typeof setImmediate === 'function') {
    setImmediate(callback);
  } else if (typeof MessageChannel === 'function') {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      callback();
    };
    port2.postMessage(0);
  } else {
    setTimeout(callback);
  }
}

function endSlice(): void {
  sliceStart = undefined;
}

/** A promise to wait for if the event loop has been held long enough. */
export function turnIfDue(): Promise<void> | undefined {
  const now = performance.now();
  if (sliceStart === undefined) {
    sliceStart = now;
    afterThisTask(endSlice);
  }
  if (now - sliceStart < SLICE_MS) return undefined;
  return new Promise((resolve) => {
    const spent = sliceStart;
    afterThisTask(() => {
      // Calls that wake together share the next slice too.
      if (sliceStart === spent) endSlice();
      resolve();
    });
  });
}
