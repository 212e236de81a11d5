// bulk.js seal|open KEY INPUT OUTPUT. Opening prints the encryption layer, or the error's code.
import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import * as sop from 'sop-wasm';

const [action, keyPath, from, to] = process.argv.slice(2);
const key = readFileSync(keyPath);
const cert = await sop.extractCert(key);
if (action === 'seal') {
  await sop.encrypt(createReadStream(from), {
    certs: cert,
    signWith: key,
    armor: false,
    output: createWriteStream(to),
  });
} else {
  const opened = await sop.decrypt(readFileSync(from), { keys: key, verifyWith: cert }).catch((error) => error);
  if (opened.data) writeFileSync(to, opened.data);
  console.log(JSON.stringify(opened.layers?.[0] ?? { code: opened.code }));
}
