import * as sop from 'sop-wasm';
import type { externalSop } from 'sop-wasm/external';
import * as inline from 'sop-wasm/inline';
import * as worker from 'sop-wasm/worker';
import { typeOf } from './same.js';

type Bytes = Uint8Array<ArrayBuffer>;
declare const external: Awaited<ReturnType<typeof externalSop>>;
declare const armor: boolean;

export const implementations: sop.Sop[] = [sop, inline, worker, external];
worker.configureWorkers({ count: 2 });

const key = await sop.generateKey();
typeOf(key).is<string>(true);
typeOf(await sop.generateKey({ armor: false })).is<Bytes>(true);
typeOf(await sop.extractCert(key, { armor })).is<string | Bytes>(true);
typeOf((await sop.encrypt('hello', { certs: key })).ciphertext).is<string>(true);
typeOf((await sop.encrypt('hello', { certs: key, armor: false })).ciphertext).is<Bytes>(true);

const { data, verifications } = await sop.decrypt('', {
  keys: async (ids) => {
    typeOf(ids).is<string[]>(true);
    return key;
  },
  onProgress: ({ total }) => typeOf(total).is<number | undefined>(true),
});
typeOf(data).is<Bytes>(true);
typeOf(verifications[0]?.created).is<Date | undefined>(true);
typeOf(await sop.decryptStream({ keys: key }).result).is<sop.DecryptReport>(true);
// @ts-expect-error: it takes bytes.
await sop.armorStream().writable.getWriter().write(1);
// @ts-expect-error: it is a stream, whichever globals there are.
sop.armorStream().readable.length;

for await (const packet of sop.parsePackets(key)) {
  if (packet.tag === 'user-id') typeOf(packet.userId).is<string>(true);
}

try {
  // @ts-expect-error: there is no such option.
  await sop.encrypt('hello', { cert: key });
  // @ts-expect-error: a number is no source.
  await sop.armor(1);
} catch (error) {
  if (error instanceof sop.SopError) typeOf(error.code).is<sop.ErrorCode>(true);
}

const [loaded, keyring] = [await sop.loadKeys(key), await sop.loadCerts(key)];
await sop.encrypt('hello', { certs: [loaded, keyring, key], signWith: loaded });
// @ts-expect-error: certificates cannot sign.
await sop.sign('hello', { keys: keyring });
typeOf(await loaded.dispose()).is<void>(true);
typeOf((await sop.splitCerts(key, { armor: false }))[0]?.data).is<Bytes | undefined>(true);
await sop.createCert({
  userIds: { name: 'Alice' },
  primary: { publicKey: data, sign: async (digest, { hash }) => digest.slice(hash.length) },
});
