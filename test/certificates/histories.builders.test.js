// The random histories of test/native/histories, given to the package plainly, as handles and through callbacks.
import { execFileSync } from 'node:child_process';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

const TEXT = 'The first line\n- and the second\n';
/** Day 100 of the builders' calendar. */
const now = new Date(19_100 * 86_400_000);

const count = process.env.SOP_HISTORIES ?? '200';
// All of the workspace, so that the build is the one that the Rust tests use.
execFileSync('cargo', ['build', '--quiet', '--locked', '--workspace', '--bin=print-histories'], { cwd: ROOT });
const lines = execFileSync(`${process.env.CARGO_TARGET_DIR}/debug/print-histories`, [count], { maxBuffer: Infinity });
const histories = String(lines)
  .trim()
  .split('\n')
  .map((line, seed) => [seed, ...line.split(' ').map((field) => Buffer.from(field, 'hex'))]);

const outcome = (call) =>
  call.then(
    () => 'accepted',
    ({ code, reason, switches }) => ({ code, reason, switches }),
  );

test.each(histories)('seed %i', async (seed, key, signatures, ...inputs) => {
  const options = { now, allow: seed % 3 === 0 ? ['lapsed-keys', 'sha1-self-signatures'] : [] };
  const verified = (certs) => outcome(sop.verify(TEXT, { signatures, certs, ...options }));
  const verdict = async (certs) => [
    await sop.inspectCerts(certs, options),
    await verified(certs),
    await outcome(sop.encrypt(TEXT, { certs, ...options })),
  ];
  const [plain, handle] = [await verdict(inputs), await sop.loadCerts(inputs)];
  expect(await verdict(handle)).toEqual(plain);
  expect([await verified(() => inputs), await verified(async () => handle)]).toEqual([plain[1], plain[1]]);

  const signed = (keys) => outcome(sop.sign(TEXT, { keys, ...options }));
  const keys = await sop.loadKeys(key);
  expect([await signed(keys), await verified(keys)]).toEqual([
    await signed(key),
    await verified(await sop.extractCert(key)),
  ]);
});
