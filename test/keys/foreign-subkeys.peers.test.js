// A key to which GnuPG has added a subkey that we cannot use. GnuPG must still be able to use that subkey afterwards.
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { gnupg } from '../support/gnupg.js';
import { person, refusal } from '../support/library.js';

const home = gnupg();
afterAll(home.close);

const { key: plain, fingerprint } = await person('Alice');
const quietly = ['--pinentry-mode=loopback', '--passphrase='];
home.gpg([...quietly, '--import', home.file(plain)]);
home.gpg([...quietly, '--quick-add-key', fingerprint, 'brainpoolP256r1', 'encr']);
const exported = home.gpg([...quietly, '--export-secret-keys', fingerprint]);
const locked = await sop.changeKeyPassword(exported, { newKeyPassword: 'old' });

const curves = async (certs) => (await sop.inspectCerts(certs))[0].subkeys.map(({ curve }) => curve);
const brainpool = (await sop.inspectCerts(exported))[0].subkeys.at(-1);

describe.each([
  ['its bytes', async () => [locked, 'old']],
  ['a handle', async () => [await sop.loadKeys(locked, { keyPasswords: 'old' })]],
])('from %s', (_, load) => {
  test('it is extracted, revoked, merged and edited with the subkey in it', async () => {
    const [key, keyPasswords] = await load();
    const cert = await sop.extractCert(key);
    const outputs = [
      cert,
      await sop.revokeKey(key, { keyPasswords }),
      await sop.mergeKeys(key, { updates: cert }),
      await sop.minimizeCerts(key),
      await sop.editKey(key, { keyPasswords, addUserIds: 'Another' }),
    ];
    for (const output of outputs) expect(await curves(output)).toContain(brainpool.curve);
    expect(await sop.inspectCerts(cert)).toMatchObject([{ secret: false, canEncrypt: true, warnings: [] }]);
  });

  test('its password is removed, and GnuPG decrypts with the subkey', async () => {
    const [key, oldKeyPasswords] = await load();
    const other = gnupg();
    try {
      other.gpg([...quietly, '--import', other.file(await sop.changeKeyPassword(key, { oldKeyPasswords }))]);
      const message = home.gpg(['--trust-model=always', '-r', `${brainpool.fingerprint}!`, '-eo-', home.file('hello')]);
      expect(String(other.gpg([...quietly, '--decrypt', other.file(message)]))).toBe('hello');
    } finally {
      other.close();
    }
  });
});

test('a backup with a contact in it loads as the key alone', async () => {
  const contact = await person('Bob');
  const keys = await sop.loadKeys(locked + contact.cert, { keyPasswords: 'old' });
  expect((await sop.inspectCerts(keys)).map((info) => info.fingerprint)).toEqual([fingerprint]);
  const { signatures } = await sop.sign('x', { keys: contact.key });
  await refusal(sop.verify('x', { signatures, certs: keys }), 'NO_SIGNATURE', 'unknown-signer');
});
