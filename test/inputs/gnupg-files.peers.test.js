// Files that GnuPG keeps, or reads in its own way.
import { readdirSync, readFileSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { gnupg } from '../support/gnupg.js';
import { person, refusal, text } from '../support/library.js';

const home = gnupg();
afterAll(home.close);
const command = workspace();
const [alice, bob, gone] = await Promise.all(['Alice', 'Bob', 'Gone'].map((name) => person(name)));
for (const { cert } of [alice, gone, bob]) home.take(cert);
home.take(await sop.revokeKey(bob.key));
home.gpg(['--yes', '--delete-keys', gone.fingerprint]);
const keybox = readFileSync(`${home.folder}/pubring.kbx`);

describe('a keybox', () => {
  test('gives what GnuPG lists: revocations count, and a deleted certificate does not', async () => {
    expect(await sop.inspectCerts(keybox)).toMatchObject([
      { fingerprint: alice.fingerprint, revoked: false },
      { fingerprint: bob.fingerprint, revoked: true },
    ]);
    const verify = async ({ key }, certs) => sop.verify('x', { ...(await sop.sign('x', { keys: key })), certs });
    for (const certs of [keybox, await sop.loadCerts(keybox), () => keybox]) {
      expect((await verify(alice, certs)).verifications).toHaveLength(1);
      await refusal(verify(gone, certs), 'NO_SIGNATURE', 'unknown-signer');
    }
    expect(JSON.parse(command.sop(['inspect', '--json'], keybox))).toHaveLength(2);
  });

  test('is refused if it is cut short, or has a record of an unknown kind', async () => {
    for (const damaged of [keybox.subarray(0, -1), keybox.subarray(0, 34), new Uint8Array(keybox).with(36, 9)]) {
      await refusal(sop.inspectCerts(damaged), 'BAD_DATA', 'malformed-packet');
    }
  });

  test('is named where a key is wanted', async () => {
    await refusal(sop.sign('x', { keys: keybox }), 'BAD_DATA', 'foreign-key-format');
  });
});

test.each(['', 'sesame'])('a file from private-keys-v1.d is named, with the password %j', async (password) => {
  home.generate(`Lev${password}`, { password });
  const folder = `${home.folder}/private-keys-v1.d`;
  const canonical = Buffer.from('(21:protected-private-key(3:ecc(5:curve7:Ed25519)(1:q2:\x01\xfe)))', 'latin1');
  for (const keys of [canonical, ...readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`))]) {
    await refusal(sop.sign('x', { keys }), 'BAD_DATA', 'foreign-key-format');
  }
});

test.each(['sesame\r\n', 'sesame \r\n', '\ufeffsesame\n', 'sesame\nfor the archive\n'])(
  'what GnuPG locked with the file %j opens with it',
  async (content) => {
    const message = home.gpg(['--passphrase-file', home.file(content), '--symmetric'], 'x');
    expect(text((await sop.decrypt(message, { passwords: Buffer.from(content) })).data)).toBe('x');
  },
);

test.each(['\r\r\n', '\r'])('cleartext whose lines end in %j is refused for that', async (end) => {
  const message = (await sop.inlineSign('one\ntwo', { keys: alice.key, as: 'clearsigned' })).replaceAll('\n', end);
  const error = await refusal(sop.inlineVerify(message, { certs: alice.cert }), 'BAD_DATA', 'cleartext-reformatted');
  expect(error.message).toContain('CR');
});
