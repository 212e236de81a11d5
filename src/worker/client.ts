import { copyOf } from '../bytes.js';
import { failure, SopError } from '../error.js';
import type { Descriptors } from '../runtime/descriptor.js';
import type { Engine } from '../runtime/engine.js';
import { Halt } from '../runtime/halt.js';
import { memoriesFor } from '../runtime/host.js';
import type { Loader } from '../runtime/loader.js';
import { ignore } from '../streams/deferred.js';
import type { Bytes } from '../types.js';
import type { FromThread, Port, Step, ToThread, Transfer } from './messages.js';

/** A worker, of either kind. */
export interface Thread extends Port<ToThread, FromThread> {
  onFailure(listener: (cause: unknown) => void): void;
  /** Whether it should keep the process alive. */
  setBusy?(busy: boolean): void;
  terminate(): void;
}

const MOST_WORKERS = 8;
const LOST =
  'the worker failed. If a bundler lost its script, serve "sop-wasm/worker-thread.js" and pass its URL to configureWorkers()';

async function transfer(descriptors: Descriptors, message: Transfer): Promise<Bytes | undefined> {
  const descriptor = descriptors(message.fd);
  if ('read' in message && descriptor?.read) return copyOf(await descriptor.read(message.read));
  if ('write' in message && descriptor?.write) {
    const written = descriptor.write([message.write]);
    // It may be a secret, as may anything that crosses between the threads.
    message.write.fill(0);
    return void (await written);
  }
  throw failure('internal-error', 'the module used a descriptor that is not open');
}

/** One worker, and the calls in it. */
class Link {
  readonly calls = new Set<Halt>();
  /** The calls that wait for the worker. One that waits for its caller's code keeps no process alive. */
  readonly #expecting = new Map<number, (message: FromThread) => void>();
  #lastCall = 0;

  constructor(
    private readonly thread: Thread,
    private readonly onStop: () => void,
  ) {
    thread.onFailure((cause) => this.stop(failure('worker-failed', LOST, cause)));
    thread.listen((message) => this.#expecting.get(message.call)?.(message));
  }

  /** The caller's code runs from this loop, not from the worker's events, so it has the caller's async context. */
  async run(descriptors: Descriptors, halt: Halt): Promise<void> {
    const call = ++this.#lastCall;
    this.calls.add(halt);
    try {
      let message = await halt.race(this.#ask({ call, start: true }));
      while (!('ended' in message)) {
        const bytes = await halt.race(transfer(descriptors, message));
        message = await halt.race(this.#ask({ call, bytes }));
      }
      if (message.failure) throw new SopError(message.failure);
    } catch (error) {
      // The worker may be deep in Argon2, where only terminating it has any effect.
      if (this.#stopExpecting(call) && this.calls.size === 1) this.stop(error);
      else this.thread.post({ call, cancel: true });
      throw error;
    } finally {
      this.calls.delete(halt);
    }
  }

  /** It counts as a call, so that it ends if the worker does. */
  async settle(): Promise<void> {
    const halt = new Halt();
    this.calls.add(halt);
    await halt.race(this.#ask({ call: ++this.#lastCall, ping: true })).catch(ignore);
    this.calls.delete(halt);
  }

  stop(reason: unknown): void {
    for (const halt of this.calls) halt.trigger(reason);
    this.onStop();
    this.thread.terminate();
  }

  #ask(step: Step): Promise<FromThread> {
    return new Promise((resolve) => {
      this.#expecting.set(step.call, (message) => {
        this.#stopExpecting(step.call);
        resolve(message);
      });
      this.thread.setBusy?.(true);
      this.thread.post(step, 'bytes' in step && step.bytes ? [step.bytes.buffer] : []);
    });
  }

  #stopExpecting(call: number): boolean {
    const wasExpected = this.#expecting.delete(call);
    this.thread.setBusy?.(this.#expecting.size > 0);
    return wasExpected;
  }
}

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

  async run(descriptors: Descriptors, halt: Halt): Promise<void> {
    return this.#choose(await halt.race(this.load())).run(descriptors, halt);
  }

  async settle(): Promise<void> {
    await Promise.all([...this.#links].map((link) => link.settle()));
  }

  terminate(): void {
    for (const link of this.#links) link.stop(failure('worker-failed', 'the workers were terminated'));
  }

  #choose(module: WebAssembly.Module): Link {
    const [idlest] = [...this.#links].sort((one, other) => one.calls.size - other.calls.size);
    if (idlest && (idlest.calls.size === 0 || this.#links.size >= this.most)) return idlest;
    try {
      const thread = this.spawn(this.url);
      const link: Link = new Link(thread, () => this.#links.delete(link));
      thread.post({ module, memories: memoriesFor(this.most) });
      this.#links.add(link);
      return link;
    } catch (cause) {
      throw failure('worker-failed', LOST, cause);
    }
  }
}
