import { copyOf } from '../bytes.js';
import { onceCollected } from '../collected.js';
import { deferred } from '../deferred.js';
import { failure, SopError } from '../error.js';
import type { Descriptors } from '../runtime/descriptor.js';
import type { Halt } from '../runtime/halt.js';
import type { Bytes } from '../types.js';
import type { FromThread, Port, Step, ToThread, Transfer } from './messages.js';

/** A worker, of either kind. */
export interface Thread extends Port<ToThread, FromThread> {
  onFailure(listener: (cause: unknown) => void): void;
  /** Whether it should keep the process alive. */
  setBusy?(busy: boolean): void;
  terminate(): void;
}

export const LOST =
  'the worker failed. If a bundler lost its script, serve "sop-wasm/worker-thread.js" and pass its URL to configureWorkers()';

/** A worker that has not answered for this long is taken to be in a step that cannot be divided, such as Argon2. */
const LONG_STEP_MS = 100;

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
export class Link {
  /** Weakly, so that a call that its caller has dropped can be collected. */
  readonly #calls = new Map<number, WeakRef<Halt>>();
  /** The calls that wait for the worker. One that waits for its caller's code keeps no process alive. */
  readonly #expecting = new Map<number, (message: FromThread | undefined) => void>();
  /** The calls that the worker has not begun, and that may therefore go to another. */
  readonly #fresh = new Set<number>();
  /** The calls that were cancelled, until the worker says that they have ended. */
  readonly #leaving = new Map<number, () => void>();
  #lastCall = 0;
  /** One that is still loading is not watched, or on a slow machine each would be given up before it had begun. */
  #hasStarted = false;
  #hasAnswered = false;
  #watch: ReturnType<typeof setTimeout> | undefined;
  /** Whether it is in a long step. */
  isSilent = false;

  constructor(
    private readonly thread: Thread,
    private readonly others: { onStop(): void; haveRoom(): boolean },
  ) {
    thread.onFailure((cause) => this.stop(failure('worker-failed', LOST, cause)));
    thread.listen((message) => {
      [this.#hasStarted, this.#hasAnswered, this.isSilent] = [true, true, false];
      this.#fresh.delete(message.call);
      this.#expecting.get(message.call)?.(message);
      if ('ended' in message) this.#leaving.get(message.call)?.();
    });
  }

  get load(): number {
    return this.#calls.size;
  }

  /**
   * Says whether the call was made: if not, it must go to another worker. The caller's code runs from this loop, not
   * from the worker's events, so it has the caller's async context.
   */
  async run(descriptors: Descriptors, halt: Halt, isShort: boolean): Promise<boolean> {
    const call = ++this.#lastCall;
    this.#calls.set(call, new WeakRef(halt));
    this.#fresh.add(call);
    const keep = onceCollected(halt, this.#cancel.bind(this, call));
    try {
      let message = await halt.race(this.#ask({ call, start: true, isShort }));
      while (message && !('ended' in message)) {
        const bytes = await halt.race(transfer(descriptors, message));
        message = await halt.race(this.#ask({ call, bytes }));
      }
      if (!message) return false;
      this.#calls.delete(call);
      if (message.failure) throw new SopError(message.failure);
      return true;
    } finally {
      keep();
      halt.aftermath = this.#cancel(call);
    }
  }

  stop(reason: unknown): void {
    for (const halt of this.#calls.values()) halt.deref()?.trigger(reason);
    for (const left of this.#leaving.values()) left();
    this.#calls.clear();
    clearTimeout(this.#watch);
    this.others.onStop();
    this.thread.terminate();
  }

  /** For a call that is still in the worker. The promise settles once it is not. */
  #cancel(call: number): Promise<void> | undefined {
    this.#stopExpecting(call);
    this.#fresh.delete(call);
    if (!this.#calls.delete(call)) return undefined;
    const { promise, resolve } = deferred<void>();
    this.#leaving.set(call, () => {
      this.#leaving.delete(call);
      resolve();
    });
    this.#post({ call, cancel: true });
    return promise;
  }

  #ask(step: Step): Promise<FromThread | undefined> {
    return new Promise((resolve) => {
      this.#expecting.set(step.call, (message) => {
        this.#stopExpecting(step.call);
        resolve(message);
      });
      this.thread.setBusy?.(true);
      this.#post(step, 'bytes' in step && step.bytes ? [step.bytes.buffer] : []);
    });
  }

  #stopExpecting(call: number): void {
    this.#expecting.delete(call);
    this.thread.setBusy?.(this.#expecting.size > 0);
  }

  #post(message: ToThread, transfer?: ArrayBuffer[]): void {
    this.thread.post(message, transfer);
    if (this.#hasStarted && this.#watch === undefined) this.#startWatch();
  }

  #startWatch(): void {
    this.#hasAnswered = false;
    this.#watch = setTimeout(() => {
      this.#watch = undefined;
      if (this.#expecting.size + this.#leaving.size === 0) return;
      this.isSilent = !this.#hasAnswered;
      this.#startWatch();
      if (this.isSilent) this.#goAround();
    }, LONG_STEP_MS);
    // Whoever waits for a cancelled call's end, as `dispose` does, must hear of it.
    if (this.#leaving.size === 0) Object(this.#watch).unref?.();
  }

  /** Only terminating a worker ends a long step. That is done if the step can be none but a cancelled call's. */
  #goAround(): void {
    const isInVain = this.#leaving.size > 0 && this.#calls.size === this.#fresh.size;
    if (!isInVain && !this.others.haveRoom()) return;
    for (const call of [...this.#fresh]) {
      this.#expecting.get(call)?.(undefined);
      void this.#cancel(call);
    }
    if (isInVain) this.stop(undefined);
  }
}
