/** The browser stops a worker after 30 seconds without an extension API call, however busy it is. */
const KEEP_ALIVE_MS = 20_000;

/** Keeps the service worker running until the function that it returns is called. */
export function keepAlive(onBeat?: () => void) {
  const timer = setInterval(() => {
    chrome.runtime.getPlatformInfo();
    onBeat?.();
  }, KEEP_ALIVE_MS);
  return () => clearInterval(timer);
}
