// The browser's own streams, through a worker.
import * as sop from 'sop-wasm/worker';
import { report } from './report.js';

report(async () => {
  const key = await sop.generateKey({ keyPassword: 'sesame' });
  const certs = await sop.extractCert(key);
  const text = 'All work and no play. '.repeat(200_000);
  const stream = new Blob([text])
    .stream()
    .pipeThrough(sop.encryptStream({ certs }))
    .pipeThrough(sop.decryptStream({ keys: key, keyPasswords: async () => 'sesame' }));
  const isIntact = (await new Response(stream).text()) === text;

  const controller = new AbortController();
  const options = { certs, signal: controller.signal, onProgress: () => controller.abort('enough') };
  return { isIntact, cancelledWith: await sop.encrypt(text, options).catch((reason) => reason) };
});
