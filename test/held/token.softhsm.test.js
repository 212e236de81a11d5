// The adapter in examples/pkcs11, on a real SoftHSM token. The PINs are random, and reach the token in memory or by a pipe.
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openToken } from '../../examples/pkcs11/token.mjs';
import { ROOT } from '../support/command.js';
import { gnupg, listedPackets, validSignatures } from '../support/gnupg.js';
import { day, expectSameBytes, noise, refusal, text } from '../support/library.js';
import { softHsmPath } from '../support/machine.js';
import { ENTRIES } from '../support/streams.js';

const p11 = createRequire(join(ROOT, 'examples/pkcs11/token.mjs'))('pkcs11js');
const login = { library: softHsmPath, label: 'test token', pin: randomUUID() };
const data = noise(100_000);

const folder = mkdtempSync(join(tmpdir(), 'sop-token-'));
mkdirSync(join(folder, 'tokens'));
process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${join(folder, 'tokens')}\n`);
afterAll(() => rmSync(folder, { recursive: true }));

/** The token without the adapter. */
function directly(work) {
  const api = new p11.PKCS11(softHsmPath);
  api.C_Initialize();
  try {
    return work(api, api.C_GetSlotList(true)[0]);
  } finally {
    api.C_Finalize();
  }
}

function loggedIn(work) {
  return directly((api, slot) => {
    const session = api.C_OpenSession(slot, p11.CKF_SERIAL_SESSION | p11.CKF_RW_SESSION);
    api.C_Login(session, p11.CKU_USER, login.pin);
    return work(api, session);
  });
}

function opened() {
  const token = openToken(login);
  onTestFinished(() => token.close());
  return token;
}

beforeAll(() =>
  directly((api, slot) => {
    const officerPin = randomUUID();
    api.C_InitToken(slot, officerPin, login.label.padEnd(32));
    const session = api.C_OpenSession(slot, p11.CKF_SERIAL_SESSION | p11.CKF_RW_SESSION);
    api.C_Login(session, p11.CKU_SO, officerPin);
    api.C_InitPIN(session, login.pin);
  }),
);

describe.each([
  ['rsa3072', 'decrypt', 'CKA_PRIVATE_EXPONENT'],
  ['nistp256', 'agree', 'CKA_VALUE'],
])('%s keys in a token', (algorithm, operation, secretAttribute) => {
  const [SIGNING, DECRYPTION, OTHER] = ['signing', 'decryption', 'other'].map((name) => `${algorithm} ${name}`);
  const home = gnupg();
  afterAll(home.close);
  let cert;
  let fingerprint;

  // The token is closed again, so each test finds the keys as a later run of a program would.
  beforeAll(async () => {
    const token = openToken(login);
    try {
      await token.generateKey(SIGNING, { algorithm, usage: 'sign' });
      for (const label of [DECRYPTION, OTHER]) await token.generateKey(label, { algorithm, usage: 'decrypt' });
      const [primary, subkey] = await heldBy(token);
      cert = await sop.createCert({ userIds: 'Ann <ann@example.org>', primary, subkeys: [subkey] });
    } finally {
      await token.close();
    }
    fingerprint = home.take(cert);
  });

  const heldBy = (token) => Promise.all([token.signingKey(SIGNING), token.decryptionKey(DECRYPTION)]);
  const fromGnupg = (plaintext, to = ['--recipient', fingerprint]) => home.gpg([...to, '--encrypt'], plaintext);
  const signersOf = (result) => validSignatures(result).map(({ primaryKey }) => primaryKey);
  const signersFor = ({ signatures }) => signersOf(home.succeed(['--verify', home.file(signatures), '-'], data));

  async function load(held, entry = sop) {
    const keys = await entry.loadKeys(cert, { held });
    onTestFinished(() => keys.dispose());
    return keys;
  }

  test('cannot be read out of it', () =>
    loggedIn((api, session) => {
      for (const label of [SIGNING, DECRYPTION]) {
        api.C_FindObjectsInit(session, [
          { type: p11.CKA_CLASS, value: p11.CKO_PRIVATE_KEY },
          { type: p11.CKA_LABEL, value: label },
        ]);
        const key = api.C_FindObjects(session);
        api.C_FindObjectsFinal(session);
        const read = (name) => api.C_GetAttributeValue(session, key, [{ type: p11[name] }])[0].value;
        const flags = ['CKA_LOCAL', 'CKA_NEVER_EXTRACTABLE', 'CKA_ALWAYS_SENSITIVE'];
        expect(flags.map((name) => read(name)[0])).toEqual([1, 1, 1]);
        expect(() => read(secretAttribute)).toThrow('CKR_ATTRIBUTE_SENSITIVE');
      }
    }));

  test('have a certificate that GnuPG understands', () => {
    expect(home.show(fingerprint)).toMatchObject({
      usage: 'scESC',
      subkeys: [{ usage: 'e' }],
      userIds: [{ userId: 'Ann <ann@example.org>' }],
    });
  });

  describe.each(ENTRIES)('%s', (_, entry) => {
    test('sign for GnuPG', async () => {
      const keys = await load(await heldBy(opened()), entry);
      for (const hash of [undefined, 'sha384', 'sha512']) {
        expect(signersFor(await entry.sign(data, { keys, hash }))).toEqual([fingerprint]);
      }
      const cleartext = await entry.inlineSign('Dear Bob\n', { keys, as: 'clearsigned' });
      expect(signersOf(home.succeed(['--verify'], cleartext))).toEqual([fingerprint]);
    });

    test("decrypt GnuPG's message, to a named or a hidden recipient", async () => {
      const keys = await load(await heldBy(opened()), entry);
      for (const option of ['--recipient', '--hidden-recipient']) {
        expectSameBytes((await entry.decrypt(fromGnupg(data, [option, fingerprint]), { keys })).data, data);
      }
    });

    test('serve many calls at once', async () => {
      const keys = await load(await heldBy(opened()), entry);
      const letters = Array.from({ length: 20 }, (_, index) => `letter ${index}`);
      const roundTrip = async (letter) => {
        const { ciphertext } = await entry.encrypt(letter, { certs: cert, signWith: keys });
        return text((await entry.decrypt(ciphertext, { keys, verifyWith: cert })).data);
      };
      expect(await Promise.all(letters.map(roundTrip))).toEqual(letters);
    });

    test('fail alike on a damaged message, a wrong key and a closed token', async () => {
      const token = opened();
      const subkey = await token.decryptionKey(DECRYPTION);
      const asked = vi.spyOn(subkey, operation);
      const keys = await load([subkey], entry);
      const errors = [];
      const fails = async (message, using = keys) =>
        errors.push(await refusal(entry.decrypt(message, { keys: using }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged'));

      const message = fromGnupg('secret');
      const [{ length }] = listedPackets(home.run(['--list-packets'], message).stdout);
      const damagedAt = (offset) => message.map((byte, index) => (index === offset ? byte ^ 1 : byte));
      // The end of the encrypted session key, which the token is asked to open, and the end of the data.
      await fails(damagedAt(length - 1));
      await fails(damagedAt(message.length - 1));
      expect(asked).toHaveBeenCalledTimes(2);
      // Here P-256 has its ephemeral point. One that is off the curve must not reach the token.
      await fails(damagedAt(30));
      expect(asked).toHaveBeenCalledTimes(operation === 'agree' ? 2 : 3);

      // The right public key, with another private key of the token behind it.
      const other = await token.decryptionKey(OTHER);
      await fails(message, await load([{ ...other, publicKey: subkey.publicKey }], entry));
      // A message for that other key, which does not say whom it is for.
      const primary = await token.signingKey(SIGNING);
      const otherCert = await sop.createCert({ userIds: 'Bob', primary, subkeys: [other], now: day('2020-01-01') });
      await fails(fromGnupg('secret', ['--hidden-recipient-file', home.file(otherCert)]));

      expect(text((await entry.decrypt(message, { keys })).data)).toBe('secret');
      await token.close();
      await fails(message);

      expect(errors.filter((error) => 'cause' in error)).toEqual([]);
      // The recipients differ, and anyone can read those from the message.
      expect(new Set(errors.map((error) => error.message.split('; it is addressed')[0])).size).toBe(1);
    });
  });

  test('work in a version 6 certificate', async () => {
    const held = await heldBy(opened());
    const certs = await sop.createCert({ userIds: 'Ann', primary: held[0], subkeys: [held[1]], profile: 'rfc9580' });
    const keys = await sop.loadKeys(certs, { held });
    onTestFinished(() => keys.dispose());
    const publicKey = await openpgp.readKey({ armoredKey: certs });
    expect(publicKey.keyPacket.version).toBe(6);
    const message = await openpgp.createMessage({ binary: data });
    const signature = await openpgp.readSignature({ armoredSignature: (await sop.sign(data, { keys })).signatures });
    await openpgp.verify({ message, signature, verificationKeys: publicKey, expectSigned: true });
    const ciphertext = await openpgp.encrypt({ message, encryptionKeys: publicKey });
    expectSameBytes((await sop.decrypt(ciphertext, { keys })).data, data);
  });

  test('revoke their certificate for GnuPG', async () => {
    const other = gnupg();
    onTestFinished(other.close);
    other.take(cert);
    other.takeRevocation(await sop.revokeKey(await load(await heldBy(opened())), { standalone: true }));
    expect(other.show(fingerprint).validity).toBe('r');
  });

  test('sign nothing once the token is closed', async () => {
    const token = opened();
    const keys = await load(await heldBy(token));
    await token.close();
    await refusal(sop.sign(data, { keys }), 'HARDWARE_KEY_FAILURE', 'held-key-failed');
  });

  test('are refused for a certificate that does not have them', async () => {
    const held = [await opened().decryptionKey(OTHER)];
    await refusal(sop.loadKeys(cert, { held }), 'BAD_DATA', 'held-key-unmatched');
  });

  test('are given out only for their own usage', async () => {
    const token = opened();
    await expect(token.signingKey(DECRYPTION)).rejects.toThrow('does not have CKA_SIGN');
    await expect(token.decryptionKey(SIGNING)).rejects.toThrow(/does not have CKA_(DECRYPT|DERIVE)/);
  });
});

describe('the adapter', () => {
  // One message in 256 or so has such a number, and a token wants as many bytes as the modulus has.
  test('decrypts an RSA ciphertext that has lost its leading zero', async () => {
    const token = opened();
    await token.generateKey('short signing', { algorithm: 'nistp256', usage: 'sign' });
    await token.generateKey('short', { algorithm: 'rsa2048', usage: 'decrypt' });
    const [primary, subkey] = [await token.signingKey('short signing'), await token.decryptionKey('short')];
    const cert = await sop.createCert({ userIds: 'Short', primary, subkeys: [subkey] });
    const keys = await sop.loadKeys(cert, { held: [subkey] });
    onTestFinished(() => keys.dispose());
    const encryptionKeys = await openpgp.readKey({ armoredKey: cert });
    const isShort = async (armoredMessage) =>
      (await openpgp.readMessage({ armoredMessage })).packets[0].encrypted.c.length < 256;
    let ciphertext;
    do ciphertext = await openpgp.encrypt({ message: await openpgp.createMessage({ text: 'secret' }), encryptionKeys });
    while (!(await isShort(ciphertext)));
    expect(text((await sop.decrypt(ciphertext, { keys })).data)).toBe('secret');
  });

  test('names a wrong PIN, token or label, and recovers', async () => {
    expect(() => openToken({ ...login, pin: 'not the PIN' })).toThrow('CKR_PIN_INCORRECT');
    expect(() => openToken({ ...login, label: 'absent' })).toThrow('there is no token labelled "absent"');
    const token = opened();
    expect(() => openToken(login)).toThrow('CKR_CRYPTOKI_ALREADY_INITIALIZED');
    await expect(token.signingKey('absent')).rejects.toThrow('there is no private key labelled "absent"');
    const kind = { algorithm: 'nistp256', usage: 'sign' };
    await expect(token.generateKey('once', { ...kind, algorithm: 'ed448' })).rejects.toThrow('ed448 is not supported');
    await token.generateKey('once', kind);
    await expect(token.generateKey('once', kind)).rejects.toThrow('the label "once" is in use');
  });

  test("finds another tool's key that has no ID, and refuses one on another curve", async () => {
    const curves = { 'bare P-256': '06082a8648ce3d030107', 'bare P-384': '06052b81040022' };
    loggedIn((api, session) => {
      for (const [label, curve] of Object.entries(curves)) {
        const common = [
          { type: p11.CKA_TOKEN, value: true },
          { type: p11.CKA_LABEL, value: label },
        ];
        const shape = { type: p11.CKA_EC_PARAMS, value: Buffer.from(curve, 'hex') };
        api.C_GenerateKeyPair(session, { mechanism: p11.CKM_EC_KEY_PAIR_GEN }, [...common, shape], common);
      }
    });
    const token = opened();
    const cert = await sop.createCert({ userIds: 'Bare', primary: await token.signingKey('bare P-256') });
    expect(await sop.inspectCerts(cert)).toMatchObject([{ canSign: true, canEncrypt: false }]);
    await expect(token.signingKey('bare P-384')).rejects.toThrow('the key "bare P-384" is neither RSA nor P-256');
  });

  test('runs the tour', () => {
    const args = [join(ROOT, 'examples/pkcs11-tour.mjs'), login.library, login.label];
    expect(spawnSync(process.execPath, args, { input: `${login.pin}\n`, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^pay 100, signed by [0-9A-F]{40}\n$/),
      stderr: '',
    });
  });
});

test('a token that says it is write-protected gets a read-only session', () => {
  const { prototype } = p11.PKCS11;
  const { C_GetTokenInfo } = prototype;
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(prototype, 'C_GetTokenInfo').mockImplementation(function (slot) {
    return { ...C_GetTokenInfo.call(this, slot), flags: p11.CKF_WRITE_PROTECTED };
  });
  const openSession = vi.spyOn(prototype, 'C_OpenSession');
  opened();
  expect(openSession.mock.calls.map(([, flags]) => flags)).toEqual([p11.CKF_SERIAL_SESSION]);
});
