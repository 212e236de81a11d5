import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import * as library from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { SOP, workspace } from '../support/command.js';
import { packet } from '../support/forge.js';
import { day, expectSameBytes, MiB, noise } from '../support/library.js';

const { sop, refused, run, bash, write, read, path, folder, spawn: runProgram } = workspace();
const key = write('key', sop(['generate-key', 'Zoë <zoe@example.org>']));
const cert = write('cert', sop(['extract-cert'], read(key)));
const password = write('password', 'hunter2\n');
const ciphertext = sop(['encrypt', `--sign-with=${key}`, cert], 'hello');
const signature = write('signature', sop(['sign', key], 'hello'));
const withEnv = (variables) => ({ env: { ...process.env, ...variables } });

describe('exit codes', async () => {
  write('expired.key', await library.generateKey({ now: day('2020-01-01'), expires: day('2021-01-01') }));
  write('expired.cert', sop(['extract-cert'], read('expired.key')));
  write('locked.key', sop(['generate-key', '--with-key-password', password]));
  write('revoked.cert', sop(['revoke-key'], read(key)));
  write('v5.cert', packet(6, [5, 0, 0, 0, 1, 27, 0, 0, 0, 32], new Uint8Array(32)));
  write('binary', Uint8Array.of(0xff));
  write('@ENV:TWIN', '');
  const revokedKey = sop(['update-key', '--merge-certs=revoked.cert'], read(key));

  test.each([
    [1, 'limit-exceeded', `decrypt --limit=recipients=0 ${key}`, ciphertext],
    [1, 'io-error', `decrypt --session-key-out=no/such/folder ${key}`, ciphertext],
    [3, 'bad-signature', `verify ${signature} ${cert}`, 'hullo'],
    [3, 'signature-outside-window', `verify --not-after=2020-01-01 ${signature} ${cert}`, 'hello'],
    [13, 'unsupported-version', 'encrypt v5.cert'],
    [17, 'key-expired', 'encrypt expired.cert'],
    [19, 'missing-argument', ''],
    [19, 'missing-argument', 'encrypt'],
    [19, 'missing-argument', 'decrypt', ciphertext],
    [19, 'missing-argument', `verify ${signature}`],
    [19, 'missing-argument', 'inline-detach'],
    [19, 'missing-argument', `certify-userid ${key}`],
    [23, 'incomplete-verification', `decrypt --verify-with=${cert} ${key}`, ciphertext],
    [23, 'incomplete-verification', `decrypt --verifications-out=out ${key}`, ciphertext],
    [29, 'wrong-key-or-damaged', 'decrypt --session-key-out=out expired.key', ciphertext],
    [31, 'unreadable-password', 'encrypt --with-password=binary'],
    [37, 'unknown-option', 'armor --fancy'],
    [37, 'invalid-option', `sign --as=mime ${key}`],
    [37, 'invalid-option', `verify --not-before=03/01/2024 ${signature} ${cert}`],
    [37, 'invalid-option', 'generate-key --profile=rfc9580 --profile=rfc4880'],
    [37, 'invalid-option', 'version --limit=patience=1'],
    [41, 'expected-key', 'extract-cert', read(cert)],
    [41, 'empty-input', 'dearmor'],
    [53, 'not-utf8', `encrypt --as=text ${cert}`, Buffer.concat([Buffer.alloc(9 * MiB, 'a'), read('binary')])],
    [53, 'not-canonical-text', `sign --micalg-out=out ${key}`, 'a\n'],
    [59, 'output-exists', `decrypt --session-key-out=${password} ${key}`, ciphertext],
    [
      59,
      'output-exists',
      `decrypt --session-key-out=out --verifications-out=out --verify-with=${cert} ${key}`,
      ciphertext,
    ],
    [61, 'input-missing', 'sign absent'],
    [61, 'input-missing', 'sign .'],
    [61, 'input-missing', 'sign @ENV:SOP_TEST_UNSET'],
    [61, 'input-missing', 'sign @FD:0'],
    [61, 'input-missing', 'encrypt --with-password=/dev/stdin'],
    [67, 'key-locked', 'sign locked.key'],
    [69, 'unknown-subcommand', 'frobnicate'],
    [71, 'unknown-prefix', 'sign @HSM:1'],
    [71, 'unknown-prefix', `decrypt --session-key-out=@ENV:OUT ${key}`, ciphertext],
    [73, 'ambiguous-file-name', 'sign @ENV:TWIN'],
    [79, 'key-expired', 'sign expired.key'],
    [83, 'incompatible-options', `inline-sign --as=clearsigned --no-armor ${key}`],
    [83, 'incompatible-options', 'version --backend --extended'],
    [89, 'unknown-profile', 'generate-key --profile=nope'],
    [89, 'unknown-profile', 'list-profiles sign'],
    [103, 'key-revoked', 'update-key', revokedKey],
    [107, 'user-id-not-certified', 'validate-userid Zoë expired.cert', read(cert)],
    [109, 'key-expired', 'certify-userid --userid=x expired.key', read(cert)],
  ])('%i %s: sop %s', (exitCode, reason, line, input = '') => {
    const before = readdirSync(folder);
    refused(line.split(' ').filter(Boolean), input, exitCode, reason);
    expect([readdirSync(folder), String(read(password))]).toEqual([before, 'hunter2\n']);
  });

  test('53 for a User ID that is not UTF-8', () => {
    expect(bash("sop generate-key $'\\xff'")).toMatchObject({ status: 53 });
  });

  test('61 for each descriptor that Node holds for itself', () => {
    const script = `for fd in $(seq 3 20); do sop sign @FD:$fd </dev/null 2>/dev/null; echo $?; done | sort -u`;
    expect(String(bash(script).stdout)).toBe('61\n');
  });
});

