// This compiles with `strict` on and off, in the oldest TypeScript that we support and in the newest.
import * as sop from 'sop-wasm';
import { typeOf } from './same.js';

type Bytes = ReturnType<Uint8Array['slice']>;
declare const options: sop.EncryptOptions;
const output = new WritableStream();

const key = await sop.generateKey();
typeOf(key).is<string>(true);
typeOf(await sop.dearmor(key)).is<Bytes>(true);
typeOf((await sop.sign('', { keys: key, armor: false })).signatures).is<Bytes>(true);
typeOf((await sop.encrypt('', { certs: key })).ciphertext).is<string>(true);
typeOf((await sop.encrypt('', options)).ciphertext).is<string | Bytes | undefined>(true);
typeOf((await sop.decrypt('', { keys: key })).data).is<Bytes>(true);
typeOf((await sop.decrypt('', { keys: key, as: 'text' })).data).is<string>(true);
typeOf((await sop.inlineVerify('', { certs: key, as: 'text' })).data).is<string>(true);
typeOf((await sop.decrypt('', { keys: key, output })).data).is<undefined>(true);
typeOf((await sop.openMail('')).payload).is<Bytes>(true);
typeOf((await sop.verify('', { signatures: '', certs: key })).layers).is<sop.MessageLayer[]>(true);
// @ts-expect-error: a mail's payload is bytes.
await sop.openMail('', { as: 'text' });

export const another: sop.Sop = { ...sop, verify: async (): Promise<sop.VerifyResult> => ({ verifications: [] }) };
new Blob().stream().pipeThrough(sop.encryptStream({ certs: key }));
new ReadableStream<string>().pipeThrough(sop.decryptStream({ keys: key }));
