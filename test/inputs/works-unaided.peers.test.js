// What other programs write, and needs no option here.
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { at, gnupg, listedPackets, SHA1_BINDINGS } from '../support/gnupg.js';
import { day, expectSameBytes, join, noise, person, refusal, text } from '../support/library.js';
import { rnpHome } from '../support/rnp.js';

const home = gnupg();
const rnp = rnpHome();
afterAll(home.close);
afterAll(rnp.close);
const { gpg } = home;
const command = workspace();

const [bob, carol] = ['Bob', 'Carol'].map((name) => home.generate(name));
const data = join(noise(70_000), new Uint8Array(70_000));
const encryptTo = ({ fingerprint }, ...args) => gpg([...args, '--recipient', fingerprint, '--encrypt'], data);
const signAs = ({ fingerprint }, ...args) => gpg([...args, '--local-user', fingerprint, '--detach-sign'], data);

test.each(['zip', 'zlib', 'bzip2'])('%s compression', async (algorithm) => {
  const signing = ['--compress-algo', algorithm, '--local-user', carol.fingerprint, '--sign'];
  const ciphertext = encryptTo(bob, ...signing);
  const opened = await sop.decrypt(ciphertext, { keys: bob.key, verifyWith: carol.cert });
  expectSameBytes(opened.data, data);
  expect(opened.layers).toMatchObject([{ type: 'encrypt' }, { type: 'compress', algorithm }, { type: 'sign' }]);
  expectSameBytes((await sop.inlineVerify(gpg(signing, data), { certs: carol.cert })).data, data);
  expectSameBytes(command.sop(['decrypt', command.write('bob.key', bob.key)], ciphertext), data);
});

test('partial body lengths', async () => {
  const ciphertext = encryptTo(bob, '-z0');
  const unsized = listedPackets(gpg(['--list-packets'], ciphertext)).filter(({ length }) => length === undefined);
  expect(unsized.map(({ tagNumber }) => tagNumber)).toEqual([18, 11]);
  expectSameBytes((await sop.decrypt(ciphertext, { keys: bob.key })).data, data);
});

