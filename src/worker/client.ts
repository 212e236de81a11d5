import { EMPTY } from '../bytes.js';
import { failure, SopError } from '../error.js';
import type { Descriptors } from '../runtime/descriptor.js';
import type { Engine } from '../runtime/engine.js';
import type { Halt } from '../runtime/halt.js';
import type { Loader } from '../runtime/loader.js';
import { type Deferred, deferred } from '../streams/deferred.js';
import type { FromThread, Port, ToThread } from './messages.js';

/** A worker, of either kind. */
export interface Thread extends Port<ToThread, FromThread> {
  onFailure(listener: (cause: unknown) => void): void;
  /** Whether it should keep the process alive. */
  setBusy?(busy: boolean): void;
  terminate(): void;
}

interface Running {
  descriptors: Descriptors;
  ended: Deferred<void>;
}

const MOST_WORKERS = 8;
const LOST =
  'the worker failed. If a bundler lost its script, serve "sop-wasm/worker-thread.js" and pass its URL to configureWorkers()';

/** The calling thread's side: starts workers as they are needed, and gives each call to the least busy. */
export class Workers implements Engine {
  readonly #threads = new Map<Thread, Map<number, Running>>();
  #lastCall = 0;
  most: number;
  url: string | undefined;

  constructor(
    readonly load: Loader,
    private readonly spawn: (url: string | undefined) => Thread,
    cores: number,
  ) {
    this.most = Math.min(cores, MOST_WORKERS);
  }

  async run(descriptors: Descriptors, halt: Halt): Promise<void> {
    const [thread, calls] = this.#choose(await halt.race(this.load()));
    const [call, ended] = [++this.#lastCall, deferred<void>()];
    calls.set(call, { descriptors, ended });
    thread.setBusy?.(true);
    thread.post({ call, start: true });
    try {
      await halt.race(ended.promise);
    } finally {
      // Still there if it was cut short. The worker may be deep in Argon2, where only terminating it has any effect.
      if (calls.delete(call)) {
        if (calls.size === 0) this.#stop(thread);
        else thread.post({ call, cancel: true });
      }
      thread.setBusy?.(calls.size > 0);
    }
  }

  terminate(): void {
    for (const thread of this.#threads.keys())
      this.#stop(thread, failure('worker-failed', 'the workers were terminated'));
  }

  #choose(module: WebAssembly.Module): [Thread, Map<number, Running>] {
    const [idlest] = [...this.#threads].sort(([, one], [, other]) => one.size - other.size);
    if (idlest && (idlest[1].size === 0 || this.#threads.size >= this.most)) return idlest;
    try {
      const [thread, calls] = [this.spawn(this.url), new Map<number, Running>()];
      thread.onFailure((cause) => this.#stop(thread, failure('worker-failed', LOST, cause)));
      thread.listen((message) => void this.#serve(thread, calls, message));
      thread.post({ module });
      this.#threads.set(thread, calls);
      return [thread, calls];
    } catch (cause) {
      throw failure('worker-failed', LOST, cause);
    }
  }

  async #serve(thread: Thread, calls: Map<number, Running>, message: FromThread): Promise<void> {
    const running = calls.get(message.call);
    if (!running) return;
    try {
      if ('ended' in message) {
        calls.delete(message.call);
        if (message.failure) throw new SopError(message.failure);
        return running.ended.resolve();
      }
      const descriptor = running.descriptors(message.fd);
      if ('write' in message) await descriptor?.write?.([message.write]);
      const bytes = (('read' in message && (await descriptor?.read?.(message.read))) || EMPTY).slice();
      thread.post({ call: message.call, bytes }, [bytes.buffer]);
    } catch (error) {
      running.ended.reject(error);
    }
  }

  #stop(thread: Thread, reason?: SopError): void {
    for (const { ended } of this.#threads.get(thread)?.values() ?? []) ended.reject(reason);
    if (this.#threads.delete(thread)) thread.terminate();
  }
}
