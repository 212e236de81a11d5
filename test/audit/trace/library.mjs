// The package on an instrumented module, which runs the same way each time.
import { recorder } from './recorder.mjs';
import { replacing } from './replace.mjs';

/** The pool does not reuse an instance that is this much larger. */
const TOO_LARGE_PAGES = 512;

/** @typedef {typeof import('sop-wasm')} Library */

/**
 * Each call gets a new instance, so that none finds what an earlier one has cached or set up.
 * @param {'node' | 'browser'} build The second finds no WebCrypto, so its module does all the work.
 * @param {WebAssembly.Module} instrumented
 * @returns {Promise<Library>} For one call at a time.
 */
export async function tracedLibrary(build, instrumented) {
  // The query makes it a copy, and leaves the usual one to prepare the rounds.
  const library = await import(`${new URL(`${build}.js`, import.meta.resolve('sop-wasm'))}?traced`);
  await library.init(instrumented);

  const call = async (name, args) => {
    let instances = 0;
    const { instantiate } = WebAssembly;
    const withRecorder = async (module, imports) => {
      const instance = await instantiate(module, { ...imports, trace: recorder });
      instance.exports.memory.grow(TOO_LARGE_PAGES);
      instances++;
      return instance;
    };
    const alone = () => replacing(crypto, 'subtle', undefined, () => library[name](...args));
    // With the clock stopped, the module is never suspended for the event loop, which would add events.
    const unpaused = () => replacing(performance, 'now', () => 0, alone);
    const result = await replacing(WebAssembly, 'instantiate', withRecorder, unpaused);
    if (instances !== 1) throw new Error(`${name} ran on ${instances} new instances, and should have had one`);
    return result;
  };
  return new Proxy(library, {
    get: (_, name) => (name in library ? (...args) => call(name, args) : undefined),
  });
}
