// These globals are in the types of the DOM, of Node and of Workers.
import * as sop from 'sop-wasm';
import { typeOf } from './same.js';

declare const certs: string;
declare const output: WritableStream<Uint8Array>;
declare const bytes: ReadableStream<Uint8Array>;
const blob = new Blob(['hello']);

await sop.init(new URL('file:///sop.wasm'));
await sop.init(new Response());
typeOf((await sop.encrypt(blob, { certs, output, signal: AbortSignal.timeout(1) })).ciphertext).is<undefined>(true);

const encrypted = blob.stream().pipeThrough(sop.encryptStream({ certs }));
new Response(encrypted);
bytes.pipeThrough(sop.armorStream());
await sop.decrypt(encrypted, { keys: certs });
await encrypted.pipeThrough(sop.decryptStream({ keys: certs })).pipeTo(output);
new Blob([(await sop.decrypt(blob, { keys: certs })).data]);

const { value } = await encrypted.getReader().read();
typeOf(value).is<Uint8Array<ArrayBuffer> | undefined>(true);

type WebKey = Awaited<ReturnType<typeof crypto.subtle.importKey>>;
declare const pair: { publicKey: WebKey; privateKey: WebKey };
await sop.loadKeys(certs, { held: pair });
