// Tells every page which keys are unlocked. The service worker holds a Web Lock for each such key. The browser releases
// it when it stops the worker, which has no chance to say so itself.

const PREFIX = 'unlocked ';
const channel = new BroadcastChannel('unlocked');

/** For the service worker. The key counts as unlocked until the function that this gives is called. */
export function announceUnlocked(fingerprint: string): Promise<() => void> {
  return new Promise((resolve) => {
    navigator.locks.request(PREFIX + fingerprint, () => {
      channel.postMessage(fingerprint);
      return new Promise((release) => resolve(() => release(undefined)));
    });
  });
}

/** For a page. Reports each key that is unlocked now, and every later change. */
export async function watchUnlocked(listener: (fingerprint: string, isUnlocked: boolean) => void) {
  const follow = (fingerprint: string) => {
    listener(fingerprint, true);
    navigator.locks.request(PREFIX + fingerprint, { mode: 'shared' }, () => listener(fingerprint, false));
  };
  channel.onmessage = ({ data }) => follow(data);
  for (const { name, mode } of (await navigator.locks.query()).held ?? []) {
    if (mode === 'exclusive' && name?.startsWith(PREFIX)) follow(name.slice(PREFIX.length));
  }
}
