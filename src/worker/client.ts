import { failure } from '../error.js';
import type { Descriptors } from '../runtime/descriptor.js';
import type { Engine } from '../runtime/engine.js';
import type { Halt } from '../runtime/halt.js';
import { memoriesFor } from '../runtime/host.js';
import type { Loader } from '../runtime/loader.js';
import { Link, LOST, type Thread } from './link.js';

const MOST_WORKERS = 8;

/** The calling thread's side: starts workers as they are needed, and gives each call to the least busy. */
export class Workers implements Engine {
  readonly #links = new Set<Link>();
  most: number;
  url: string | undefined;

  constructor(
    readonly load: Loader,
    private readonly spawn: (url: string | undefined) => Thread,
    cores: number,
  ) {
    this.most = Math.min(cores, MOST_WORKERS);
  }

  async run(descriptors: Descriptors, halt: Halt, isShort: boolean): Promise<void> {
    const module = await halt.race(this.load());
    while (!(await this.#choose(module).run(descriptors, halt, isShort))) halt.check();
  }

  terminate(): void {
    for (const link of this.#links) link.stop(failure('worker-failed', 'the workers were terminated'));
  }

  #choose(module: WebAssembly.Module): Link {
    const [best] = [...this.#links].sort((one, other) => +one.isSilent - +other.isSilent || one.load - other.load);
    if (best && ((best.load === 0 && !best.isSilent) || this.#links.size >= this.most)) return best;
    try {
      const thread = this.spawn(this.url);
      const link: Link = new Link(thread, {
        onStop: () => this.#links.delete(link),
        haveRoom: () => this.#links.size < this.most || [...this.#links].some(({ isSilent }) => !isSilent),
      });
      thread.post({ module, memories: memoriesFor(this.most) });
      this.#links.add(link);
      return link;
    } catch (cause) {
      throw failure('worker-failed', LOST, cause);
    }
  }
}
