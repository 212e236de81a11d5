import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as sop from 'sop-wasm';
import { externalSop } from 'sop-wasm/external';
import { describe, expect, test } from 'vitest';
import { ROOT, SOP, workspace } from '../support/command.js';
import { day, expectSameBytes, MiB, noise, person, recordingSink, refusal, text } from '../support/library.js';

const folder = workspace();
const [alice, bob] = await Promise.all(['Alice', 'Bob'].map((name) => person(name)));
const BOB = 'Bob <bob@example.org>';
const failsWith = (promise, code) => refusal(promise, code, 'external-failure');

describe('our own executable', () => {
  const external = externalSop([process.execPath, SOP]);
  const labelled = { label: 'alice', source: alice.cert };

  test('version and listProfiles answer as the library does', async () => {
    const { extended, ...version } = await sop.version();
    expect(await external.version()).toEqual({ ...version, extended: extended.trim() });
    for (const operation of ['generate-key', 'encrypt'])
      expect(await external.listProfiles(operation)).toEqual(await sop.listProfiles(operation));
  });

  test('generateKey and extractCert', async () => {
    const userIds = ['--no-armor', 'Zoë <zoe@example.org>'];
    const key = await external.generateKey({ userIds, profile: 'rfc9580', signingOnly: true, keyPassword: 'pw' });
    expect(await sop.inspectCerts(key)).toMatchObject([
      { userIds, canEncrypt: false, primaryKey: { version: 6, secret: 'locked' } },
    ]);
    expect(await external.extractCert(key, { armor: false })).toEqual(await sop.extractCert(key, { armor: false }));
  });

  test('changeKeyPassword and revokeKey', async () => {
    const locked = await external.changeKeyPassword(alice.key, { newKeyPassword: 'pw' });
    await failsWith(external.revokeKey(locked), 'KEY_IS_PROTECTED');
    const revoked = await external.revokeKey(locked, { keyPasswords: ['no', 'pw'] });
    expect(await sop.inspectCerts(revoked)).toMatchObject([{ fingerprint: alice.fingerprint, revoked: true }]);
    expect(await external.changeKeyPassword(locked, { oldKeyPasswords: 'pw' })).toBe(alice.key);
  });

  test('updateKey', async () => {
    const key = await sop.generateKey({ signingOnly: true });
    expect(await sop.inspectCerts(await external.updateKey(key))).toMatchObject([{ canEncrypt: true }]);
    expect(await external.updateKey(key, { noAddedCapabilities: true })).toBe(key);
  });

  test('certifyUserId, mergeCerts and validateUserId', async () => {
    const claim = { userId: BOB, authorities: alice.cert };
    await failsWith(external.validateUserId(bob.cert, claim), 'CERT_USERID_NO_MATCH');
    const updates = await external.certifyUserId(bob.cert, { keys: alice.key, userIds: BOB });
    const merged = await external.mergeCerts(bob.cert, { updates });
    await external.validateUserId(merged, claim);
    await external.validateUserId(merged, { ...claim, userId: 'bob@example.org', addrSpecOnly: true });
    await failsWith(external.validateUserId(merged, { ...claim, at: day('2020-01-01') }), 'CERT_USERID_NO_MATCH');
  });

  test('sign and verify', async () => {
    const { signatures, micalg } = await external.sign('hi\r\n', { keys: alice.key, as: 'text', micalg: true });
    expect(micalg).toBe('pgp-sha512');
    const options = { signatures, certs: labelled };
    const { verifications } = await sop.verify('hi\n', options);
    expect(await external.verify('hi\n', options)).toEqual({ verifications });
    await failsWith(external.verify('ho\n', options), 'NO_SIGNATURE');
    await failsWith(external.verify('hi\n', { ...options, notAfter: day('2020-01-01') }), 'NO_SIGNATURE');
  });

  test('encrypt and decrypt, from a stream to a sink', async () => {
    const data = noise(3 * MiB);
    const to = { certs: bob.cert, passwords: 'pw', signWith: alice.key, returnSessionKey: true };
    const { ciphertext, sessionKey } = await external.encrypt(new Blob([data]).stream(), to);
    const { verifications } = await sop.decrypt(ciphertext, { keys: bob.key, verifyWith: labelled });
    for (const secret of [{ keys: bob.key }, { passwords: 'pw' }, { sessionKeys: sessionKey }]) {
      const sink = recordingSink();
      const options = { ...secret, verifyWith: labelled, returnSessionKey: true, output: sink.stream };
      expect(await external.decrypt(ciphertext, options)).toEqual({ verifications, sessionKey });
      expectSameBytes(sink.bytes(), data);
      expect(sink.closed).toBe(true);
    }
    await failsWith(external.decrypt(ciphertext, { keys: alice.key }), 'CANNOT_DECRYPT');
  });

  test('inlineSign, inlineVerify and inlineDetach', async () => {
    const message = await external.inlineSign('hi', { keys: alice.key, as: 'clearsigned' });
    const { data, verifications } = await sop.inlineVerify(message, { certs: labelled });
    expect(await external.inlineVerify(message, { certs: labelled })).toEqual({ data, verifications });
    await failsWith(external.inlineVerify(message, { certs: bob.cert }), 'NO_SIGNATURE');
    for (const armor of [true, false])
      expect(await external.inlineDetach(message, { armor })).toEqual(await sop.inlineDetach(message, { armor }));
  });

  test('certificates take no descriptors, and running out of them for keys is an error', () => {
    const script = `
      import { externalSop } from 'sop-wasm/external';
      const external = externalSop([process.execPath, process.env.SOP]);
      const key = await external.generateKey();
      await external.encrypt('x', { certs: Array(150).fill(await external.extractCert(key)) });
      const reasons = new Set();
      // In steps of 4, as Node itself leaks three pipes when it has made them and then cannot spawn.
      for (let count = 100; !reasons.has('none'); count -= 4) {
        reasons.add(await external.sign('x', { keys: Array(count).fill(key) }).then(() => 'none', (error) => error.reason));
      }
      console.log(...reasons);`;
    folder.write('script.mjs', script);
    const { stdout, stderr } = folder.bash(
      `ulimit -n 100; cd '${ROOT}'; "$NODE" --input-type=module < "$OLDPWD/script.mjs"`,
    );
    expect(String(stdout) + stderr).toBe('external-failure none\n');
  });

  test('armor and dearmor', async () => {
    const binary = await external.dearmor(alice.cert);
    expect(binary).toEqual(await sop.dearmor(alice.cert));
    expect(await external.armor(binary)).toBe(alice.cert);
  });
});

