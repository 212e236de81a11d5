import { asBytes, kindOf } from '../bytes.js';
import { failure, SopError } from '../error.js';
import type { ModuleSource } from '../types.js';
import { isBlocked } from './host.js';

/** How one entry point gets the module. */
export interface Origin {
  /** Where the module is unless the caller says otherwise. */
  usual(): unknown;
  /** Reads a URL, giving a `Response` or bytes. Default: `fetch`. */
  read?(url: string | URL): Promise<unknown>;
}

const BLOCKED =
  "WebAssembly is blocked here. In a page or an extension, add 'wasm-unsafe-eval' to the content security " +
  "policy's script-src; in a runtime that compiles only at deployment, pass the imported module to init()";
const NOT_FOUND =
  'cannot load sop.wasm. If a bundler lost it, import from "sop-wasm/inline", ' +
  'or serve "sop-wasm/sop.wasm" and pass its URL to init()';

export function fromBase64(digits: string): Uint8Array {
  const text = atob(digits);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function compile(source: unknown, origin: Origin): Promise<WebAssembly.Module> {
  if (kindOf(source) === 'WebAssembly.Module') return source as WebAssembly.Module;
  const bytes = asBytes(source);
  if (bytes) return WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>);
  if (typeof source === 'string' || kindOf(source) === 'URL') {
    // Some bundlers put the module into such a URL, which a content security policy may not let us fetch.
    const [start] = /^data:[^,]*;base64,/.exec(String(source)) ?? [];
    if (start) return compile(fromBase64(String(source).slice(start.length)), origin);
    return compile(await (origin.read ?? fetch)(source as string | URL), origin);
  }
  const response = source as Response;
  if (!response.ok) throw new Error(`the response has the status ${response.status}`);
  const canStream = 'compileStreaming' in WebAssembly && response.headers.get('content-type') === 'application/wasm';
  return canStream ? WebAssembly.compileStreaming(response) : compile(await response.arrayBuffer(), origin);
}

async function load(source: ModuleSource | undefined, origin: Origin): Promise<WebAssembly.Module> {
  if (typeof WebAssembly === 'undefined') {
    throw failure(
      'webassembly-unavailable',
      'this runtime has no WebAssembly; turn it on, as by leaving --jitless or Lockdown Mode',
    );
  }
  try {
    const module = await compile(await (source ?? origin.usual()), origin);
    if (WebAssembly.Module.exports(module).some(({ name }) => name === 'sop_call')) return module;
    throw new Error('it is another module');
  } catch (error) {
    if (error instanceof SopError) throw error;
    throw isBlocked(error)
      ? failure('webassembly-unavailable', BLOCKED, error)
      : failure('module-unavailable', NOT_FOUND, error);
  }
}

export type Loader = (source?: ModuleSource) => Promise<WebAssembly.Module>;

/** Loads the module once. A failure is not remembered. */
export function createLoader(origin: Origin): Loader {
  let loading: Promise<WebAssembly.Module> | undefined;
  const loader: Loader = (source) => {
    if (loading) return source === undefined ? loading : loading.catch(() => loader(source));
    loading = load(source, origin).catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
  return loader;
}
