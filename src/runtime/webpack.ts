// Where the package's files are once webpack has bundled it for a server, as Next.js does.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** webpack writes Node's own `require` in place of this name. */
declare const __non_webpack_require__: NodeJS.Require;

/** Next.js writes the file beside the server's bundles, but gives the address that a browser would use. */
function emitted(address: string): string | undefined {
  const name = address.slice(address.lastIndexOf('/static/media/'));
  for (let folder = __dirname; folder !== dirname(folder); folder = dirname(folder)) {
    const path = join(folder, 'chunks', name);
    if (existsSync(path)) return path;
  }
  return undefined;
}

/** The installed package is the last resort, as the one that the application sees may be of another version. */
function locate(url: URL, installed: () => string): URL | string {
  if (typeof __non_webpack_require__ !== 'function') return url;
  if (!url.protocol) return emitted(url.pathname) ?? installed();
  return url.protocol === 'file:' && !existsSync(url) ? installed() : url;
}

// The names are spelt out, so that Next.js sees them and copies the files into a standalone build.
export const locateModule = (url: URL) => locate(url, () => __non_webpack_require__.resolve('sop-wasm/sop.wasm'));
export const locateThread = (url: URL) =>
  locate(url, () => __non_webpack_require__.resolve('sop-wasm/worker-thread.js'));