describe('another executable', () => {
  const MOCK = fileURLToPath(new URL('./mock-sop.js', import.meta.url));
  const VERIFICATION = `2024-01-02T03:04:05Z ${'a'.repeat(40)} ${'b'.repeat(40)}`;
  let count = 0;

  function mock(behaviour = {}) {
    const record = `record-${count++}`;
    const command = [process.execPath, MOCK, folder.path(record), JSON.stringify(behaviour)];
    return {
      ...externalSop(command),
      command,
      hasRun: () => existsSync(folder.path(record)),
      seen: () => JSON.parse(folder.read(record)),
    };
  }

  const outputFolder = ({ args }) => dirname(args.find((arg) => arg.startsWith('--micalg-out=')).split('=')[1]);

  function isAlive(pid) {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  }

  test.each([
    ['generateKey', [], { keyPassword: 'secret-1' }],
    ['changeKeyPassword', ['key'], { oldKeyPasswords: 'secret-1', newKeyPassword: 'secret-2' }],
    ['revokeKey', ['key'], { keyPasswords: 'secret-1' }],
    ['updateKey', ['key'], { keyPasswords: 'secret-1' }],
    ['certifyUserId', ['cert'], { keys: 'secret-1', keyPasswords: 'secret-2', userIds: BOB }],
    ['sign', ['data'], { keys: 'secret-1', keyPasswords: 'secret-2' }],
    ['inlineSign', ['data'], { keys: 'secret-1', keyPasswords: 'secret-2' }],
    ['encrypt', ['data'], { passwords: 'secret-1', signWith: 'secret-2', keyPasswords: 'secret-3' }],
    [
      'decrypt',
      ['data'],
      { keys: 'secret-1', keyPasswords: 'secret-2', passwords: 'secret-3', sessionKeys: 'secret-4' },
    ],
  ])('%s gets its secrets through descriptors alone, of files that have no name', async (operation, input, options) => {
    const program = mock();
    await program[operation](...input, options);
    const { args, env, files } = program.seen();
    expect(JSON.stringify([args, env])).not.toMatch(/secret-\d/);
    expect(files.map(({ content }) => content).sort()).toEqual(JSON.stringify(options).match(/secret-\d/g));
    for (const file of files) expect(file).toMatchObject({ mode: 0o600, names: 0 });
  });

  test('has no secret in a named file while it runs, so none is left if the caller is killed', async () => {
    const program = mock({ ending: 'hang' });
    const script = `
      import { externalSop } from 'sop-wasm/external';
      const options = { signWith: 'key', keyPasswords: 'pw', returnSessionKey: true };
      await externalSop(${JSON.stringify(program.command)}).encrypt('data', options);`;
    const caller = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
    await expect.poll(program.hasRun, { timeout: 60_000 }).toBe(true);
    caller.kill('SIGKILL');
    await once(caller, 'exit');
    const { pid, args, files } = program.seen();
    process.kill(pid);
    expect(args).toEqual(['encrypt', '--session-key-out=@FD:5', '--with-key-password=@FD:3', '--sign-with=@FD:4']);
    expect(files.map(({ names }) => names)).toEqual([0, 0, 0]);
  });

  test('is run by no shell', async () => {
    const marker = folder.path('marker');
    const userIds = [`$(touch ${marker})`, `"; touch ${marker}; "`, '* $HOME'];
    const program = mock();
    await program.generateKey({ userIds });
    expect(program.seen().args).toEqual(['generate-key', ...userIds]);
    const error = await failsWith(externalSop(`touch ${marker}`).version(), 'UNSPECIFIED_FAILURE');
    expect([error.cause.code, existsSync(marker)]).toEqual(['ENOENT', false]);
  });

  test.each([
    [1, 'UNSPECIFIED_FAILURE'],
    [3, 'NO_SIGNATURE'],
    [29, 'CANNOT_DECRYPT'],
    [41, 'BAD_DATA'],
    [69, 'UNSUPPORTED_SUBCOMMAND'],
    [109, 'KEY_CANNOT_CERTIFY'],
    [2, 'UNSPECIFIED_FAILURE'],
  ])('that exits with %i gives %s, and leaves no files', async (exitCode, code) => {
    const program = mock({ exitCode, stdout: 'half', stderr: 'it \u001b[31mbroke\n' });
    // More than a pipe holds, and the program reads none of it.
    const error = await failsWith(program.sign(noise(MiB), { keys: 'key', micalg: true }), code);
    expect(error.message).toMatch(new RegExp(`\\b${exitCode}\\b`));
    expect(error.message.endsWith('it \\u{1b}[31mbroke'), error.message).toBe(true);
    expect(existsSync(outputFolder(program.seen()))).toBe(false);
  });

  test('that is killed has failed', async () => {
    await failsWith(mock({ ending: 'crash' }).armor('x'), 'UNSPECIFIED_FAILURE');
  });

  test('is ended by cancellation, and leaves no files', async () => {
    const program = mock({ ending: 'hang' });
    const controller = new AbortController();
    const options = { keys: 'key', micalg: true, signal: controller.signal };
    const outcome = program.sign(new ReadableStream(), options).catch((e) => e);
    await expect.poll(program.hasRun, { timeout: 60_000 }).toBe(true);
    const reason = new Error('enough');
    controller.abort(reason);
    expect(await outcome).toBe(reason);
    expect(existsSync(outputFolder(program.seen()))).toBe(false);
    await expect.poll(() => isAlive(program.seen().pid), { timeout: 60_000 }).toBe(false);
  });

  test("is ended by a source that fails, with the source's error", async () => {
    const reason = new Error('the disk is gone');
    const source = new ReadableStream({ pull: (controller) => controller.error(reason) });
    await expect(mock({ ending: 'hang' }).armor(source)).rejects.toBe(reason);
  });

  describe.each([
    ['inlineVerify', { certs: 'cert' }],
    ['decrypt', { keys: 'key', verifyWith: 'cert' }],
  ])('%s', (operation, options) => {
    test.each([
      ['succeeds with no verification', { outputs: { verifications: '' } }, 'NO_SIGNATURE'],
      ['succeeds with no file of verifications', {}, 'NO_SIGNATURE'],
      ['reports what is no verification', { outputs: { verifications: 'all is well\n' } }, 'UNSPECIFIED_FAILURE'],
      ['fails after a verification', { outputs: { verifications: VERIFICATION }, exitCode: 41 }, 'BAD_DATA'],
    ])('releases nothing if the program %s', async (_, behaviour, code) => {
      const program = mock({ stdout: 'unchecked', ...behaviour });
      await failsWith(program[operation]('message', options), code);
      const sink = recordingSink();
      const error = await failsWith(program[operation]('message', { ...options, output: sink.stream }), code);
      await expect.poll(() => sink.aborted).toBe(error);
      expect(sink.size).toBe(0);
    });

    test('releases the data with a verification, even one in the shortest form', async () => {
      const program = mock({ stdout: 'checked', outputs: { verifications: `${VERIFICATION}\n` } });
      const sink = recordingSink();
      const { verifications } = await program[operation]('message', { ...options, output: sink.stream });
      expect(text(sink.bytes())).toBe('checked');
      expect(verifications).toMatchObject([
        { created: new Date('2024-01-02T03:04:05Z'), signingKey: 'A'.repeat(40), primaryKey: 'B'.repeat(40) },
      ]);
    });
  });

  test('that succeeds in silence has verified nothing', async () => {
    await failsWith(mock().verify('data', { signatures: 'signature', certs: 'cert' }), 'NO_SIGNATURE');
  });

  test('that does not write a file that was asked for has failed', async () => {
    await failsWith(mock().encrypt('data', { passwords: 'pw', returnSessionKey: true }), 'UNSPECIFIED_FAILURE');
    await failsWith(mock().inlineDetach('message'), 'UNSPECIFIED_FAILURE');
  });

  test.each([
    ['pad', (program) => program.encrypt('x', { passwords: 'pw', pad: true })],
    ['expires', (program) => program.generateKey({ expires: day('2080-01-01') })],
    ['allow', (program) => program.extractCert('key', { allow: 'weak-keys' })],
    ['a callback', (program) => program.decrypt('x', { passwords: () => 'pw' })],
  ])('is not run with %s, which its command line lacks', async (name, call) => {
    const program = mock();
    expect((await refusal(call(program), 'UNSUPPORTED_OPTION', 'unknown-option')).message).toContain(name);
    expect(program.hasRun()).toBe(false);
  });
});

