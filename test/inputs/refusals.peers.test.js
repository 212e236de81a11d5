// What is refused by name, with no way in.
import { generateKeyPairSync } from 'node:crypto';
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { packet } from '../support/forge.js';
import { at, gnupg } from '../support/gnupg.js';
import { inVersion } from '../support/handmade.js';
import { day, join, noise, recordingSink, refusal, text, utf8 } from '../support/library.js';
import { split } from '../support/tamper.js';

const home = gnupg();
afterAll(home.close);
const { gpg } = home;
const command = workspace();

const [bob, carol] = ['Bob', 'Carol'].map((name) => home.generate(name));
const bobKey = command.write('bob.key', bob.key);
const bobCert = command.write('bob.cert', bob.cert);
const given = (source) => ({ label: 'given', source });
const encryptTo = ({ fingerprint }, ...args) => gpg([...args, '--recipient', fingerprint, '--encrypt'], 'hello');
const signAs = ({ fingerprint }, ...args) => gpg(['--local-user', fingerprint, ...args], 'hello');

describe.each([
  ['brainpoolP256r1', 'brainpoolP256r1'],
  ['brainpoolP512r1', 'brainpoolP512r1'],
  ['secp256k1', 'secp256k1'],
  ['elgamal', 'elg1024'],
])('%s', (name, algorithm) => {
  async function isNamed(promise, fingerprint) {
    const error = await refusal(promise, 'UNSUPPORTED_ASYMMETRIC_ALGO', 'unsupported-algorithm');
    expect(error).toMatchObject({ label: 'given', fingerprint, message: expect.stringContaining(name) });
  }

  test('is named in an encryption subkey, whose recipient is not dropped', async () => {
    const owner = home.generate(`Sub-${name}`, { subkeys: [[algorithm, 'encr']] });
    await isNamed(sop.encrypt('x', { certs: [bob.cert, given(owner.cert)] }), owner.subkeys[0]);
    await isNamed(sop.decrypt(encryptTo(owner), { keys: given(owner.key) }), owner.subkeys[0]);
    const args = ['encrypt', bobCert, command.write('odd.cert', owner.cert)];
    expect(command.refused(args, 'x', 13, 'unsupported-algorithm')).toContain(owner.subkeys[0]);
  });

  if (name === 'elgamal') return;
  test('is named in a primary key', async () => {
    const owner = home.generate(`Primary-${name}`, { primary: [algorithm, 'cert,sign'] });
    await isNamed(sop.encrypt('x', { certs: given(owner.cert) }), owner.fingerprint);
    await isNamed(sop.sign('x', { keys: given(owner.key) }), owner.fingerprint);
    const verifying = sop.verify('hello', { signatures: signAs(owner, '--detach-sign'), certs: given(owner.cert) });
    await isNamed(verifying, owner.fingerprint);
  });
});

test('a version 5 key is named', async () => {
  const { body, fingerprint } = inVersion(5, (await split(bob.cert))[0]);
  const cert = join(packet(6, body), packet(13, utf8('Five')));
  const encrypting = sop.encrypt('x', { certs: [carol.cert, given(cert)] });
  const error = await refusal(encrypting, 'UNSUPPORTED_ASYMMETRIC_ALGO', 'unsupported-version');
  expect(error).toMatchObject({ label: 'given', fingerprint, message: expect.stringMatching(/version 5|v5/) });
  command.refused(['encrypt', command.write('five.cert', cert)], 'x', 13, 'unsupported-version');
});

