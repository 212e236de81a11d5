import { type Fd, WASI, WASIProcExit, wasi } from '@bjorn3/browser_wasi_shim';
import { failure } from '../error.js';

export { WASIProcExit };
export const { ERRNO_BADF, ERRNO_NOTSUP } = wasi;

/** What the command has and a library call does not. */
export interface Process {
  args: Uint8Array[];
  env: string[];
  fds: Fd[];
}

/** Addresses above 2 GiB arrive as negative numbers. */
export type Imports = Record<string, (...values: number[]) => unknown>;

function fillRandom(bytes: Uint8Array<ArrayBuffer>): void {
  if (typeof globalThis.crypto?.getRandomValues !== 'function') {
    throw failure('no-secure-random', 'this runtime has no crypto.getRandomValues, and nothing else is random enough');
  }
  const MOST = 65_536;
  for (let start = 0; start < bytes.length; start += MOST) crypto.getRandomValues(bytes.subarray(start, start + MOST));
}

/** The shim's imports with its traps closed, all but those that read and write. */
export function wasiImports(memory: () => WebAssembly.Memory, { args, env, fds }: Process): Imports {
  // Without `debug: false` it logs the arguments and the environment.
  const shim = new WASI([], env, fds, { debug: false });
  shim.inst = {
    exports: {
      get memory() {
        return memory();
      },
    },
  };
  const view = () => new DataView(memory().buffer);
  const imports: Imports = {
    ...shim.wasiImport,
    // The shim's falls back to Math.random.
    random_get(address = 0, length = 0) {
      fillRandom(new Uint8Array(memory().buffer, address, length));
      return 0;
    },
    // The shim's count UTF-16 units, and cannot pass on an argument that is not UTF-8.
    args_sizes_get(count = 0, size = 0) {
      view().setUint32(count, args.length, true);
      view().setUint32(
        size,
        args.reduce((total, arg) => total + arg.length + 1, 0),
        true,
      );
      return 0;
    },
    args_get(pointers = 0, text = 0) {
      let next = text;
      for (const [index, arg] of args.entries()) {
        view().setUint32(pointers + 4 * index, next, true);
        new Uint8Array(memory().buffer).set([...arg, 0], next);
        next += arg.length + 1;
      }
      return 0;
    },
  };
  const unsigned = (value: number) => (typeof value === 'number' ? value >>> 0 : value);
  const entries = Object.entries(imports);
  return Object.fromEntries(entries.map(([name, call]) => [name, (...values) => call(...values.map(unsigned))]));
}
