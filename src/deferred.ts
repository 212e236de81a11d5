export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T | PromiseLike<T>): void;
  reject(reason: unknown): void;
}

/** A promise that is settled from outside. Nobody need be waiting when it is rejected. */
export function deferred<T>(): Deferred<T> {
  const settlers = {} as Deferred<T>;
  settlers.promise = new Promise<T>((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  settlers.promise.catch(ignore);
  return settlers;
}

export const ignore = (): undefined => undefined;

/** Tells a call that its source or sink has failed, as it may be waiting for something else. */
export type OnFailure = (reason: unknown) => void;