describe('decrypt', () => {
  test('refuses a message with no integrity protection', async () => {
    const toKey = encryptTo(bob, '--rfc2440', '--cipher-algo', 'AES256');
    const toPassword = gpg(['--rfc2440', '--cipher-algo', 'CAST5', '--passphrase', 'pw', '--symmetric'], 'hello');
    for (const ciphertext of [toKey, toPassword]) {
      const decrypting = sop.decrypt(ciphertext, { keys: bob.key, passwords: 'pw', allow: 'legacy-ciphers' });
      await refusal(decrypting, 'BAD_DATA', 'no-integrity-protection');
    }
    command.refused(['decrypt', bobKey], toKey, 41, 'no-integrity-protection');
  });

  test.each(['--sign', '--clearsign', '--store'])('refuses what gpg %s makes, as it is not encrypted', async (form) => {
    await refusal(sop.decrypt(signAs(bob, form), { keys: bob.key, verifyWith: bob.cert }), 'BAD_DATA', 'not-encrypted');
    command.refused(['decrypt', bobKey], signAs(bob, form), 41, 'not-encrypted');
  });

  test.each(['none', 'zlib', 'bzip2'])('does not tell damage from a wrong key (compression: %s)', async (algorithm) => {
    const to = ['--compress-algo', algorithm, '--recipient', bob.fingerprint, '--encrypt'];
    const ciphertext = gpg(to, join(noise(2000), new Uint8Array(2000)));
    const { message } = await refusal(
      sop.decrypt(ciphertext, { keys: carol.key }),
      'CANNOT_DECRYPT',
      'wrong-key-or-damaged',
    );
    const body = (await sop.readPacketPile(ciphertext)).children[1].offset + 4;
    for (let index = ciphertext.length - 1; index >= body; index -= index < body + 60 ? 1 : 23) {
      for (const damaged of [ciphertext.with(index, ciphertext[index] ^ 4), ciphertext.subarray(0, index)]) {
        const sink = recordingSink();
        const error = await sop.decrypt(damaged, { keys: bob.key, output: sink.stream }).catch((thrown) => thrown);
        expect([error.code, error.message, sink.size], `at ${index}`).toEqual(['CANNOT_DECRYPT', message, 0]);
      }
    }
    command.refused(['decrypt', bobKey], ciphertext.subarray(0, -1), 29, 'wrong-key-or-damaged');
  });
});

test.each([
  ['a certificate', gpg(['--export', bob.fingerprint]), (source) => sop.encrypt('x', { certs: given(source) })],
  ['a key', gpg(['--export-secret-keys', bob.fingerprint]), (source) => sop.sign('x', { keys: given(source) })],
  ['a message', encryptTo(bob), (source) => sop.decrypt(source, { keys: bob.key })],
  [
    'a signature',
    signAs(bob, '--detach-sign'),
    (source) => sop.verify('hello', { signatures: given(source), certs: bob.cert }),
  ],
])('%s that was read as text is refused as such', async (_, bytes, use) => {
  await use(bytes);
  await refusal(use(text(bytes)), 'BAD_DATA', 'binary-read-as-text');
});

describe('the wrong kind of file', () => {
  const pem = (type, half) => generateKeyPairSync('ed25519')[half].export({ type, format: 'pem' });
  const filler = Buffer.from(noise(51)).toString('base64');
  const sshKey = `-----BEGIN OPENSSH PRIVATE KEY-----\n${filler}\n-----END OPENSSH PRIVATE KEY-----\n`;

  test.each([
    ['a certificate', bob.cert, 'expected-key'],
    ['an SSH key', sshKey, 'foreign-key-format'],
    ['a PEM key', pem('pkcs8', 'privateKey'), 'foreign-key-format'],
    ['an empty file', '', 'empty-input'],
  ])('is refused where a key is needed: %s', async (_, source, reason) => {
    const keys = given(source);
    for (const call of [() => sop.sign('x', { keys }), () => sop.decrypt(encryptTo(bob), { keys })]) {
      const error = await refusal(call(), 'BAD_DATA', reason);
      expect(error.label).toBe('given');
    }
    expect(command.refused(['sign', command.write('wrong.key', source)], 'x', 41, reason)).toContain('wrong.key');
  });

  test.each([
    ['a key', bob.key, 'expected-certificate'],
    ['an SSH public key', gpg(['--export-ssh-key', `${bob.fingerprint}!`]), 'foreign-key-format'],
    ['a PEM key', pem('spki', 'publicKey'), 'foreign-key-format'],
    ['an empty file', '', 'empty-input'],
  ])('is refused where a certificate is needed: %s', async (_, source, reason) => {
    const error = await refusal(sop.encrypt('x', { certs: given(source) }), 'BAD_DATA', reason);
    expect(error.label).toBe('given');
  });
});

test('a signature from before a renewal in GnuPG verifies only with the older certificate', async () => {
  const before = home.generate('Renewed', { args: at(day('2020-01-01')), expires: '1y' });
  const signatures = signAs(before, ...at(day('2020-06-01')), '--detach-sign');
  gpg([...at(day('2020-12-01')), '--quick-set-expire', before.fingerprint, 'never']);
  const { cert } = home.exported(before.fingerprint);

  const reason = 'signature-predates-certificate';
  const error = await refusal(sop.verify('hello', { signatures, certs: cert }), 'NO_SIGNATURE', reason);
  expect(error.message).toContain(before.fingerprint);
  expect((await sop.verify('hello', { signatures, certs: [cert, before.cert] })).verifications).toHaveLength(1);

  const args = ['verify', command.write('old.sig', signatures), command.write('renewed.cert', cert)];
  command.refused(args, 'hello', 3, reason);
  expect(text(command.sop([...args, command.write('old.cert', before.cert)], 'hello'))).toContain(before.fingerprint);
});

