import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import * as library from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { ROOT, SOP, workspace } from '../support/command.js';
import { packet } from '../support/forge.js';
import { primary, rsaKey } from '../support/handmade.js';
import { day, expectSameBytes, MiB, noise, person } from '../support/library.js';
import { findProgram } from '../support/machine.js';
import { listen } from '../support/streams.js';

const { sop, refused, run, bash, write, read, path, folder, spawn: runProgram } = workspace();
const key = write('key', sop(['generate-key', 'Zoë <zoe@example.org>']));
const cert = write('cert', sop(['extract-cert'], read(key)));
const password = write('password', 'hunter2\n');
const ciphertext = sop(['encrypt', `--sign-with=${key}`, cert], 'hello');
const signature = write('signature', sop(['sign', key], 'hello'));
const withEnv = (variables) => ({ env: { ...process.env, ...variables } });

const [alice, bob] = [await person('Alice'), await person('Bob')];
for (const [name, owner] of Object.entries({ alice, bob })) {
  write(`${name}.key`, owner.key);
  write(`${name}.cert`, owner.cert);
}
write('to-alice', sop(['encrypt', 'alice.cert'], 'hello'));

function succeeds(script) {
  const { status, stdout, stderr } = bash(`set -e; umask 022; ${script}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return String(stdout);
}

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

test('version and profiles', () => {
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
});

const subcommands = [...String(sop(['help'])).matchAll(/^ {2}([a-z-]+) {2,}(?!Print this)[A-Z]/gm)].map(
  ([, name]) => name,
);

test('help lists every subcommand', () => {
  expect(subcommands).toHaveLength(21);
});

test.each([
  ['encrpyt', 69, 'unknown-subcommand', 'encrypt'],
  ['help genrate-key', 69, 'unknown-subcommand', 'generate-key'],
  ['--decrypt', 37, 'unknown-option', 'decrypt'],
  ['encrypt --with-pasword=pw', 37, 'unknown-option', '--with-password'],
  ['sign --as=txet alice.key', 37, 'invalid-option', 'text'],
  ['sign --allow=weak-key alice.key', 37, 'invalid-option', 'weak-keys'],
])('sop %s is answered with what was meant', (line, exitCode, reason, meant) => {
  expect(refused(line.split(' '), '', exitCode, reason)).toContain(`'${meant}'`);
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
  expect(long).toContain(`Example:\n  sop ${name}`);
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
])('%s %s is named when its file is missing, and the file is not', (subcommand, flag) => {
  const message = refused([subcommand, `${flag}=hunter2`], '', 61, 'input-missing');
  expect(message).toContain(flag);
  expect(message).not.toContain('hunter2');
});

test('a refusal names flags and subcommands, where the library’s names options and functions', async () => {
  const weak = primary(rsaKey({ bits: 1024 }), { hash: 'sha1', usage: 15 });
  const locked = primary(rsaKey(), { secret: 'pw' });
  const signed = sop(['inline-sign', 'alice.key'], 'x');
  const { ciphertext } = await library.encrypt('x', { certs: alice.cert });
  const cases = [
    [['encrypt', write('weak.cert', weak)], 'x', () => library.encrypt('x', { certs: weak })],
    [['sign', write('locked-rsa.key', locked)], 'x', () => library.sign('x', { keys: locked })],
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
    stderr: expect.stringContaining('--verifications-out'),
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

describe.runIf(process.platform === 'linux')('two file names that are not UTF-8', () => {
  test('are two recipients, two signers and two outputs', () => {
    const report = succeeds(`
      cp alice.cert $'m\\xfcller'; cp bob.cert $'m\\xf6ller'
      sop encrypt --sign-with=alice.key --sign-with=bob.key m?ller <<< hi > both
      sop decrypt alice.key < both
      sop decrypt --verify-with=$'m\\xfcller' --verify-with $'m\\xf6ller' bob.key \\
        --session-key-out=$'out\\xfc' --verifications-out=$'out\\xf6' < both
      grep -c ^9: $'out\\xfc'; grep -o '{.*' $'out\\xf6' | sort`);
    expect(report.trim().split('\n')).toEqual([
      'hi',
      'hi',
      '1',
      ...['m\\xf6ller', 'm\\xfcller'].map((name) => JSON.stringify({ signers: [name] })),
    ]);
  });
});

test('1,000 certificate arguments need no more than 256 descriptors', async () => {
  const keys = await Promise.all(Array.from({ length: 1000 }, () => library.generateKey()));
  for (const [index, key] of keys.entries()) write(`many-${index}`, await library.extractCert(key));
  const ciphertext = succeeds('ulimit -n 256; sop encrypt many-* <<< hi');
  expect((await library.inspectMessage(ciphertext)).recipients).toHaveLength(1000);
});

describe('the mode of a file', () => {
  const modeAfter = (script) => {
    succeeds(`rm -f out; ${script}`);
    return statSync(path('out')).mode & 0o777;
  };

  test.each([
    'sop decrypt --session-key-out=@FD:3 alice.key < to-alice 3> out',
    'sop decrypt --session-key-out=/dev/fd/3 alice.key < to-alice 3> out',
    'echo log > out; sop encrypt --session-key-out=@FD:3 alice.cert < to-alice 3>> out',
    'sop decrypt --session-key-out=@FD:1 alice.key < to-alice > out',
    'sop dearmor < alice.key > out',
    'sop armor < alice.key > out',
    '(sop dearmor < bob.cert; sop dearmor < alice.key) | sop dearmor > out',
    'cp alice.cert out; sop generate-key >> out',
  ])('is 600 after %s', (script) => {
    expect(modeAfter(script)).toBe(0o600);
  });

  test.each([
    'sop dearmor < alice.cert > out',
    'sop decrypt --verify-with=alice.cert --verifications-out=@FD:3 alice.key < to-alice 3> out',
    'echo log > out; ! sop decrypt --session-key-out=@FD:3 bob.key < to-alice 3>> out 2> /dev/null',
  ])('is left alone by %s', (script) => {
    expect(modeAfter(script)).toBe(0o644);
  });
});

test('a connection that is reset is an error as input, and a quiet end as output', async () => {
  const server = net.createServer({ pauseOnConnect: true });
  const port = await listen(server);
  const runOn = async (stdio, reset) => {
    const client = net.connect(port, '127.0.0.1');
    const [socket] = await once(server, 'connection');
    const child = spawn(process.execPath, [SOP, 'encrypt', path('alice.cert')], { stdio: [...stdio(socket), 'pipe'] });
    child.stdin?.on('error', () => {}).end(new Uint8Array(32 * MiB));
    const outcome = Promise.all([once(child, 'close'), text(child.stderr)]);
    await reset(client, child);
    client.resetAndDestroy();
    const [[status], stderr] = await outcome;
    return { status, stderr };
  };

  const sendSome = (client, child) => client.write(new Uint8Array(12 * MiB)) || once(child.stdout.resume(), 'data');
  expect(await runOn((socket) => [socket, 'pipe'], sendSome)).toEqual({
    status: 1,
    stderr: expect.stringMatching(/^sop: standard input: .*\[io-error\]\n$/),
  });
  const receiveSome = (client) => once(client, 'data');
  expect(await runOn((socket) => ['pipe', socket], receiveSome)).toEqual({ status: 141, stderr: '' });
});

describe.runIf(process.platform === 'linux')('a decryption whose output fails', () => {
  test('names standard output, however long the message', () => {
    write('long', sop(['encrypt', '--no-armor', cert], new Uint8Array(30 * MiB)));
    const { status, stderr } = bash('sop decrypt key <long >/dev/full');
    expect({ status, named: /standard (in|out)put/.exec(stderr)?.[0] }).toEqual({
      status: 1,
      named: 'standard output',
    });
  });

  test('leaves no session key behind a closed pipe', () => {
    write('signed', ciphertext);
    const flags = '--session-key-out=left --verify-with=cert --verifications-out=@FD:5';
    expect(bash(`exec 5> >(:); wait $!; sop decrypt ${flags} key <signed`).status).toBe(141);
    expect(existsSync(path('left'))).toBe(false);
  });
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

test.skipIf(process.env.SOP_WASM_IS_DEV_BUILD)(
  '400 MiB passes through encrypt and decrypt intact, with each process under 200 MiB',
  () => {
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
  },
);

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

  write('alice.rev', sop(['revoke-key', '--standalone', '--reason=retired', '--message=moved'], alice.key));
  write('to-bob', sop(['encrypt', 'bob.cert'], 'x'));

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
    const files = ['alice.cert', 'to-bob', 'bob.cert', 'alice.rev'];
    const listed = [...String(sop(['inspect', ...files])).matchAll(/^ +file +(.*)/gm)].map(([, name]) => name);
    expect(listed.toSorted()).toEqual(files.toSorted());
    expect(JSON.parse(sop(['inspect', '--json', ...files]))).toMatchObject([
      { fingerprint: alice.fingerprint, revoked: true },
      { fingerprint: bob.fingerprint, revoked: false },
      { file: 'to-bob', encrypted: true },
      { file: 'alice.rev', revocations: [{ hard: false }] },
    ]);
    expect(String(sop(['inspect', '--packets', 'to-bob', 'alice.rev']))).toMatch(
      /^to-bob:\npkesk.*^alice.rev:\nsignature/ms,
    );
    expect(refused(['inspect', 'alice.cert', write('junk', 'junk\n')], '', 41, 'not-openpgp')).toContain('junk: ');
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

describe.runIf(findProgram('python3'))('with a terminal', () => {
  const withTerminal = (mode, args, typed) =>
    runProgram('python3', [`${ROOT}/test/command/terminal.py`, mode, process.execPath, SOP, ...args], typed, {
      env: { ...process.env, TERM: 'xterm' },
    });

  test.each([
    [['decrypt', 'alice.key'], String(read('to-alice')), /^hello$/],
    [['extract-cert'], alice.key, /END PGP PUBLIC KEY/],
    [['encrypt', 'alice.cert'], 'hello\n', /END PGP MESSAGE/],
    [['armor'], alice.cert, /END PGP PUBLIC KEY/],
    [['inspect'], alice.cert, /Alice/],
  ])('%s says that it is waiting, and one Ctrl-D ends its input', (args, typed, expected) => {
    const waiting = expect.stringMatching(/^sop: .*Ctrl-D.*\n$/);
    const { status, stdout, stderr } = withTerminal('type', args, typed);
    expect([status, stderr, String(stdout)]).toEqual([0, waiting, expect.stringMatching(expected)]);
  });

  test('that goes away under the progress bar, a run still succeeds', () => {
    const { status, stdout } = withTerminal('hang-up', ['encrypt', 'alice.cert']);
    expect([status, String(sop(['decrypt', 'alice.key'], stdout))]).toEqual([0, expect.stringMatching(/^x+$/)]);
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

test('edit-key does what editKey does', async () => {
  const inspect = async (edited) => (await library.inspectCerts(edited))[0];
  const old = (await inspect(alice.key)).subkeys.find(({ usage }) => usage.includes('sign')).fingerprint;
  const names = [
    '--add-userid=Second',
    '--add-userid=Third',
    '--primary-userid=Third',
    '--revoke-userid=Alice <alice@example.org>',
  ];
  const subkeys = [
    '--add-subkey=sign',
    '--subkey-expires=2098-01-01',
    `--revoke-subkey=${old}`,
    '--reason=compromised',
  ];
  const edited = sop(['edit-key', '--expires=2099-01-01', ...names, ...subkeys], alice.key);
  const info = await inspect(edited);
  expect(info).toMatchObject({ secret: true, canSign: true, userIds: ['Third', 'Second'], expires: day('2099-01-01') });
  expect(info.subkeys.find(({ fingerprint }) => fingerprint === old).revocation.reason).toBe('compromised');
  expect(info.subkeys.map(({ expires }) => expires)).toContainEqual(day('2098-01-01'));
  expect((await inspect(sop(['edit-key', '--expires=never'], edited))).expires).toBeNull();
  refused(['edit-key', '--revoke-userid=Nobody'], alice.key, 107, 'user-id-not-found');
  expect(bash('sop edit-key --add-userid=New <alice.key >edited.key').status).toBe(0);
  expect(statSync(path('edited.key')).mode & 0o777).toBe(0o600);
});

test('a descriptor that was never passed is an error, even where /proc cannot be read', () => {
  const hide = "const fs = require('fs'); fs.readlinkSync = fs.readdirSync = () => { throw new Error('none'); };";
  const preload = ['--require', path(write('no-proc.cjs', hide))];
  for (const fd of [3, 4, 5, 6, 7]) {
    const args = [...preload, SOP, 'encrypt', `--with-password=@FD:${fd}`];
    expect(runProgram(process.execPath, args, 'x', { timeout: 60_000 }).status).toBe(61);
  }
});

test('a standalone revocation is applied by merge-certs', async () => {
  const revocation = write(
    'revocation',
    sop(['revoke-key', '--standalone', '--reason=retired', '--message=bye'], read(key)),
  );
  const [info] = await library.inspectCerts(sop(['merge-certs', revocation], read(cert)));
  expect(info.revocation).toMatchObject({ reason: 'retired', message: 'bye' });
});
