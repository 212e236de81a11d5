// What the command tells someone who has only `sop help` to read.
import * as library from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { primary, rsaKey } from '../support/handmade.js';
import { person } from '../support/library.js';

const { sop, refused, run, write } = workspace();
const [alice, bob] = [await person('Alice'), await person('Bob')];
write('alice.key', alice.key);
write('alice.cert', alice.cert);
write('bob.cert', bob.cert);
const subcommands = [...String(sop(['help'])).matchAll(/^ {2}([a-z-]+) {2,}(?!Print this)[A-Z]/gm)].map(
  ([, name]) => name,
);

test.each([
  ['encrpyt', 69, 'unknown-subcommand', 'encrypt'],
  ['help genrate-key', 69, 'unknown-subcommand', 'generate-key'],
  ['--decrypt', 37, 'unknown-option', 'decrypt'],
  ['encrypt --with-pasword=pw', 37, 'unknown-option', '--with-password'],
  ['sign --as=txet alice.key', 37, 'invalid-option', 'text'],
  ['sign --allow=weak-key alice.key', 37, 'invalid-option', 'weak-keys'],
])('sop %s is answered with what was meant', (line, exitCode, reason, meant) => {
  expect(refused(line.split(' '), '', exitCode, reason)).toContain(`did you mean '${meant}'?`);
});

test.each([
  ['encrypt --armor bob.cert', 'armored already'],
  ['encrypt -r bob', 'the file of a certificate'],
  ['decrypt -o plain alice.key', 'put > before'],
  ['extract-cert alice.key', 'put < before'],
])('sop %s is told our way to do it', (line, advice) => {
  const message = refused(line.split(' '), '', 37, 'unknown-option');
  expect([message.includes(advice), message.includes('did you mean')], message).toEqual([true, false]);
});

test('only data or a message is sent to standard input, and never a key', () => {
  write('letter', sop(['encrypt', 'alice.cert'], 'x'));
  expect(refused(['decrypt', 'alice.key', 'letter'], '', 41, 'expected-key')).toContain('put < before');
  expect(refused(['encrypt', 'alice.key'], 'x', 41, 'expected-certificate')).not.toContain('put < before');
});

test('decrypt says with --debug why a signature does not count', () => {
  const message = sop(['encrypt', '--sign-with=alice.key', 'alice.cert'], 'x');
  const { status, stderr } = run(
    ['decrypt', '--debug', '--verify-with=bob.cert', '--verifications-out=none', 'alice.key'],
    message,
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('not made by any of the certificates')]);
});

test('a word that is like no subcommand gets no guess', () => {
  expect(refused(['xyzzy'], '', 69, 'unknown-subcommand')).not.toContain('did you mean');
});

test('--version is the version', () => {
  for (const flag of ['--version', '-V']) expect(String(sop([flag]))).toBe(String(sop(['version'])));
});

test('without arguments, the subcommands are listed once', () => {
  expect(refused([], '', 19, 'missing-argument').match(/change-key-password/g)).toHaveLength(1);
});

test.each(['', ...subcommands])('the help of "sop %s" fits 80 columns, and says which arguments are files', (name) => {
  const [long, short] = [
    ['help', name],
    [name, '-h'],
  ].map((args) => String(sop(args.filter(Boolean))));
  expect(`${long}${short}`.split('\n').filter((line) => line.length > 80)).toEqual([]);
  // A command line that had been wrapped would not run.
  const example = long.split('Example:\n')[1].replaceAll('\\\n', '').trimEnd().split('\n');
  expect(example.filter((line) => !line.startsWith('  sop '))).toEqual([]);
  const entries = long
    .split('\n\n')
    .filter((entry) => /[<[](PASSWORD_FILE|KEYS|CERTS|SESSIONKEY|SIGNATURES)[>\]]/.test(entry));
  expect(entries.filter((entry) => !entry.startsWith('Usage') && !/\bfiles?\b/i.test(entry))).toEqual([]);
});

