import { PLATFORM_FD } from '../generated/protocol.js';
import { createChannel, type Platform } from '../platform/channel.js';
import type { ModuleSource } from '../types.js';
import type { Descriptors } from './descriptor.js';
import type { Halt } from './halt.js';
import type { Loader } from './loader.js';
import { Pool } from './pool.js';
import { turnIfDue } from './time-slice.js';

/** Whatever carries out calls: the module in this thread, the module in a worker, or another program. */
export interface Engine {
  load(source?: ModuleSource): Promise<unknown>;
  /** The request and the reply travel on the library descriptor. */
  run(descriptors: Descriptors, halt: Halt): Promise<void>;
}

/** The engine of this entry point, which sets it. */
export const current = {} as { engine: Engine };

/** Well under Chromium's limit, which workers and the page's own modules share. */
const USUAL_INSTANCES = 40;

export function localEngine(load: Loader, platform: () => Platform, instances = USUAL_INSTANCES): Engine {
  const pool = new Pool(load, instances);
  return {
    load,
    run(descriptors, halt) {
      const channel = createChannel(platform);
      const between = () => {
        halt.check();
        return turnIfDue();
      };
      return pool.run(
        { entry: 'sop_call', descriptors: (fd) => (fd === PLATFORM_FD ? channel : descriptors(fd)), between },
        halt,
      );
    },
  };
}
