/** Ends a call from outside, whatever it is waiting for. */
export class Halt {
  #reason: [unknown] | undefined;
  readonly #waiting = new Set<(reason: unknown) => void>();

  /** Set by an engine in which the call outlasts its failure, and settled once it has ended there too. */
  aftermath: Promise<void> | undefined;

  /** Only the first reason counts. */
  trigger(reason: unknown): void {
    this.#reason ??= [reason];
    for (const reject of this.#waiting) reject(this.#reason[0]);
  }

  check(): void {
    if (this.#reason) throw this.#reason[0];
  }

  /** Unlike `Promise.race`, this leaves nothing behind, however often a long call waits. */
  race<T>(promise: PromiseLike<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#waiting.add(reject);
      const leave = () => this.#waiting.delete(reject);
      promise.then(resolve, reject).then(leave);
      this.check();
    });
  }
}
