// GnuPG and OpenPGP.js accept each kind of key that we make, its standalone revocation and its minimal certificate.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { at, gnupg, validSignatures } from '../support/gnupg.js';
import { day, expectSameBytes, noise, person, refusal } from '../support/library.js';

const data = noise(10_000);
const [ANN, WORK, OLD] = ['Ann <ann@example.org>', 'Ann <ann@example.com>', 'Ann <ann@example.net>'];
const PASSWORD = 'sesame';

/** OpenPGP.js's description of the primary key and of the encryption subkey. */
const rsa = (bits) => Array(2).fill({ algorithm: 'rsaEncryptSign', bits });
const nist = (curve) => ['ecdsa', 'ecdh'].map((algorithm) => ({ algorithm, curve }));
const KINDS = [
  ...[4, 6].flatMap((version) => [
    ...[2048, 3072, 4096].map((bits) => [`rsa${bits}`, version, rsa(bits)]),
    ...[256, 384, 521].map((bits) => [`nistp${bits}`, version, nist(`nistP${bits}`)]),
    ['ed448', version, [{ algorithm: 'ed448' }, { algorithm: 'x448' }]],
  ]),
  [
    'ed25519',
    4,
    [
      { algorithm: 'eddsaLegacy', curve: 'ed25519Legacy' },
      { algorithm: 'ecdh', curve: 'curve25519Legacy' },
    ],
  ],
  ['ed25519', 6, [{ algorithm: 'ed25519' }, { algorithm: 'x25519' }]],
];

/** A new GnuPG home, which has imported each of `inputs` in turn. */
function gnupgWith(...inputs) {
  const home = gnupg();
  onTestFinished(home.close);
  for (const input of inputs) home.succeed(['--passphrase', PASSWORD, '--import'], input);
  return home;
}

const readKey = (armoredKey) => openpgp.readKey({ armoredKey });
const signersIn = ({ verifications }) => verifications.map(({ primaryKey }) => primaryKey);

/** With `cert` alone, GnuPG verifies what `key` signs, and encrypts what it decrypts. */
async function expectGnupgToCorrespond({ key, cert, fingerprint }) {
  const home = gnupgWith(cert);
  const { signatures } = await sop.sign(data, { keys: key });
  const verified = home.succeed(['--verify', home.file(signatures), '-'], data);
  expect(validSignatures(verified)).toMatchObject([{ primaryKey: fingerprint }]);
  const message = home.gpg(['--recipient', fingerprint, '--encrypt'], data);
  expectSameBytes((await sop.decrypt(message, { keys: key })).data, data);
}

/** The same of OpenPGP.js, which throws under `expectSigned` unless a signature is good. */
async function expectOpenpgpjsToCorrespond({ key, cert }) {
  const [publicKey, message] = [await readKey(cert), await openpgp.createMessage({ binary: data })];
  const signature = await openpgp.readSignature({ armoredSignature: (await sop.sign(data, { keys: key })).signatures });
  await openpgp.verify({ message, signature, verificationKeys: publicKey, expectSigned: true });
  const ciphertext = await openpgp.encrypt({ message, encryptionKeys: publicKey });
  expectSameBytes((await sop.decrypt(ciphertext, { keys: key })).data, data);
}

/** `revocation`, merged into `key`, revokes it and leaves its secrets working. */
async function expectToRevoke({ key, cert }, revocation) {
  const { ciphertext } = await sop.encrypt(data, { certs: cert });
  const revoked = await sop.mergeKeys(key, { updates: revocation });
  await refusal(sop.sign(data, { keys: revoked }), 'KEY_CANNOT_SIGN', 'key-revoked');
  await refusal(sop.encrypt(data, { certs: await sop.extractCert(revoked) }), 'CERT_CANNOT_ENCRYPT', 'key-revoked');
  expectSameBytes((await sop.decrypt(ciphertext, { keys: revoked })).data, data);
}

