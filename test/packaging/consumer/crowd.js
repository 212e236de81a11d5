// Runs many slow calls at once in workers that were given the exported script, and leaves one call unfinished.
import * as sop from 'sop-wasm/worker';

sop.configureWorkers({ url: import.meta.resolve('sop-wasm/worker-thread.js') });
async function* slowly(index) {
  yield new TextEncoder().encode(`message ${index}`);
  await new Promise((resolve) => setTimeout(resolve, 500));
}
const isWhole = async (_, index) =>
  (await sop.writeMessage(slowly(index))) === (await sop.writeMessage(`message ${index}`));
console.log((await Promise.all(Array.from({ length: 200 }, isWhole))).filter(Boolean).length);
sop.encryptStream({ passwords: 'never used' });
