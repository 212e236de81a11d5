import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { gnupg, statusOf, validSignatures } from '../support/gnupg.js';
import { expectSameBytes, MiB, noise, person, refusal, text } from '../support/library.js';

const home = gnupg();
afterAll(home.close);
const { gpg } = home;
const command = workspace();

const theirs = {
  Curve25519: home.generate('Curve'),
  RSA: home.generate('Rsa', { primary: ['rsa2048', 'cert,sign'], subkeys: [['rsa2048', 'encr']] }),
};
const ours = { Curve25519: await person('Ours'), RSA: await person('OursRsa', { profile: 'rfc4880' }) };
for (const { key } of Object.values(ours)) home.take(key);

const data = noise(50_000);
const LETTER = '- a dash\nFrom me\n\nto Zoë\n';
const signers = (verifications) => verifications.map(({ primaryKey, mode }) => [primaryKey, mode]);

describe.each([
  ["GnuPG's Curve25519", theirs.Curve25519],
  ["GnuPG's RSA", theirs.RSA],
  ['our Curve25519', ours.Curve25519],
  ['our RSA', ours.RSA],
])('with %s key', (_, { key, cert, fingerprint }) => {
  const asSigner = ['--local-user', fingerprint];

  test('GnuPG decrypts and verifies our message', async () => {
    const { ciphertext, sessionKey } = await sop.encrypt(data, { certs: cert, signWith: key, returnSessionKey: true });
    const opened = home.succeed(['--show-session-key', '--decrypt'], ciphertext);
    expectSameBytes(opened.stdout, data);
    expect(signers(validSignatures(opened))).toEqual([[fingerprint, 'binary']]);
    expect(statusOf(opened, 'SESSION_KEY')).toEqual([sessionKey]);
  });

  test("we decrypt and verify GnuPG's message", async () => {
    const ciphertext = gpg([...asSigner, '--sign', '--recipient', fingerprint, '--encrypt'], data);
    const opened = await sop.decrypt(ciphertext, { keys: key, verifyWith: cert });
    expectSameBytes(opened.data, data);
    expect(opened.verifications).toMatchObject(validSignatures(home.succeed(['--decrypt'], ciphertext)));
  });

  test.each(['binary', 'text'])('detached %s signatures cross both ways', async (as) => {
    const { signatures } = await sop.sign(LETTER, { keys: key, as });
    const verify = ['--verify', home.file(signatures), '-'];
    expect(signers(validSignatures(home.succeed(verify, LETTER)))).toEqual([[fingerprint, as]]);
    expect(statusOf(home.run(verify, `${LETTER}!`), 'BADSIG')).toBeDefined();

    const made = gpg([...asSigner, as === 'text' ? '--textmode' : '--no-textmode', '--detach-sign'], LETTER);
    const { verifications } = await sop.verify(LETTER, { signatures: made, certs: cert });
    expect(signers(verifications)).toEqual([[fingerprint, as]]);
    await refusal(sop.verify(`${LETTER}!`, { signatures: made, certs: cert }), 'NO_SIGNATURE', 'bad-signature');
  });

  test('inline signatures cross both ways', async () => {
    const opened = home.succeed(['--decrypt'], await sop.inlineSign(data, { keys: key }));
    expectSameBytes(opened.stdout, data);
    expect(signers(validSignatures(opened))).toEqual([[fingerprint, 'binary']]);
    expectSameBytes((await sop.inlineVerify(gpg([...asSigner, '--sign'], data), { certs: cert })).data, data);
  });

  test('cleartext signatures cross both ways', async () => {
    const opened = home.succeed(['--decrypt'], await sop.inlineSign(LETTER, { keys: key, as: 'clearsigned' }));
    // GnuPG prints the line end before the signature, which is no part of the signed text.
    expect(text(opened.stdout)).toBe(`${LETTER}\n`);
    expect(signers(validSignatures(opened))).toEqual([[fingerprint, 'text']]);
    const verified = await sop.inlineVerify(gpg([...asSigner, '--clearsign'], LETTER), { certs: cert });
    expect([text(verified.data), signers(verified.verifications)]).toEqual([LETTER.trimEnd(), [[fingerprint, 'text']]]);
  });
});

describe('a text signature inside a message', () => {
  const { key, cert, fingerprint } = ours.Curve25519;
  // GnuPG hashes the text as it is stored, so it takes no other line ends. See docs/interop.md.
  const lines = 'one\r\ntwo\r\n';

  test.each([
    ['inline-signed', () => sop.inlineSign(lines, { keys: key, as: 'text' })],
    ['encrypted', async () => (await sop.encrypt(lines, { certs: cert, signWith: key, as: 'text' })).ciphertext],
  ])('verifies in GnuPG when %s by us', async (_, make) => {
    expect(signers(validSignatures(home.succeed(['--decrypt'], await make())))).toEqual([[fingerprint, 'text']]);
  });

  test('comes from GnuPG as it stored it, with CRLF', async () => {
    const message = gpg(['--local-user', fingerprint, '--textmode', '--sign'], 'one\ntwo\n');
    const verified = await sop.inlineVerify(message, { certs: cert });
    expect([text(verified.data), signers(verified.verifications)]).toEqual([lines, [[fingerprint, 'text']]]);
  });
});