describe.each(KINDS)('our %s key of version %i', (algorithm, version, described) => {
  // GnuPG 2.2 reads neither version 6 nor the Ed448 of RFC 9580.
  const gnupgHasIt = version === 4 && algorithm !== 'ed448';
  let ann;
  let locked;
  let minimal;
  let revocation;

  beforeAll(async () => {
    ann = await person('Ann', { algorithm, profile: version === 6 ? 'rfc9580' : 'default' });
    locked = await sop.changeKeyPassword(ann.key, { newKeyPassword: PASSWORD });
    minimal = await sop.minimizeCerts(await sop.editKey(ann.key, { addUserIds: WORK }), { userIds: WORK });
    revocation = await sop.revokeKey(ann.key, { standalone: true, reason: 'compromised', message: 'Left in a café' });
  });

  test('is what was asked for, as OpenPGP.js sees it', async () => {
    const key = await readKey(ann.key);
    await key.validate();
    expect(key.getFingerprint().toUpperCase()).toBe(ann.fingerprint);
    expect(new Set(key.getKeys().map(({ keyPacket }) => keyPacket.version))).toEqual(new Set([version]));
    expect([key, await key.getEncryptionKey()].map((one) => one.getAlgorithmInfo())).toEqual(described);
  });

  test('OpenPGP.js verifies its signature, and encrypts to it', () => expectOpenpgpjsToCorrespond(ann));

  test('OpenPGP.js unlocks it, and signs and decrypts with it', async () => {
    const privateKey = await openpgp.decryptKey({ privateKey: await readKey(locked), passphrase: PASSWORD });
    const message = await openpgp.createMessage({ binary: data });
    const signatures = await openpgp.sign({ message, signingKeys: privateKey, detached: true });
    expect(signersIn(await sop.verify(data, { signatures, certs: ann.cert }))).toEqual([ann.fingerprint]);
    const { ciphertext } = await sop.encrypt(data, { certs: ann.cert });
    const ours = await openpgp.readMessage({ armoredMessage: ciphertext });
    expectSameBytes(
      (await openpgp.decrypt({ message: ours, decryptionKeys: privateKey, format: 'binary' })).data,
      data,
    );
  });

  test('OpenPGP.js uses its minimal certificate', async () => {
    expect((await readKey(minimal)).getUserIDs()).toEqual([WORK]);
    await expectOpenpgpjsToCorrespond({ ...ann, cert: minimal });
  });

  test('OpenPGP.js applies its standalone revocation', async () => {
    const key = await readKey(ann.cert);
    const { publicKey } = await openpgp.revokeKey({ key, revocationCertificate: revocation, format: 'object' });
    expect([await key.isRevoked(), await publicKey.isRevoked()]).toEqual([false, true]);
    expect(publicKey.revocationSignatures).toMatchObject([
      {
        reasonForRevocationFlag: openpgp.enums.reasonForRevocation.keyCompromised,
        reasonForRevocationString: 'Left in a café',
      },
    ]);
  });

  test("we apply OpenPGP.js's standalone revocation of it", async () => {
    const { privateKey } = await openpgp.revokeKey({ key: await readKey(ann.key), format: 'object' });
    await expectToRevoke(ann, await privateKey.getRevocationCertificate());
  });

  if (!gnupgHasIt) return;

  test('GnuPG verifies its signature, and encrypts to it', () => expectGnupgToCorrespond(ann));

  test.each(['unlocked', 'locked'])('GnuPG imports it %s, and signs and decrypts with it', async (state) => {
    const home = gnupgWith(state === 'locked' ? locked : ann.key);
    const gpg = (args, input) => home.gpg(['--passphrase', PASSWORD, ...args], input);
    const signatures = gpg(['--detach-sign'], data);
    expect(signersIn(await sop.verify(data, { signatures, certs: ann.cert }))).toEqual([ann.fingerprint]);
    expectSameBytes(gpg(['--decrypt'], (await sop.encrypt(data, { certs: ann.cert })).ciphertext), data);
  });

  test('GnuPG uses its minimal certificate', async () => {
    expect(gnupgWith(minimal).show(ann.fingerprint).userIds).toMatchObject([{ userId: WORK }]);
    await expectGnupgToCorrespond({ ...ann, cert: minimal });
  });

  test('GnuPG applies its standalone revocation', () => {
    const home = gnupgWith(ann.cert);
    expect(home.show(ann.fingerprint).validity).not.toBe('r');
    home.takeRevocation(revocation);
    expect(home.show(ann.fingerprint).validity).toBe('r');
    expect(String(home.gpg(['--list-packets'], revocation))).toContain('revocation reason 0x02 (Left in a caf');
  });
});

