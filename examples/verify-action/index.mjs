// A GitHub Action that verifies a signed checksum file, and then checks files against it.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { appendFile, readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import * as sop from 'sop-wasm/inline';

/** @param {string} name */
const input = (name) => process.env[`INPUT_${name.toUpperCase()}`]?.trim() ?? '';

/** GitHub does not enforce `required` itself. @param {string} name */
function requiredInput(name) {
  if (!input(name)) throw new Error(`The input "${name}" is empty.`);
  return input(name);
}

/**
 * Gives only text that a good signature covers, and throws if there is none.
 * @returns {Promise<{ data: string, verifications: sop.Verification[] }>}
 */
async function verifiedChecksums() {
  const checksums = await readFile(requiredInput('checksums'));
  const certs = await readFile(requiredInput('certificate'));
  if (!input('signature')) return sop.inlineVerify(checksums, { certs, allow: 'lapsed-keys', as: 'text' });

  const signatures = await readFile(input('signature'));
  const { verifications } = await sop.verify(checksums, { signatures, certs, allow: 'lapsed-keys' });
  return { data: checksums.toString(), verifications };
}

/** Reads the lines that have a SHA-256 or SHA-512 digest. @param {string} text */
function entriesOf(text) {
  return text.split(/\r?\n/).flatMap((line) => {
    const [, digest, name] = /^([\da-f]{64}|[\da-f]{128}) [ *](.+)$/i.exec(line) ?? [];
    return digest && name ? [{ name, digest: digest.toLowerCase() }] : [];
  });
}

/** @param {string} path @param {string} digest */
async function hasDigest(path, digest) {
  const hash = createHash(digest.length === 64 ? 'sha256' : 'sha512');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex') === digest;
}

async function main() {
  const names = requiredInput('files').split(/\s*\n\s*/);
  const { data, verifications } = await verifiedChecksums();
  const entries = entriesOf(data);

  for (const name of names) {
    const listed = entries.filter((entry) => entry.name === name);
    if (listed.length === 0) throw new Error(`${name} is not in the signed checksums.`);
    const path = resolve(input('directory'), name);
    for (const { digest } of listed) {
      if (!(await hasDigest(path, digest))) throw new Error(`${name} does not match its checksum.`);
    }
    console.log(`Checked ${name}`);
  }

  const signers = new Set(verifications.map(({ primaryKey }) => primaryKey));
  if (process.env.GITHUB_OUTPUT) await appendFile(process.env.GITHUB_OUTPUT, `signers=${[...signers].join(' ')}\n`);
}

main().catch((error) => {
  process.exitCode = 1;
  // Escaped, so that a message cannot begin a line with a workflow command of its own.
  console.log(`::error::${error.message.replace(/[%\r\n]/g, encodeURIComponent)}`);
});
