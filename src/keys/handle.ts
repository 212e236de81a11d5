// The opaque objects that `loadKeys` and `loadCerts` give.
import { kindOf } from '../bytes.js';
import { SopError } from '../error.js';
import type { LoadedCerts, LoadedKeys } from '../types.js';
import type { Store } from './store.js';

/** Outside the handles, so that nothing that inspects or clones one can reach it. */
const stores = new WeakMap<object, Store>();

interface Handles {
  LoadedKeys: LoadedKeys;
  LoadedCerts: LoadedCerts;
}

export function handleFor<Kind extends keyof Handles>(kind: Kind, store: Store): Handles[Kind] {
  const dispose = () => store.dispose();
  // The fallback is the symbol that compilers use where the runtime has none.
  const members = { [Symbol.toStringTag]: kind, dispose, [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: dispose };
  const handle = Object.create(members);
  stores.set(handle, store);
  return handle;
}

/** `undefined` unless `value` is a handle. */
export function storeOf(value: unknown, label: string): Store | undefined {
  if (!/^Loaded(Keys|Certs)$/.test(kindOf(value))) return undefined;
  const store = stores.get(value as object);
  if (store && !store.isDisposed) return store;
  if (store) {
    const message = `${label} has been disposed; load it again`;
    throw new SopError({ code: 'UNSPECIFIED_FAILURE', reason: 'disposed', label, message });
  }
  const message = `${label} is a handle from another entry point, and works only there; externalSop takes none`;
  throw new SopError({ code: 'UNSUPPORTED_OPTION', reason: 'invalid-option', label, message });
}
