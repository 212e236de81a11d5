// What is refused by name, and let in by one switch for one call.
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { at, gnupg, SHA1_BINDINGS } from '../support/gnupg.js';
import { day, refusal, text } from '../support/library.js';
import { blowfishLocked, keyWithoutFlags } from '../support/odd-keys.js';

const home = gnupg();
afterAll(home.close);
const { gpg } = home;
const command = workspace();

const SWITCHES = [
  'sha1-self-signatures',
  'missing-key-flags',
  'decrypt-with-signing-key',
  'legacy-ciphers',
  'weak-keys',
];
const partner = (source) => ({ label: 'partner', source });
const encryptTo = ({ fingerprint }, ...args) => gpg([...args, '--recipient', fingerprint, '--encrypt'], 'hello');
const signAs = ({ fingerprint }, ...args) => gpg([...args, '--local-user', fingerprint, '--detach-sign'], 'hello');

/** Asserts that `call` needs the switch `name`, that no other will do, and that it does not last. Returns the result. */
async function needs(name, call, { code, reason, ...blamed }) {
  const result = await call(name);
  for (const allow of [undefined, SWITCHES.filter((other) => other !== name)]) {
    const error = await refusal(call(allow), code, reason);
    expect([error.switches, error.message]).toEqual([[name], expect.stringContaining(name)]);
    expect({ label: error.label, fingerprint: error.fingerprint }).toEqual(blamed);
  }
  return result;
}

/** The same in the command. Returns standard output. */
function commandNeeds(name, args, input, exitCode, reason) {
  expect(command.refused(args, input, exitCode, reason)).toContain(`--allow=${name}`);
  return command.sop([...args, `--allow=${name}`], input);
}

const rsa = (bits, more) => ({ primary: [`rsa${bits}`, 'cert,sign'], subkeys: [[`rsa${bits}`, 'encr']], ...more });
const sha1Bound = home.generate('Sha1', rsa(2048, { args: SHA1_BINDINGS }));
const flagless = await keyWithoutFlags();
home.take(flagless.key);

describe.each([
  ['a SHA-1-bound key', 'sha1-self-signatures', 'sha1-self-signature', sha1Bound],
  ['a key that states no usage', 'missing-key-flags', 'missing-key-flags', flagless],
  ['RSA-1024', 'weak-keys', 'weak-key', home.generate('Rsa1024', rsa(1024))],
  [
    'DSA-1024',
    'weak-keys',
    'weak-key',
    home.generate('Dsa1024', { primary: ['dsa1024', 'cert,sign'], args: ['--cert-digest-algo', 'SHA256'] }),
  ],
])('%s needs %s', (_, name, reason, owner) => {
  const { key, cert, fingerprint } = owner;
  const blamed = { reason, label: 'partner', fingerprint };

  test('to be encrypted to', async () => {
    const encrypt = (allow) => sop.encrypt('hello', { certs: partner(cert), allow });
    const { ciphertext } = await needs(name, encrypt, { code: 'CERT_CANNOT_ENCRYPT', ...blamed });
    expect(text(gpg(['--decrypt'], ciphertext))).toBe('hello');
  });

  test('to verify', async () => {
    const signatures = signAs(owner, '--digest-algo', 'SHA256');
    const verify = (allow) => sop.verify('hello', { signatures, certs: partner(cert), allow });
    const { verifications } = await needs(name, verify, { code: 'NO_SIGNATURE', ...blamed });
    expect(verifications).toMatchObject([{ primaryKey: fingerprint }]);
  });

  test('to sign', async () => {
    const sign = (allow) => sop.inlineSign('hello', { keys: partner(key), allow });
    expect(text(gpg(['--decrypt'], await needs(name, sign, { code: 'KEY_CANNOT_SIGN', ...blamed })))).toBe('hello');
  });

  test('in the command', () => {
    const ciphertext = commandNeeds(name, ['encrypt', command.write('partner.cert', cert)], 'hello', 17, reason);
    expect(text(gpg(['--decrypt'], ciphertext))).toBe('hello');
  });
});

test('no other switch than its own lets in SHA-1 on data', async () => {
  const signatures = signAs(sha1Bound, '--digest-algo', 'SHA1');
  await refusal(
    sop.verify('hello', { signatures, certs: sha1Bound.cert, allow: SWITCHES }),
    'NO_SIGNATURE',
    'weak-hash',
  );
});