describe("what the draft's command line cannot carry", () => {
  const [absent, ours] = [externalSop('no-such-program'), externalSop([process.execPath, SOP])];
  const { key, cert, fingerprint } = alice;

  test.each([
    ['algorithm', () => absent.generateKey({ algorithm: 'rsa4096' })],
    ['standalone', () => absent.revokeKey(key, { standalone: true })],
    ['message', () => absent.revokeKey(key, { message: 'bye' })],
    ['hash', () => absent.sign('x', { keys: key, hash: 'sha256' })],
    ['subkeys', () => absent.inlineSign('x', { keys: key, subkeys: fingerprint })],
    ['subkeys', () => absent.encrypt('x', { certs: cert, subkeys: fingerprint })],
    ['crlf', () => absent.inlineSign('x', { keys: key, as: 'text', crlf: true })],
    ['crlf', () => absent.encrypt('x', { certs: cert, as: 'text', crlf: true })],
    ['cipher', () => absent.encrypt('x', { certs: cert, cipher: 'aes128' })],
    ['compress', () => absent.encrypt('x', { certs: cert, compress: true })],
  ])('%s is refused by name', async (name, call) => {
    expect((await refusal(call(), 'UNSUPPORTED_OPTION', 'unknown-option')).message).toContain(`"${name}"`);
  });

  test('a handle is refused, and a User ID in parts is passed on', async () => {
    const error = await refusal(
      absent.sign('x', { keys: await sop.loadKeys(key) }),
      'UNSUPPORTED_OPTION',
      'invalid-option',
    );
    expect(error.label).toBe('keys');
    const made = await ours.generateKey({ userIds: { name: 'Bob', email: 'bob@example.org' } });
    expect(await sop.inspectCerts(made)).toMatchObject([{ userIds: ['Bob <bob@example.org>'] }]);
  });
});