test('version, profiles and help', () => {
  const plain = String(sop(['version']));
  expect(plain).toMatch(/^sop-wasm \d+\.\d+\.\d+\n$/);
  expect(String(sop(['--debug', 'version', '--extended', '--stacktrace'])).startsWith(plain)).toBe(true);
  expect(['--sop-spec', '--sopv'].map((flag) => String(sop(['version', flag])))).toEqual([
    'draft-dkg-openpgp-stateless-cli-16\n',
    '1.2\n',
  ]);
  expect(String(sop(['list-profiles', 'encrypt']))).toMatch(
    /^rfc4880: [^)]+\(aliases: default, compatibility\)\nrfc9580: /,
  );
  const subcommands = [...String(sop(['help'])).matchAll(/^ {2}([a-z-]+) {2,}[A-Z]/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== 'help');
  expect(subcommands).toHaveLength(20);
  for (const name of subcommands) expect(String(sop(['help', name]))).toContain(`Example:\n  sop ${name}`);
});

test('verifications name every argument that holds the signer', () => {
  const line = String(
    sop(
      ['verify', '--not-before', '-', '--not-after=now', '--', signature, cert, 'expired.cert', '@ENV:CERT'],
      'hello',
      withEnv({ CERT: String(read(cert)) }),
    ),
  );
  expect(line).toMatch(
    /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ [0-9A-F]{40} [0-9A-F]{40} mode:binary \{"signers":\["cert","@ENV:CERT"\]\}\n$/,
  );
});

test('signatures never change decrypt’s exit code, and the old option name works with a warning', () => {
  expect(String(sop(['decrypt', '--verify-with=expired.cert', '--verifications-out=none', key], ciphertext))).toBe(
    'hello',
  );
  expect(read('none')).toHaveLength(0);
  expect(run(['decrypt', `--verify-with=${cert}`, '--verify-out=one', key], ciphertext)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('deprecated'),
  });
  expect(String(read('one'))).toContain('mode:binary');
});

test('a session key goes to a file that only its owner can read, as does a new key', () => {
  expect(
    bash(
      `umask 022; sop decrypt --session-key-out=session ${key} < <(sop encrypt ${cert} <<< x) && sop generate-key > new.key`,
    ).status,
  ).toBe(0);
  expect(String(read('session'))).toMatch(/^9:[0-9A-F]{64}\n$/);
  expect(['session', 'new.key'].map((name) => statSync(path(name)).mode & 0o777)).toEqual([0o600, 0o600]);
});