test('a weak subkey of a strong key needs weak-keys, and is the one that is named', async () => {
  const owner = home.generate('WeakSubkey', { subkeys: [['rsa1024', 'encr']] });
  const blamed = { reason: 'weak-key', label: 'partner', fingerprint: owner.subkeys[0] };
  const encrypt = (allow) => sop.encrypt('hello', { certs: partner(owner.cert), allow });
  await needs('weak-keys', encrypt, { code: 'CERT_CANNOT_ENCRYPT', ...blamed });
  const decrypt = (allow) => sop.decrypt(encryptTo(owner), { keys: partner(owner.key), allow });
  expect(text((await needs('weak-keys', decrypt, { code: 'CANNOT_DECRYPT', ...blamed })).data)).toBe('hello');
});

test('a message to a signing key needs decrypt-with-signing-key', async () => {
  const name = 'decrypt-with-signing-key';
  const owner = home.generate('Signing', { primary: ['rsa2048', 'cert,sign,encr'], subkeys: [] });
  const ciphertext = encryptTo(owner);
  // GnuPG will not make the sender's mistake, so the usage is taken away afterwards.
  home.edit(owner.fingerprint, ['change-usage', 'E', 'Q']);
  const { key, fingerprint } = home.exported(owner.fingerprint);
  const reason = 'encrypted-to-signing-key';
  const decrypt = (allow) => sop.decrypt(ciphertext, { keys: partner(key), allow });
  const { data } = await needs(name, decrypt, { code: 'CANNOT_DECRYPT', reason, label: 'partner', fingerprint });
  expect(text(data)).toBe('hello');
  expect(text(commandNeeds(name, ['decrypt', command.write('signing.key', key)], ciphertext, 29, reason))).toBe(
    'hello',
  );
});

describe.each(['3des', 'cast5', 'idea', 'blowfish'])('%s needs legacy-ciphers', (cipher) => {
  const owner = home.generate(cipher);
  const toPassword = gpg(['--cipher-algo', cipher, '--passphrase', 'pw', '--symmetric'], 'hello');

  test.each([
    ['a key', encryptTo(owner, '--cipher-algo', cipher), { keys: owner.key }],
    ['a password', toPassword, { passwords: 'pw' }],
  ])('under %s', async (_, ciphertext, secret) => {
    const decrypt = (allow) => sop.decrypt(ciphertext, { ...secret, allow });
    const expected = { code: 'CANNOT_DECRYPT', reason: 'legacy-cipher', label: 'ciphertext' };
    const opened = await needs('legacy-ciphers', decrypt, expected);
    expect([text(opened.data), opened.layers[0].cipher]).toEqual(['hello', cipher]);
    await expect(decrypt()).rejects.toThrow(cipher);
  });

  test('in the command', () => {
    const args = ['decrypt', `--with-password=${command.write('password', 'pw')}`];
    expect(text(commandNeeds('legacy-ciphers', args, toPassword, 29, 'legacy-cipher'))).toBe('hello');
  });
});

test('a key that is locked with Blowfish needs legacy-ciphers, and then its password', async () => {
  const { key, cert, fingerprint } = await blowfishLocked('pw');
  const keys = partner(key);
  const sign = (allow, keyPasswords = 'pw') => sop.inlineSign('hello', { keys, keyPasswords, allow });
  const expected = { code: 'KEY_IS_PROTECTED', reason: 'key-locked', label: 'partner', fingerprint };
  expect(text((await sop.inlineVerify(await needs('legacy-ciphers', sign, expected), { certs: cert })).data)).toBe(
    'hello',
  );
  await expect(sign()).rejects.toThrow('blowfish');
  await expect(sign('legacy-ciphers', 'wrong')).rejects.toMatchObject({ passwordTried: true });
});

test('a signature from before gpg --quick-set-expire needs renewed-keys', async () => {
  const before = home.generate('Renewed', { args: at(day('2020-01-01')), expires: '1y' });
  const signatures = signAs(before, ...at(day('2020-06-01')));
  gpg([...at(day('2020-12-01')), '--quick-set-expire', before.fingerprint, 'never']);
  const args = [
    'verify',
    command.write('old.sig', signatures),
    command.write('renewed', home.exported(before.fingerprint).cert),
  ];
  expect(text(commandNeeds('renewed-keys', args, 'hello', 3, 'signature-predates-certificate'))).toContain(
    '2020-06-01',
  );
});

test.each(['--sign', '--clearsign'])('SHA-1 in what gpg %s makes needs sha1-signatures', (form) => {
  const owner = home.generate(`Sha1${form}`, rsa(2048));
  const message = gpg(['--digest-algo', 'SHA1', '--local-user', owner.fingerprint, form], 'hello');
  const args = ['inline-verify', command.write('sha1.cert', owner.cert)];
  expect(text(commandNeeds('sha1-signatures', args, message, 3, 'weak-hash'))).toBe('hello');
});