test.each([
  ['after', (quoted) => `Here is mine:\n${bob.cert}\nCarol wrote:\n${quoted}`],
  ['before', (quoted) => `Carol wrote:\n${quoted}\nHere is mine:\n${bob.cert}`],
  ['more deeply than', (quoted) => `${bob.cert}${quoted}`.replace(/^(?=.|\n)/gm, '> ')],
])('a certificate quoted %s another does not become a recipient', async (_, compose) => {
  const mail = compose(carol.cert.replace(/^(?=.|\n)/gm, '> '));
  const error = await refusal(sop.encrypt('x', { certs: given(mail) }), 'BAD_DATA', 'ambiguous-quoting');
  expect(error.label).toBe('given');
  command.refused(['encrypt', command.write('mail.txt', mail)], 'x', 41, 'ambiguous-quoting');
});

describe('more than a message', () => {
  const decrypt = (source) => sop.decrypt(source, { keys: bob.key });
  const inlineVerify = (source) => sop.inlineVerify(source, { certs: bob.cert });
  const signed = signAs(bob, '-z0', '--sign');
  const userId = Uint8Array.of(0xcd, 1, 0x61);

  test.each([
    ['encrypted', encryptTo(bob), decrypt],
    ['encrypted and armored', encryptTo(bob, '--armor'), decrypt],
    ['signed', signed, inlineVerify],
    ['signed and compressed', signAs(bob, '--sign'), inlineVerify],
    ['signed and armored', signAs(bob, '--armor', '--sign'), inlineVerify],
    ['cleartext-signed', signAs(bob, '--clearsign'), inlineVerify],
  ])('is refused: two messages, %s', async (_, message, read) => {
    expect(text((await read(message)).data)).toBe('hello');
    await refusal(read(join(message, message)), 'BAD_DATA', 'multiple-messages');
  });

  test.each([
    ['a User ID after a signed message', join(signed, userId), inlineVerify, 'malformed-message'],
    [
      'a certificate after a signed message',
      join(signed, gpg(['--export', bob.fingerprint])),
      inlineVerify,
      'malformed-message',
    ],
    ['a User ID after an encrypted message', join(encryptTo(bob), userId), decrypt, 'malformed-message'],
    [
      'unsigned data after a signed message',
      join(signed, signAs(bob, '-z0', '--store')),
      inlineVerify,
      'multiple-messages',
    ],
    [
      'unsigned data before a signed message',
      join(signAs(bob, '-z0', '--store'), signed),
      inlineVerify,
      'multiple-messages',
    ],
    [
      'plain data after an encrypted message',
      join(encryptTo(bob), signAs(bob, '--store')),
      decrypt,
      'multiple-messages',
    ],
  ])('is refused: %s', async (_, source, read, reason) => {
    await refusal(read(source), 'BAD_DATA', reason);
  });

  test('is refused by the command', () => {
    command.refused(['inline-verify', bobCert], join(signed, signed), 41, 'multiple-messages');
  });
});

test.each([
  ['a signed message', signAs(bob, '--sign')],
  ['a cleartext-signed message', signAs(bob, '--clearsign')],
  ['a signature and data', join(signAs(bob, '--detach-sign'), signAs(bob, '-z0', '--store'))],
  ['a certificate', bob.cert],
])('%s is no detached signature', async (_, source) => {
  const verifying = sop.verify('hello', { signatures: given(source), certs: bob.cert });
  expect((await refusal(verifying, 'BAD_DATA', 'expected-signatures')).label).toBe('given');
  command.refused(['verify', command.write('not.sig', source), bobCert], 'hello', 41, 'expected-signatures');
});

test.each([
  ['Comment', text(signAs(bob, '--clearsign')).replace('\nHash:', '\nComment: pay Mallory\nHash:')],
  ['NotDashEscaped', signAs(bob, '--not-dash-escaped', '--clearsign')],
])('the cleartext header %s is named', async (header, message) => {
  const error = await refusal(sop.inlineVerify(message, { certs: bob.cert }), 'BAD_DATA', 'cleartext-header');
  expect(error.message).toContain(header);
  expect(command.refused(['inline-verify', bobCert], message, 41, 'cleartext-header')).toContain(header);
});