test.each([
  ['encrypt', '--with-password'],
  ['generate-key', '--with-key-password'],
  ['change-key-password', '--old-key-password'],
])('%s %s says that its file is missing, and does not print the name', (subcommand, flag) => {
  const message = refused([subcommand, `${flag}=hunter2`], '', 61, 'input-missing');
  expect(message).toContain(`${flag}: there is no such file; give the name of a file that holds the password, not`);
  expect(message).not.toContain('hunter2');
});

test('a refusal names flags and subcommands, where the library’s names options and functions', async () => {
  const weak = primary(rsaKey({ bits: 1024 }), { hash: 'sha1', usage: 15 });
  const locked = primary(rsaKey(), { secret: 'pw' });
  const signed = sop(['inline-sign', 'alice.key'], 'x');
  const { ciphertext } = await library.encrypt('x', { certs: alice.cert });
  const cases = [
    [['encrypt', write('weak.cert', weak)], 'x', () => library.encrypt('x', { certs: weak })],
    [['sign', write('locked.key', locked)], 'x', () => library.sign('x', { keys: locked })],
    [['decrypt', 'alice.key'], signed, () => library.decrypt(signed, { keys: alice.key })],
    [['encrypt', 'alice.key'], 'x', () => library.encrypt('x', { certs: alice.key })],
    [
      ['decrypt', '--limit=recipients=0', 'alice.key'],
      ciphertext,
      () => library.decrypt(ciphertext, { keys: alice.key, limits: { recipients: 0 } }),
    ],
  ];
  const [flags, options] = [/--[a-z]|sop [a-z]+-/, /allow: |limits\.|\b[a-z]+[A-Z][a-z]+/];
  for (const [args, input, call] of cases) {
    const [{ stderr }, { message }] = [run(args, input), await call().catch((error) => error)];
    expect([flags.test(stderr), options.test(stderr)], stderr).toEqual([true, false]);
    expect([flags.test(message), options.test(message)], message).toEqual([false, true]);
  }
  const [, switches] = run(['encrypt', 'weak.cert'], 'x').stderr.match(/pass (\S+)/);
  expect(String(sop(['encrypt', switches, 'weak.cert'], 'x'))).toContain('BEGIN PGP MESSAGE');
});

describe('inspect', () => {
  write('alice.rev', sop(['revoke-key', '--standalone', '--reason=retired', '--message=moved'], alice.key));
  write('message', sop(['encrypt', 'bob.cert'], 'x'));

  test('knows a revocation certificate', () => {
    const expected = `^Revocation certificate\n +revokes +${alice.fingerprint} .not verified.\n +reason +retired .soft. moved\n`;
    expect(String(sop(['inspect', 'alice.rev']))).toMatch(new RegExp(expected));
    expect(JSON.parse(sop(['inspect', '--json', 'alice.rev']))).toMatchObject({
      encrypted: false,
      signers: [alice.fingerprint],
      revocations: [{ issuer: alice.fingerprint, reason: 'retired', message: 'moved' }],
    });
  });

  test('takes several files, and applies a revocation among them', () => {
    const files = ['alice.cert', 'message', 'bob.cert', 'alice.rev'];
    const listed = [...String(sop(['inspect', ...files])).matchAll(/^ +file +(.*)/gm)].map(([, name]) => name);
    expect(listed.toSorted()).toEqual(files.toSorted());
    expect(JSON.parse(sop(['inspect', '--json', ...files]))).toMatchObject([
      { fingerprint: alice.fingerprint, revoked: true },
      { fingerprint: bob.fingerprint, revoked: false },
      { file: 'message', encrypted: true },
      { file: 'alice.rev', revocations: [{ hard: false }] },
    ]);
    expect(String(sop(['inspect', '--packets', 'message', 'alice.rev']))).toMatch(
      /^message:\npkesk.*^alice.rev:\nsignature/ms,
    );
    expect(refused(['inspect', 'alice.cert', write('junk', 'junk\n')], '', 41, 'not-openpgp')).toContain('junk: ');
  });
});