describe('line ends in signed text, where GnuPG and Sequoia differ', () => {
  const { key: keys, cert: certs, fingerprint } = theirs.Curve25519;
  const [keyFile, certFile] = [command.write('key', keys), command.write('cert', certs)];
  const MIXED = 'one\ntwo \r\nthree\rfour\n';

  test.each([
    ['inlineSign', (crlf) => sop.inlineSign(MIXED, { keys, as: 'text', crlf })],
    ['encrypt', async (crlf) => (await sop.encrypt(MIXED, { certs, signWith: keys, as: 'text', crlf })).ciphertext],
    [
      'sop inline-sign',
      (crlf) => command.sop(['inline-sign', '--as=text', ...(crlf ? ['--crlf'] : []), keyFile], MIXED),
    ],
    [
      'sop encrypt',
      (crlf) =>
        command.sop(['encrypt', '--as=text', ...(crlf ? ['--crlf'] : []), `--sign-with=${keyFile}`, certFile], MIXED),
    ],
  ])('GnuPG takes the text signature of %s with crlf, and calls it BAD without', async (_, write) => {
    expect(statusOf(home.run(['--decrypt'], await write(true)), 'GOODSIG')).toBeDefined();
    expect(statusOf(home.run(['--decrypt'], await write(false)), 'BADSIG')).toBeDefined();
  });

  test.each([
    ['--detach-sign', (signatures, data) => sop.verify(data, { signatures, certs })],
    ['--clearsign', (message) => sop.inlineVerify(message, { certs })],
    ['--sign', (message) => sop.inlineVerify(message, { certs })],
  ])('a lone CR is named when it spoils what gpg --textmode %s made', async (form, verify) => {
    const data = 'one\rtwo\n';
    const error = await refusal(
      verify(gpg(['--local-user', fingerprint, '--textmode', form], data), data),
      'NO_SIGNATURE',
      'bad-signature',
    );
    expect([error.message, error.signatures[0].message]).toEqual(Array(2).fill(expect.stringMatching(/\bCR\b/)));
  });
});

test.each(['correct horse', 'pässwörd 🔑'])('messages under the password "%s" cross both ways', async (password) => {
  const { ciphertext } = await sop.encrypt(data, { passwords: password });
  expectSameBytes(gpg(['--passphrase', password, '--decrypt'], ciphertext), data);
  const made = gpg(['--passphrase', password, '--symmetric'], data);
  expectSameBytes((await sop.decrypt(made, { passwords: password })).data, data);
  await refusal(sop.decrypt(made, { passwords: 'another' }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
});

test('locked keys cross both ways', async () => {
  const locked = home.generate('Locked', { password: 'theirs' });
  const toTheirs = gpg(['--recipient', locked.fingerprint, '--encrypt'], 'hello');
  await refusal(sop.decrypt(toTheirs, { keys: locked.key, keyPasswords: 'no' }), 'KEY_IS_PROTECTED', 'key-locked');
  expect(text((await sop.decrypt(toTheirs, { keys: locked.key, keyPasswords: 'theirs' })).data)).toBe('hello');

  const { key, cert } = await person('OursLocked', { keyPassword: 'ours' });
  home.take(key);
  const { ciphertext } = await sop.encrypt('hello', { certs: cert });
  expect(home.run(['--passphrase', 'no', '--decrypt'], ciphertext).stderr).toContain('Bad passphrase');
  expect(text(gpg(['--passphrase', 'ours', '--decrypt'], ciphertext))).toBe('hello');
});

test.each([
  ['binary', ['--no-armor']],
  ['armored', []],
])('12 MiB go from the command to GnuPG and back, %s', (_, form) => {
  const large = noise(12 * MiB + 3);
  const [us, them] = [ours.Curve25519, theirs.RSA];
  const [ourKey, theirCert] = [command.write('our.key', us.key), command.write('their.cert', them.cert)];

  const sent = command.sop(['encrypt', ...form, `--sign-with=${ourKey}`, theirCert], large);
  const opened = home.succeed(['--decrypt'], sent);
  expect(signers(validSignatures(opened))).toEqual([[us.fingerprint, 'binary']]);

  const reply = ['--local-user', them.fingerprint, '--sign', '--recipient', us.fingerprint, '--encrypt'];
  const returned = gpg(['--armor', ...form, ...reply], opened.stdout);
  const report = `verifications${form}`;
  const decrypt = ['decrypt', `--verify-with=${theirCert}`, `--verifications-out=${report}`, ourKey];
  expectSameBytes(command.sop(decrypt, returned), large);
  expect(text(command.read(report))).toContain(`${them.fingerprint} ${them.fingerprint} mode:binary`);
});
