import { type Call, type Planned, perform } from '../call/call.js';
import { each } from '../call/options.js';
import type { LoadedPart } from '../generated/protocol.js';
import { handleFor } from '../keys/handle.js';
import type { HeldKey } from '../keys/held.js';
import { type Origins, Store } from '../keys/store.js';
import type { Bytes, CallOptions, CertSource, LoadedCerts, LoadedKeys, Many } from '../types.js';
import { type KeyPasswordOptions, keyPasswords } from './shared.js';

/** The options of {@link loadKeys}. */
export interface LoadKeysOptions extends CallOptions, KeyPasswordOptions {
  /** Keys whose secrets are kept elsewhere. Each is matched by its public half, so the input may be a certificate. */
  held?: Many<HeldKey> | undefined;
}

async function load<T extends CallOptions>(
  name: string,
  subject: unknown,
  options: T | undefined,
  build: (call: Call<T>) => Planned,
): Promise<Store> {
  let origins: Origins | undefined;
  const { reply, output } = await perform<T, LoadedPart[], Bytes>(name, subject, options, (call) => {
    origins = call.inputs;
    call.ownOutput();
    return build(call);
  });
  return new Store(output, reply, origins as Origins);
}

/**
 * Reads keys and unlocks their secrets, once. Pass the result wherever keys or certificates are expected.
 * Contacts' certificates that stand in the same input as a key are left out.
 */
export async function loadKeys(keys: Many<CertSource>, options?: LoadKeysOptions): Promise<LoadedKeys> {
  const store = await load('loadKeys', keys, options, (call) => {
    const request = {
      keys: call.inputs.subjects('key', keys, 'keys'),
      keyPasswords: keyPasswords(call.options, call.inputs),
    };
    const offers = each(...call.options.take('held'), (value, name) => call.inputs.offer(value, name));
    return Promise.all(offers.map((offer) => offer())).then((held) => ({ loadKeys: { ...request, held } }));
  });
  return handleFor('LoadedKeys', store);
}

/** Reads and indexes certificates, once. Pass the result wherever certificates are expected. */
export async function loadCerts(certs: Many<CertSource>, options?: CallOptions): Promise<LoadedCerts> {
  const store = await load('loadCerts', certs, options, (call) => ({
    loadCerts: { certs: call.inputs.subjects('cert', certs, 'certs') },
  }));
  return handleFor('LoadedCerts', store);
}
