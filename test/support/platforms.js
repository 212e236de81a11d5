// The library three times: with node:crypto, with WebCrypto, and with neither.
import * as withNode from 'sop-wasm';
import { vi } from 'vitest';
import { browserBuild } from './browser-build.js';

const withWebCrypto = await browserBuild('webcrypto');
// Its first instance finds no WebCrypto. It is used for one call at a time.
const alone = await browserBuild('alone');
const withoutWebCrypto = new Proxy(alone, {
  get:
    (library, name) =>
    async (...args) => {
      const subtle = vi.spyOn(Object.getPrototypeOf(globalThis.crypto), 'subtle', 'get').mockReturnValue(undefined);
      return library[name](...args).finally(() => subtle.mockRestore());
    },
});

export const PATHS = [withNode, withWebCrypto, withoutWebCrypto];