test('a hidden recipient', async () => {
  const ciphertext = encryptTo(bob, '--throw-keyids');
  expect((await sop.inspectMessage(ciphertext)).recipients).toEqual(['0000000000000000']);
  expectSameBytes((await sop.decrypt(ciphertext, { keys: [carol.key, bob.key] })).data, data);
  await refusal(sop.decrypt(ciphertext, { keys: carol.key }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
});

describe.each([
  ['unlocked', ''],
  ['locked', 'pw'],
])('a primary key that is a stub, with %s subkeys,', (secret, password) => {
  const subkeys = [
    ['cv25519', 'encr'],
    ['ed25519', 'sign'],
  ];
  const owner = home.generate(`Offline-${secret}`, { subkeys, password });
  const keys = gpg(['--passphrase', password, '--export-secret-subkeys', owner.fingerprint]);
  const keyPasswords = password || undefined;

  test('decrypts and signs', async () => {
    expect(await sop.inspectCerts(keys)).toMatchObject([
      { primaryKey: { secret: 'stub' }, subkeys: [{ secret }, { secret }] },
    ]);
    expectSameBytes((await sop.decrypt(encryptTo(owner), { keys, keyPasswords })).data, data);
    const { signatures } = await sop.sign(data, { keys, keyPasswords });
    expect((await sop.verify(data, { signatures, certs: owner.cert })).verifications).toMatchObject([
      { signingKey: owner.subkeys[1] },
    ]);
  });

  test('takes a new password, and stays a stub that GnuPG reads', async () => {
    const changed = await sop.changeKeyPassword(keys, { oldKeyPasswords: keyPasswords, newKeyPassword: 'new' });
    expect(text(gpg(['--list-packets'], changed))).toContain('gnu-dummy');
    expectSameBytes((await sop.decrypt(encryptTo(owner), { keys: changed, keyPasswords: 'new' })).data, data);
  });

  test('is not taken for a wrong password', async () => {
    const revoking = sop.revokeKey({ label: 'laptop', source: keys }, { keyPasswords });
    expect(await refusal(revoking, 'KEY_CANNOT_CERTIFY', 'secret-missing')).toMatchObject({
      label: 'laptop',
      fingerprint: owner.fingerprint,
    });
  });
});

test('several passwords, of which any opens the message', async () => {
  const asked = ['--pass-fd', '0', '--symmetric', '--passwords', '3', rnp.file(data)];
  const ciphertext = rnp.rnp(asked, 'first\nsecond\nthird\n');
  expect((await sop.inspectMessage(ciphertext)).passwords).toHaveLength(3);
  for (const passwords of ['first', 'second', ['wrong', 'third']])
    expectSameBytes((await sop.decrypt(ciphertext, { passwords })).data, data);
});

test('a password and a key, of which either opens the message', async () => {
  const ciphertext = encryptTo(bob, '--passphrase', 'pw', '--symmetric');
  for (const secrets of [{ keys: bob.key }, { passwords: 'pw' }, { keys: carol.key, passwords: 'pw' }])
    expectSameBytes((await sop.decrypt(ciphertext, secrets)).data, data);
});

const [MADE, USED, ENDED] = ['2020-01-01', '2020-06-01', '2021-06-01'].map(day);

/** The numbers are those of GnuPG's menu of reasons. */
function revoked(owner, reason) {
  home.edit(owner.fingerprint, ['revkey', 'y', reason, '', 'y'], at(ENDED));
  return home.exported(owner.fingerprint);
}

test.each([
  ['expired', { expires: '1y' }, 'key-expired', (owner) => owner],
  ['revoked', {}, 'key-revoked', (owner) => revoked(owner, 1)],
  [
    'SHA-1-bound',
    { primary: ['rsa2048', 'cert'], args: [...at(MADE), ...SHA1_BINDINGS] },
    'sha1-self-signature',
    (owner) => owner,
  ],
])("old mail to one's own %s key", async (name, options, reason, age) => {
  const owner = home.generate(name, { args: at(MADE), ...options });
  const ciphertext = encryptTo(owner, ...at(USED));
  const { key, cert } = age(owner);
  await refusal(sop.encrypt('new mail', { certs: cert }), 'CERT_CANNOT_ENCRYPT', reason);
  expectSameBytes((await sop.decrypt(ciphertext, { keys: key })).data, data);
  expectSameBytes(command.sop(['decrypt', command.write('old.key', key)], ciphertext), data);
});

describe('a signature', () => {
  test.each([
    ['expired', { expires: '1y' }, (owner) => owner],
    ['was superseded', {}, (owner) => revoked(owner, 2)],
    ['was retired', {}, (owner) => revoked(owner, 3)],
  ])('made before its key %s is good', async (name, options, age) => {
    const owner = home.generate(`Signer-${name.replace(' ', '-')}`, { args: at(MADE), ...options });
    const signatures = signAs(owner, ...at(USED));
    const { cert } = age(owner);
    expect(await sop.inspectCerts(cert)).toMatchObject([{ canSign: false }]);
    expect((await sop.verify(data, { signatures, certs: cert })).verifications).toMatchObject([{ created: USED }]);
  });

  test('is voided by a later hard revocation', async () => {
    const owner = home.generate('Compromised', { args: at(MADE) });
    const signatures = signAs(owner, ...at(USED));
    await refusal(sop.verify(data, { signatures, certs: revoked(owner, 1).cert }), 'NO_SIGNATURE', 'key-revoked');
  });

  test('from a clock a few minutes ahead is good, but not from one a day ahead', async () => {
    const ahead = (minutes) => ({ signatures: signAs(bob, ...at(Date.now() + minutes * 60_000)), certs: bob.cert });
    expect((await sop.verify(data, ahead(10))).verifications).toHaveLength(1);
    await refusal(sop.verify(data, ahead(24 * 60)), 'NO_SIGNATURE', 'signature-outside-window');
  });
});

test('a new key serves a partner whose clock is a little behind', async () => {
  const behind = at(Date.now() - 30_000);
  const { key, cert, fingerprint } = await person('New');
  gpg([...behind, '--import'], cert);
  expectSameBytes((await sop.decrypt(encryptTo({ fingerprint }, ...behind), { keys: key })).data, data);
});