test('descriptors, process substitution, variables and odd names all work', () => {
  mkdirSync(path('sub folder'));
  write('message', ciphertext);
  const { status, stdout, stderr } = bash(`set -e
    sop decrypt --verify-with=@FD:4 --verifications-out=@FD:9 @FD:3 3<key 4< <(cat cert) 9>&1 <message | grep -c mode:
    sop decrypt --verify-with=<(cat cert) --verifications-out=>(grep -c mode:) <(cat key) <message >/dev/null; wait $!
    cp key $'k\\xffy'; cp key ./@key
    sop decrypt $'k\\xffy' ./@key "$PWD/sub folder/../key" <message
    export RAW=$'caf\\xe9'; printf %s "$RAW" > raw
    sop encrypt --with-password=@ENV:RAW </dev/null 2>&1 | grep -c unreadable-password || true`);
  expect({ status, stderr, stdout: String(stdout) }).toEqual({ status: 0, stderr: '', stdout: '1\n1\nhello1\n' });
});

test('a secret that is given in place of its file is not repeated', () => {
  expect(refused(['encrypt', '--with-password=hunter2'], '', 61, 'input-missing')).not.toContain('hunter2');
  expect(refused(['sign', '--', String(read(key))], '', 61, 'input-missing')).not.toContain(
    String(read(key)).split('\n')[2],
  );
  expect(refused(['sign', String(read(key))], '', 37, 'unknown-option')).not.toContain(
    String(read(key)).split('\n')[2],
  );
});

test('a closed pipe ends it quietly', () => {
  const { stdout, stderr } = bash(`sop encrypt ${cert} < /dev/zero | head -c 10; echo " \${PIPESTATUS[0]}"`);
  expect([String(stdout), stderr]).toEqual(['-----BEGIN 141\n', '']);
});

test('it waits for pipes that are non-blocking and slow', async () => {
  const data = noise(6 * MiB);
  // Touching process.stdin and process.stdout makes them non-blocking, for a child that inherits them too.
  const parent =
    'process.stdin.pause(); process.stdout; child_process.spawn(process.execPath, process.argv.slice(1), { stdio: "inherit" })';
  const child = spawn(process.execPath, ['-e', parent, SOP, 'encrypt', path(cert)]);
  child.stdout.pause();
  setTimeout(() => child.stdin.end(data), 300);
  await once(child.stdout, 'readable');
  expectSameBytes(sop(['decrypt', key], Buffer.concat(await child.stdout.toArray())), data);
});

test('400 MiB passes through encrypt and decrypt intact, with each process under 200 MiB', () => {
  write(
    'peak.cjs',
    "process.on('exit', () => require('node:fs').writeSync(2, process.resourceUsage().maxRSS + '\\n'));",
  );
  const source = `head -c ${400 * MiB} < <(yes 0123456789)`;
  const { status, stderr } = bash(
    `export NODE_OPTIONS='-r ./peak.cjs'; ${source} | sop encrypt ${cert} | sop decrypt ${key} | cmp - <(${source})`,
  );
  expect(status, stderr).toBe(0);
  expect(
    stderr
      .trim()
      .split('\n')
      .map((kibibytes) => Number(kibibytes) < 200 * 1024),
    stderr,
  ).toEqual([true, true]);
});

test('inline-verify of 60 MiB with the wrong certificate prints nothing', () => {
  const message = sop(['inline-sign', '--no-armor', key], Buffer.alloc(60 * MiB));
  refused(['inline-verify', '--verifications-out=unwritten', 'expired.cert'], message, 3, 'unknown-signer');
  expect(existsSync(path('unwritten'))).toBe(false);
  expect(sop(['inline-verify', cert], message)).toHaveLength(60 * MiB);
});

test('messy files are read as in the library', () => {
  const messy = (bytes) =>
    Buffer.from(`\ufeffSee:\n${String(bytes).replace(/^/gm, '> ')}`.replaceAll('\n', '\r\n'), 'utf16le');
  expect(String(sop(['decrypt', write('messy.key', messy(read(key)))], messy(ciphertext)))).toBe('hello');
  const escaped = withEnv({ KEY: String(read(key)).replaceAll('\n', '\\n') });
  expect(String(sop(['decrypt', '@ENV:KEY'], ciphertext, escaped))).toBe('hello');
});

