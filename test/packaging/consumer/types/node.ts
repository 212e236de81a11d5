import { createReadStream, createWriteStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import * as sop from 'sop-wasm';
import { typeOf } from './same.js';

const keys = Buffer.from('');
typeOf((await sop.decrypt(createReadStream('in'), { keys, output: createWriteStream('out') })).data).is<undefined>(
  true,
);
typeOf(await sop.armor(process.stdin, { output: process.stdout })).is<undefined>(true);
await sop.dearmor(Readable.toWeb(createReadStream('in')), { output: new PassThrough() });
