import { onceCollected } from '../collected.js';
import { missingArgument } from '../error.js';
import type { HeldKeyOffer, InputHandle, InputsOrCallbackHandle, KeyChannel } from '../generated/protocol.js';
import { keyChannel, type Secret } from '../keys/channel.js';
import { storeOf } from '../keys/handle.js';
import { type Holder, holderOf } from '../keys/held.js';
import type { Form, Origins, Part, Store } from '../keys/store.js';
import { readerOf } from '../streams/reader.js';
import { Inputs, unlabel } from './inputs.js';
import { each } from './options.js';

function releaseAll(stores: Set<Store>): void {
  for (const store of stores) store.release();
  stores.clear();
}

/** A call's inputs, of which keys and certificates may also be loaded or held. */
export class KeyInputs extends Inputs implements Origins {
  readonly #stores = new Set<Store>();
  readonly #holders = new Map<number, Holder>();
  readonly #chosenLabels = new Set<string>();
  #keep: (() => void) | undefined;

  keys(value: unknown, name: string): InputHandle[] {
    return this.#all('key', value, name);
  }

  certs(value: unknown, name: string): InputHandle[] {
    return this.#all('cert', value, name);
  }

  /** The keys or certificates that an operation works on. */
  subjects(form: Form, value: unknown, name: string): InputHandle[] {
    const handles = this.#all(form, value, name);
    if (!handles[0]) throw missingArgument(name);
    if (handles.length === 1) this.main = this.reader(handles[0].fd);
    return handles;
  }

  /** Keys or certificates, or a function that finds them. */
  lookup(form: Form, value: unknown, name: string): InputsOrCallbackHandle {
    // Only a handle that stands alone is searched here. Beside other inputs, one copy of a certificate may have the
    // subkey that is sought, and another its revocation.
    const { source, label, isLabelled } =
      Array.isArray(value) && value.length === 1 ? unlabel(value[0], `${name}[0]`) : unlabel(value, name);
    const store = this.#acquire(source, label);
    if (!store) return this.supply(value, (given) => this.#all(form, given, name));
    // A question suspends the module, which costs more than reading one part that may not be needed. A certificate
    // given as a key still waits for the question, as it is a mistake only if a key is needed.
    const [only, another] = store.parts;
    if (only && !another && (form === 'cert' || only.isKey))
      return { given: this.#open(store.parts, form, label, isLabelled) };
    return this.callback(async (ids) => this.#open(store.holding(ids as string[]), form, label, isLabelled));
  }

  /** The public half comes later, as WebCrypto gives it only so. */
  offer(value: unknown, name: string): () => Promise<HeldKeyOffer> {
    const holder = holderOf(value, name);
    const { sign, decrypt, agree } = holder.functions;
    const offer = { channel: this.#channel(holder), hasSign: !!sign, hasDecrypt: !!decrypt, hasAgree: !!agree };
    return async () => ({ ...offer, spki: [...(await holder.spki)] });
  }

  holderAt(fd: number): Holder | undefined {
    return this.#holders.get(fd);
  }

  isChosenLabel(label: string): boolean {
    return this.#chosenLabels.has(label);
  }

  /** The handles are let go only after `aftermath`, as until then a worker may hold a copy of their secrets. */
  override release(reason?: unknown, aftermath?: Promise<void>): void {
    super.release(reason);
    this.#keep?.();
    if (aftermath) void aftermath.then(() => releaseAll(this.#stores));
    else releaseAll(this.#stores);
  }

  #all(form: Form, value: unknown, name: string): InputHandle[] {
    return each(value, name, (item, itemName) => {
      const { source, label, isLabelled } = unlabel(item, itemName);
      if (isLabelled) this.#chosenLabels.add(label);
      const store = this.#acquire(source, label);
      return store ? this.#open(store.parts, form, label, isLabelled) : [this.one(item, itemName)];
    }).flat();
  }

  /** Keeps a handle's bytes from being wiped until the call ends. A callback may answer after that. */
  #acquire(source: unknown, label: string): Store | undefined {
    const store = storeOf(source, label);
    if (store && !this.ending && !this.#stores.has(store)) {
      store.acquire();
      this.#stores.add(store);
      this.#keep ??= onceCollected(this, releaseAll.bind(undefined, this.#stores));
    }
    return store;
  }

  /** One input for each label. A label that was given when the parts were loaded stays, unless they are given another. */
  #open(parts: Part[], form: Form, label: string, isLabelled: boolean): InputHandle[] {
    const groups = new Map<string, Set<Part>>();
    for (const part of parts) {
      for (const own of isLabelled ? [undefined] : part.labels) {
        groups.set(own ?? label, (groups.get(own ?? label) ?? new Set()).add(part));
        if (own !== undefined) this.#chosenLabels.add(own);
      }
    }
    return [...groups].map(([label, group]) => {
      const pending = group.values();
      const loaded = [...(form === 'key' ? group : [])].flatMap((part) =>
        part.ready.map(([fingerprint, key]) => ({
          fingerprint,
          certificate: part.fingerprint,
          channel: this.#channel(key, fingerprint),
          isHeld: 'functions' in key,
        })),
      );
      const size = [...group].reduce((sum, part) => sum + part[form].length, 0);
      const [only, another] = group;
      const part = another ? undefined : `${form} ${only?.serial}`;
      return { fd: this.add(readerOf(() => pending.next().value?.[form], size)), label, loaded, part };
    });
  }

  #channel(key: Holder | Secret, fingerprint?: string): KeyChannel {
    const fd = this.add({ ...keyChannel(key, fingerprint), size: 0 });
    if (!('functions' in key)) return { fd, label: '' };
    this.#holders.set(fd, key);
    return { fd, label: key.label };
  }
}