describe('inspect', () => {
  test('describes keys and messages, for people and as JSON', () => {
    expect(String(sop(['inspect'], read(cert)))).toMatch(/User ID +Zoë <zoe@example.org>/);
    expect(JSON.parse(sop(['inspect', '--json', '--at=2020-06-01', 'expired.cert']))).toMatchObject([
      { canEncrypt: true, expires: '2021-01-01T00:00:00Z' },
    ]);
    expect(JSON.parse(sop(['inspect', '--json'], ciphertext))).toMatchObject({
      encrypted: true,
      recipients: [expect.any(String)],
    });
  });

  test('escapes what a terminal would obey', async () => {
    const hostile = 'a\u001b[2J\n\u009b\u202e';
    const inputs = [
      await library.generateKey({ userIds: hostile }),
      await library.writeMessage('x', { literal: { filename: hostile } }),
    ];
    for (const flags of [[], ['--json'], ['--packets'], ['--packets', '--json']]) {
      for (const input of inputs)
        expect(String(sop(['inspect', ...flags], input)).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
    expect(JSON.parse(sop(['inspect', '--json'], inputs[0]))[0].userIds).toEqual([hostile]);
  });

  test('prints the tree and the field map, but no secret’s bytes', async () => {
    const tree = String(
      sop(['inspect', '--packets', '--hex'], await library.writeMessage('hi', { layers: [{ type: 'compress' }] })),
    );
    expect(tree).toMatch(/^compressed-data algorithm=zlib \(offset 0, \d+ bytes\)\n +0 +1 {2}CTB +c8\n/);
    expect(tree).toMatch(/\n {2}literal format=binary .* body +68 69\n$/s);
    const secretLines = String(sop(['inspect', '--packets', '--hex', key]))
      .split('\n')
      .filter((line) => /_secret /.test(line));
    expect(secretLines.map((line) => line.replace(/.*_secret +/, ''))).toEqual(['...', '...', '...']);
  });
});

// util-linux's `script` gives the command a terminal.
describe.runIf(process.platform === 'linux')('on a terminal', () => {
  const onTerminal = (line) =>
    runProgram('script', ['-qec', line.replace('sop', `'${process.execPath}' '${SOP}'`), '/dev/null']);

  test('binary OpenPGP data is refused, but not plain data', () => {
    const refusal = onTerminal(`sop extract-cert --no-armor < ${key}`);
    expect([refusal.status, String(refusal.stdout)]).toEqual([1, expect.stringContaining('[binary-to-terminal]')]);
    expect(String(onTerminal(`sop decrypt ${key} < ${write('for-terminal', ciphertext)}`).stdout)).toBe('hello');
  });

  test('a long run shows progress there, and nowhere else', () => {
    const slowly = `(echo a; sleep 2; echo b) | sop sign ${key} > /dev/null`;
    expect(String(onTerminal(slowly).stdout)).toContain('MiB/s');
    expect(bash(slowly)).toMatchObject({ status: 0, stderr: '' });
  });
});

test('our extensions choose an algorithm, a subkey, a hash, a cipher and compression', async () => {
  const nist = write('nist.key', sop(['generate-key', '--algorithm=nistp256', '--profile=rfc9580']));
  const certs = write('nist.cert', sop(['extract-cert'], read(nist)));
  const [{ primaryKey, subkeys }] = await library.inspectCerts(read(certs));
  expect(primaryKey).toMatchObject({ version: 6, algorithm: 'ecdsa', bits: 256 });
  const named = subkeys.map(({ fingerprint }) => `--subkey=${fingerprint}`);
  const choices = ['--hash=sha256', '--cipher=aes128', '--compress=zip', `--sign-with=${nist}`];
  const message = sop(['encrypt', ...choices, ...named, certs], 'hello');
  const { layers } = await library.decrypt(message, { keys: read(nist), verifyWith: read(certs) });
  expect(layers).toMatchObject([{ cipher: 'aes128' }, { algorithm: 'zip' }, { type: 'sign' }]);
  expect(String(sop(['inline-sign', '--as=clearsigned', '--hash=sha256', key], 'hello'))).toContain('Hash: SHA256');
  refused(['sign', ...named, nist], 'hello', 79, 'wrong-key-usage');
  refused(['inline-sign', '--hash=sha1', nist], 'hello', 37, 'invalid-option');
  refused(['generate-key', '--algorithm=rsa512'], '', 37, 'invalid-option');
});

test('a standalone revocation is applied by merge-certs', async () => {
  const revocation = write(
    'revocation',
    sop(['revoke-key', '--standalone', '--reason=retired', '--message=bye'], read(key)),
  );
  const [info] = await library.inspectCerts(sop(['merge-certs', revocation], read(cert)));
  expect(info.revocation).toMatchObject({ reason: 'retired', message: 'bye' });
});
