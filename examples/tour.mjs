// Makes two keys, then signs, encrypts, decrypts and verifies a file: `npm start`, or `npm start -- FILE`.
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as sop from 'sop-wasm';

const file = process.argv[2] ?? 'README.md';
const folder = await mkdtemp(join(tmpdir(), 'sop-tour-'));
const encrypted = join(folder, 'message.asc');

try {
  const aliceKey = await sop.generateKey({ userIds: 'Alice <alice@example.org>' });
  const bobKey = await sop.generateKey({ userIds: 'Bob <bob@example.org>', profile: 'security' });
  const [aliceCert, bobCert] = [await sop.extractCert(aliceKey), await sop.extractCert(bobKey)];
  for (const { userIds, fingerprint, primaryKey } of await sop.inspectCerts([aliceCert, bobCert])) {
    console.log(`Made a key (${primaryKey?.algorithm}) for ${userIds[0]}: ${fingerprint}`);
  }

  await sop.encrypt(createReadStream(file), {
    certs: bobCert,
    signWith: aliceKey,
    output: createWriteStream(encrypted),
  });
  console.log(`Alice signed ${file} and encrypted it to Bob: ${(await stat(encrypted)).size} bytes`);

  const { data, verifications } = await sop.decrypt(createReadStream(encrypted), {
    keys: bobKey,
    verifyWith: aliceCert,
  });
  if (!(await readFile(file)).equals(data)) throw new Error('the decrypted data differs from the file');
  console.log(
    `Bob decrypted the same ${data.length} bytes, with a good signature from ${verifications[0]?.primaryKey}`,
  );
} finally {
  await rm(folder, { recursive: true });
}