test.each([
  ['as', (external) => external.decrypt('', { keys: alice.key, as: 'text' })],
  ['as', (external) => external.inlineVerify('', { certs: alice.cert, as: 'text' })],
  ['knownNotations', (external) => external.inlineVerify('', { certs: alice.cert, knownNotations: 'a@example.org' })],
  ['notations', (external) => external.inlineSign('', { keys: alice.key, notations: { name: 'a@b', value: '' } })],
  ['primarySigns', (external) => external.generateKey({ primarySigns: true })],
  ['armorHeaders', (external) => external.armor(alice.cert, { armorHeaders: { Comment: 'x' } })],
])('%s cannot be passed on, and is refused by name', async (name, call) => {
  const error = await refusal(call(externalSop('never-run')), 'UNSUPPORTED_OPTION', 'unknown-option');
  expect(error.message).toContain(`"${name}`);
});

test('as on Windows, a secret goes only to the user’s temporary folder', () => {
  const script = `
    Object.defineProperty(process, 'platform', { value: 'win32' });
    const { externalSop } = await import('sop-wasm/external');
    const printer = [process.execPath, '-p', 'process.argv.at(-1)', '--'];
    console.log((await externalSop(printer).sign('x', { keys: 'secret' })).signatures);`;
  const env = { ...process.env, TMPDIR: folder.folder, TEMP: folder.folder };
  const { stdout } = folder.spawn(process.execPath, ['--input-type=module', '-e', script], '', { cwd: ROOT, env });
  expect(dirname(dirname(String(stdout).trim()))).toBe(folder.folder);
});
