import { PLATFORM_FD } from '../generated/protocol.js';
import { type CreatePlatform, createChannel } from '../platform/channel.js';
import type { ImportKey } from '../platform/private-key.js';
import type { ModuleSource } from '../types.js';
import type { Descriptors } from './descriptor.js';
import type { Halt } from './halt.js';
import { IS_WORKERD, memoriesFor } from './host.js';
import type { Loader } from './loader.js';
import { Pool, type Spares } from './pool.js';

/** Whatever carries out calls: the module in this thread, the module in a worker, or another program. */
export interface Engine {
  load(source?: ModuleSource): Promise<unknown>;
  /** The request and the reply travel on the library descriptor. A call `isShort` if its inputs are known to be. */
  run(descriptors: Descriptors, halt: Halt, isShort: boolean): Promise<void>;
}

/** What this entry point has set: its engine, and where its loaded keys work if that is not WebCrypto. */
export const current = {} as { engine: Engine; importKey?: ImportKey | undefined };

export function localEngine(load: Loader, platform: CreatePlatform, memories = memoriesFor(1)): Engine {
  const spares: Spares = { idle: [] };
  let pool: Pool | undefined;
  return {
    load,
    async run(descriptors, halt, isShort) {
      const module = await halt.race(load());
      // workerd cancels, as hung, a request that waits only on another request. There, calls share no queue.
      if (!pool || IS_WORKERD) pool = new Pool(module, memories, spares);
      const channel = createChannel(() => platform(halt));
      try {
        await pool.run((fd) => (fd === PLATFORM_FD ? channel : descriptors(fd)), halt, isShort);
      } catch (error) {
        throw channel.explain(error);
      }
    },
  };
}
