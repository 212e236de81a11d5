// Encrypts and signs a file, or decrypts one and checks its signature, in flat memory.
//
//   node file-pipeline.mjs encrypt my.key their.cert report.pdf report.pgp
//   node file-pipeline.mjs decrypt my.key their.cert report.pgp report.pdf
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as sop from 'sop-wasm';

const [action, keyPath, certPath, from, to] = process.argv.slice(2);
if (!to || (action !== 'encrypt' && action !== 'decrypt')) {
  console.error('usage: file-pipeline.mjs encrypt|decrypt KEY CERT INPUT OUTPUT');
  process.exit(2);
}

const key = { label: keyPath, source: await readFile(keyPath) };
const cert = { label: certPath, source: await readFile(certPath) };
// Streamed plaintext is unchecked until the call ends, so it gets its name only then.
const folder = await mkdtemp(`${to}.partial-`);
const partial = join(folder, 'output');
try {
  const [input, output] = [createReadStream(from), createWriteStream(partial, { mode: 0o600 })];
  if (action === 'encrypt') {
    await sop.encrypt(input, { certs: cert, signWith: key, armor: false, output });
  } else {
    // Left at its default, `requireSignature` would hold the whole file in memory until the signature was checked.
    const { verifications } = await sop.decrypt(input, {
      keys: key,
      verifyWith: cert,
      requireSignature: false,
      output,
    });
    if (verifications.length === 0) throw new Error(`${from} is not signed by ${certPath}`);
    console.log(`signed by ${verifications[0].primaryKey}`);
  }
  await rename(partial, to);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = error instanceof sop.SopError ? error.exitCode : 1;
} finally {
  await rm(folder, { recursive: true });
}
