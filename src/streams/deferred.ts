export interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/** A promise that is settled from outside. Nobody need be waiting when it is rejected. */
export function deferred<T>(): Deferred<T> {
  const settlers = {} as Deferred<T>;
  settlers.promise = new Promise<T>((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  settlers.promise.catch(() => {});
  return settlers;
}