describe("mergeKeys applies a peer's revocation to the peer's own key:", () => {
  test.each([
    ['Curve25519', {}],
    ['RSA', { primary: ['rsa2048', 'cert,sign'], subkeys: [['rsa2048', 'encr']] }],
  ])('the one that GnuPG stores for %s', (_, kind) => {
    const home = gnupgWith();
    const ann = home.generate('Ann', kind);
    return expectToRevoke(ann, home.revocationOf(ann.fingerprint));
  });

  test("the one from GnuPG's --generate-revocation", () => {
    const home = gnupgWith();
    const ann = home.generate('Ann');
    // It asks whether to go on, for a reason, for lines of text, and whether all is right.
    const args = ['--no-batch', '--command-fd', '0', '--generate-revocation', ann.fingerprint];
    return expectToRevoke(ann, home.gpg(args, 'y\n1\nStolen\n\ny\n'));
  });

  test.each([
    [4, {}],
    [6, { type: 'curve25519', config: { v6Keys: true } }],
  ])('the one that OpenPGP.js makes with a key of version %i', async (_, kind) => {
    const made = await openpgp.generateKey({ userIDs: { name: 'Ann' }, ...kind });
    await expectToRevoke({ key: made.privateKey, cert: made.publicKey }, made.revocationCertificate);
  });
});

describe.each([
  ['our key', () => person('Ann', { now: day('2020-01-01') })],
  ["GnuPG's key", () => gnupgWith().generate('Ann', { args: at(day('2020-01-01')) })],
])('the minimal certificate of %s, after years of changes,', (_, make) => {
  const EXPIRES = day('2080-06-01');

  /** It has old self-signatures, a revoked User ID, a revoked subkey and somebody's certification. */
  async function wornKey() {
    const { key: first, fingerprint } = await make();
    const oldSubkey = (await (await readKey(first)).getEncryptionKey()).getFingerprint().toUpperCase();
    let key = first;
    for (const changes of [
      { now: day('2021-01-01'), addUserIds: [WORK, OLD], expires: day('2024-01-01') },
      { now: day('2022-01-01'), addSubkeys: ['encrypt', 'sign'], revokeSubkeys: oldSubkey, revokeUserIds: OLD },
      { now: day('2023-01-01'), primaryUserId: WORK, expires: EXPIRES },
    ]) {
      key = await sop.editKey(key, changes);
    }
    const cert = await sop.certifyUserId(await sop.extractCert(key), { keys: (await person('Bob')).key, userIds: ANN });
    const minimal = await sop.minimizeCerts(cert);
    expect(minimal.length).toBeLessThan(cert.length);
    return { key, cert, minimal, fingerprint, oldSubkey };
  }

  test('tells GnuPG what the whole one does', async () => {
    const { key, cert, minimal, fingerprint, oldSubkey } = await wornKey();
    const [whole, shown] = [cert, minimal].map((one) => gnupgWith(one).show(fingerprint));
    const ordered = ({ userIds: [primary, ...others], subkeys, ...rest }) => ({
      ...rest,
      userIds: [primary, new Set(others)],
      subkeys: new Set(subkeys),
    });
    expect(ordered(shown)).toEqual(ordered(whole));
    expect(shown.expires).toEqual(EXPIRES);
    expect(shown.userIds[0].userId).toBe(WORK);
    expect([...shown.userIds, ...shown.subkeys].filter(({ validity }) => validity === 'r')).toMatchObject([
      { userId: OLD },
      { fingerprint: oldSubkey },
    ]);
    await expectGnupgToCorrespond({ key, cert: minimal, fingerprint });
  });

  test('tells OpenPGP.js what the whole one does', async () => {
    const { key, minimal, oldSubkey } = await wornKey();
    const read = await readKey(minimal);
    expect(await read.getExpirationTime()).toEqual(EXPIRES);
    expect((await read.getPrimaryUser()).user.userID.userID).toBe(WORK);
    await expect(read.users.find(({ userID }) => userID.userID === OLD).verify()).rejects.toThrow(/revoked/);
    const subkey = read.subkeys.find((one) => one.getFingerprint().toUpperCase() === oldSubkey);
    await expect(subkey.verify()).rejects.toThrow(/revoked/);
    await expectOpenpgpjsToCorrespond({ key, cert: minimal });
  });

  test('is still revoked for both, once the key is', async () => {
    const { key, fingerprint } = await wornKey();
    const minimal = await sop.minimizeCerts(await sop.revokeKey(key), { userIds: WORK });
    expect(gnupgWith(minimal).show(fingerprint).validity).toBe('r');
    expect(await (await readKey(minimal)).isRevoked()).toBe(true);
  });
});
