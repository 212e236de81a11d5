import * as sop from 'sop-wasm';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { workspace } from '../support/command.js';
import { at, gnupg, SHA1_BINDINGS, statusOf, validSignatures } from '../support/gnupg.js';
import { day, person, refusal, text } from '../support/library.js';

const home = gnupg();
afterAll(home.close);
const command = workspace();

const LONG_AGO = day('2020-01-01');
const FUTURE = day('2080-06-01');

/** Another user's GnuPG, which has taken in each of `versions` in turn. */
function partner(...versions) {
  const other = gnupg();
  onTestFinished(other.close);
  const [fingerprint] = versions.map(other.take);
  return { ...other, shown: other.show(fingerprint) };
}

const isRevoked = ({ validity }) => validity === 'r';

describe.each([
  ['our key', () => person('Ann')],
  ['our key, made long ago', () => person('Ann', { now: LONG_AGO })],
  ["GnuPG's Curve25519 key", () => home.generate('Ann', { args: ['--yes'], expires: '1y' })],
  [
    "GnuPG's locked RSA key, made long ago",
    () => ({
      keyPasswords: 'pw',
      ...home.generate('Ann', {
        primary: ['rsa2048', 'cert,sign'],
        subkeys: [['rsa2048', 'encr']],
        password: 'pw',
        args: ['--yes', ...at(LONG_AGO)],
      }),
    }),
  ],
])('GnuPG shows, on %s,', async (_, make) => {
  const { key, cert, fingerprint, keyPasswords } = await make();
  const ANN = 'Ann <ann@example.org>';
  const WORK = 'Ann at wörk <ann@example.com>';
  const edit = (current, changes) => sop.editKey(current, { keyPasswords, ...changes });
  // The partner already has the first certificate, so each edit must win over it.
  const partnerWith = async (...keys) => partner(cert, ...(await Promise.all(keys.map((one) => sop.extractCert(one)))));
  const expiries = ({ shown }) => [shown, ...shown.subkeys].map(({ expires }) => expires);

  test('an expiry that was set, and then lifted', async () => {
    const expiring = await edit(key, { expires: FUTURE });
    expect(new Set(expiries(await partnerWith(expiring)).map(Number))).toEqual(new Set([Number(FUTURE)]));
    expect(new Set(expiries(await partnerWith(expiring, await edit(expiring, { expires: null }))))).toEqual(
      new Set([null]),
    );
  });

  test('a User ID that was added, made primary, and revoked', async () => {
    const userIds = async (...keys) =>
      (await partnerWith(...keys)).shown.userIds.map((one) => [one.userId, isRevoked(one)]);
    const added = await edit(key, { addUserIds: WORK });
    expect(await userIds(added)).toEqual([
      [ANN, false],
      [WORK, false],
    ]);
    const promoted = await edit(added, { primaryUserId: WORK });
    expect(await userIds(added, promoted)).toEqual([
      [WORK, false],
      [ANN, false],
    ]);
    expect(await userIds(promoted, await edit(promoted, { revokeUserIds: WORK }))).toEqual([
      [ANN, false],
      [WORK, true],
    ]);
  });

  test('a revoked subkey, and uses the new ones', async () => {
    const [{ subkeys }] = await sop.inspectCerts(cert);
    const old = subkeys.filter(({ usage }) => usage.includes('encrypt-storage')).map((one) => one.fingerprint);
    const edited = await edit(key, { revokeSubkeys: old, addSubkeys: ['encrypt', 'sign'] });
    const other = await partnerWith(edited);
    expect(other.shown.subkeys.filter(isRevoked).map((one) => one.fingerprint)).toEqual(old);
    expect(other.shown.subkeys).toHaveLength(subkeys.length + 2);

    const ciphertext = other.gpg(['--recipient', fingerprint, '--encrypt'], 'hello');
    await refusal(sop.decrypt(ciphertext, { keys: key, keyPasswords }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
    expect(text((await sop.decrypt(ciphertext, { keys: edited, keyPasswords })).data)).toBe('hello');
    const signed = await sop.inlineSign('hello', { keys: edited, keyPasswords });
    const [{ signingKey, primaryKey }] = validSignatures(other.succeed(['--verify'], signed));
    expect(primaryKey).toBe(fingerprint);
    expect([fingerprint, ...subkeys.map((one) => one.fingerprint)]).not.toContain(signingKey);
  });

  test.each([
    [undefined, '0x00'],
    ['superseded', '0x01'],
    ['compromised', '0x02'],
    ['retired', '0x03'],
  ])('a revocation with the reason %s', async (reason, code) => {
    const other = partner(cert, await sop.revokeKey(key, { keyPasswords, reason }));
    expect(isRevoked(other.shown)).toBe(true);
    expect(text(other.gpg(['--list-packets'], other.gpg(['--export'])))).toContain(`revocation reason ${code}`);
    expect(statusOf(other.run(['--recipient', fingerprint, '--encrypt'], 'x'), 'INV_RECP')).toBeDefined();
  });
});

describe('updateKey', () => {
  const preferences = (other) => {
    const listing = text(
      other.gpg(['--with-colons', '--command-fd', '0', '--edit-key', other.shown.fingerprint], 'q\n'),
    );
    return /^uid:(?:[^:]*:){11}([^,:]*)/m.exec(listing)[1].trim().split(' ');
  };
  const updated = async (key, options) => sop.extractCert(await sop.updateKey(key, options));

  test("strips GnuPG's weak preferences, and keeps the rest in order", async () => {
    const args = ['--default-preference-list', 'AES256 CAST5 AES 3DES SHA512 SHA1 SHA256 RIPEMD160 ZLIB ZIP'];
    const { key, cert } = home.generate('Weak', { args });
    expect(preferences(partner(cert))).toEqual(['S9', 'S3', 'S7', 'S2', 'H10', 'H2', 'H8', 'H3', 'Z2', 'Z1']);
    expect(preferences(partner(cert, await updated(key)))).toEqual(['S9', 'S7', 'H10', 'H8', 'Z2', 'Z1']);
  });

  test('extends an expired key, so that GnuPG encrypts to it again', async () => {
    const { key, cert, fingerprint } = home.generate('Expired', { args: at(LONG_AGO), expires: '1y' });
    expect(partner(cert).shown.validity).toBe('e');
    const renewed = await sop.updateKey(key);
    const other = partner(cert, await sop.extractCert(renewed));
    expect(Number(other.shown.expires)).toBeGreaterThan(Date.now());
    const ciphertext = other.gpg(['--recipient', fingerprint, '--encrypt'], 'hello');
    expect(text((await sop.decrypt(ciphertext, { keys: renewed })).data)).toBe('hello');
  });

  test('binds a SHA-1-bound key anew, if that is allowed', async () => {
    const { key, fingerprint, subkeys } = home.generate('Sha1', {
      primary: ['rsa2048', 'cert'],
      subkeys: [
        ['rsa2048', 'encr'],
        ['rsa2048', 'sign'],
      ],
      args: [...at(LONG_AGO), ...SHA1_BINDINGS],
    });
    expect(await refusal(sop.updateKey(key), 'PRIMARY_KEY_BAD', 'sha1-self-signature')).toMatchObject({ fingerprint });
    const renewed = await sop.updateKey(key, { allow: 'sha1-self-signatures' });
    const [info] = await sop.inspectCerts(renewed);
    expect(info).toMatchObject({ canSign: true, canEncrypt: true, problems: [] });
    expect(info.subkeys.map((one) => one.fingerprint).sort()).toEqual(subkeys.toSorted());

    const other = partner(await sop.extractCert(renewed));
    const signed = await sop.inlineSign('hello', { keys: renewed });
    expect(validSignatures(other.succeed(['--weak-digest', 'SHA1', '--verify'], signed))).toMatchObject([
      { signingKey: subkeys[1] },
    ]);
  });
});

describe("GnuPG's revocation certificate", () => {
  const { cert, fingerprint } = home.generate('Lost');
  const revocation = home.revocationOf(fingerprint);
  const signatures = home.gpg(['--local-user', fingerprint, '--detach-sign'], 'hello');

  test.each([
    ['after the certificate', [cert, revocation]],
    ['before it', [revocation, cert]],
    ['in the same file', cert + revocation],
  ])('takes effect when given %s', async (_, certs) => {
    const error = await refusal(sop.encrypt('x', { certs }), 'CERT_CANNOT_ENCRYPT', 'key-revoked');
    expect(error.fingerprint).toBe(fingerprint);
    await refusal(sop.verify('hello', { signatures, certs }), 'NO_SIGNATURE', 'key-revoked');
    expect(await sop.inspectCerts(certs)).toMatchObject([{ fingerprint, revoked: true }]);
  });

  test('is merged in', async () => {
    expect(isRevoked(partner(await sop.mergeCerts(cert, { updates: revocation })).shown)).toBe(true);
  });

  test('takes effect in the command', () => {
    const files = [command.write('lost.cert', cert), command.write('lost.rev', revocation)];
    expect(command.refused(['encrypt', ...files], 'x', 17, 'key-revoked')).toContain(fingerprint);
  });

  test('does nothing to another certificate', async () => {
    const other = await person('Other');
    expect(await sop.mergeCerts(other.cert, { updates: revocation })).toBe(other.cert);
  });
});
