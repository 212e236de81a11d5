// The public API of `sop-wasm/worker`: the same functions, and two more.
import { Options } from '../call/options.js';
import { current } from '../runtime/engine.js';
import type { Workers } from './client.js';

export * from '../index.js';

/** The options of {@link configureWorkers}. */
export interface WorkerOptions {
  /** How many workers there may be. Default: one for each core, up to 8. */
  count?: number | undefined;
  /** Where `sop-wasm/worker-thread.js` is served, for bundlers that lose it. */
  url?: string | { href: string } | undefined;
}

/** Optional. It applies to the workers that are started from now on. */
export function configureWorkers(options: WorkerOptions): void {
  const [given, workers] = [new Options<WorkerOptions>(options, 'configureWorkers').start(), current.engine as Workers];
  const count = given.checked<number>(
    'count',
    'a whole number above 0',
    (value) => Number.isInteger(value) && Number(value) > 0,
  );
  const url = given.checked('url', 'a URL', (value) => typeof value === 'string' || 'href' in Object(value));
  given.finish();
  workers.most = count ?? workers.most;
  workers.url = url === undefined ? workers.url : String(url);
}

/** Stops the workers, failing any calls in them. The next call starts new ones. Idle workers keep no process alive. */
export function terminateWorkers(): void {
  (current.engine as Workers).terminate();
}
