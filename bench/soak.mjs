// Makes 100,000 mixed calls, and reports resident memory along the way, in MiB. Run it with --expose-gc.
import assert from 'node:assert';
import * as sop from 'sop-wasm';
import { randomBytes } from './cases.mjs';

const key = await sop.generateKey({ userIds: 'Soak' });
const cert = await sop.extractCert(key);
const data = randomBytes(1024);
const { ciphertext } = await sop.encrypt(data, { certs: cert, signWith: key, armor: false });
const signed = await sop.inlineSign(data, { keys: key });

const succeeding = [
  () => sop.encrypt(data, { certs: cert }),
  () => sop.encrypt(new Blob([data]), { certs: cert, output: new WritableStream() }),
  () => sop.decrypt(ciphertext, { keys: key, verifyWith: async () => cert }),
  () => sop.inlineVerify(signed, { certs: cert }),
  () => sop.sign(data, { keys: key }),
  () => sop.inspectCerts(cert),
  () => sop.readPacketPile(signed),
  () => sop.dearmor(signed),
  () => sop.generateKey(),
];
const failing = [
  () => assert.rejects(sop.decrypt(ciphertext.subarray(0, -1), { keys: key }), { code: 'CANNOT_DECRYPT' }),
  () => {
    const controller = new AbortController();
    const stalled = new ReadableStream({ pull: () => controller.abort() }, { highWaterMark: 0 });
    return assert.rejects(sop.encrypt(stalled, { certs: cert, signal: controller.signal }), { name: 'AbortError' });
  },
];

const resident = [];
for (let round = 1; round <= 10_000; round++) {
  await Promise.all([...succeeding, failing[round % 2]].map((call) => call()));
  if (round % 2000 > 0) continue;
  globalThis.gc();
  resident.push(process.memoryUsage.rss() / 2 ** 20);
}
console.error(JSON.stringify(resident));
