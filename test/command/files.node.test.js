// The command and the system: file names, modes, descriptors, sockets and terminals.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import * as library from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { ROOT, SOP, workspace } from '../support/command.js';
import { MiB, person } from '../support/library.js';
import { findProgram } from '../support/machine.js';
import { listen } from '../support/streams.js';

const { sop, bash, write, read, path, spawn: runProgram } = workspace();
const [alice, bob] = await Promise.all(['Alice', 'Bob'].map((name) => person(name)));
for (const [name, { key, cert }] of Object.entries({ alice, bob })) {
  write(`${name}.key`, key);
  write(`${name}.cert`, cert);
}
write('message', sop(['encrypt', 'alice.cert'], 'hello'));

function succeeds(script) {
  const { status, stdout, stderr } = bash(`set -e; umask 022; ${script}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return String(stdout);
}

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
    'sop decrypt --session-key-out=@FD:3 alice.key < message 3> out',
    'sop decrypt --session-key-out=/dev/fd/3 alice.key < message 3> out',
    'echo log > out; sop encrypt --session-key-out=@FD:3 alice.cert < message 3>> out',
    'sop decrypt --session-key-out=@FD:1 alice.key < message > out',
    'sop dearmor < alice.key > out',
    'sop armor < alice.key > out',
    '(sop dearmor < bob.cert; sop dearmor < alice.key) | sop dearmor > out',
    'cp alice.cert out; sop generate-key >> out',
  ])('is 600 after %s', (script) => {
    expect(modeAfter(script)).toBe(0o600);
  });

  test.each([
    'sop dearmor < alice.cert > out',
    'sop decrypt --verify-with=alice.cert --verifications-out=@FD:3 alice.key < message 3> out',
    'echo log > out; ! sop decrypt --session-key-out=@FD:3 bob.key < message 3>> out 2> /dev/null',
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
    stderr: expect.stringMatching(/^sop: standard input: .*reset.*\[io-error\]\n$/i),
  });
  const receiveSome = (client) => once(client, 'data');
  expect(await runOn((socket) => ['pipe', socket], receiveSome)).toEqual({ status: 141, stderr: '' });
});

describe.runIf(findProgram('python3'))('with a terminal', () => {
  const withTerminal = (mode, args, typed) =>
    runProgram('python3', [`${ROOT}/test/command/terminal.py`, mode, process.execPath, SOP, ...args], typed, {
      env: { ...process.env, TERM: 'xterm' },
    });

  test.each([
    [['decrypt', 'alice.key'], String(read('message')), /^hello$/],
    [['extract-cert'], alice.key, /END PGP PUBLIC KEY/],
    [['encrypt', 'alice.cert'], 'hello\n', /END PGP MESSAGE/],
    [['armor'], alice.cert, /END PGP PUBLIC KEY/],
    [['inspect'], alice.cert, /Alice/],
  ])('%s says that it is waiting, and one Ctrl-D ends its input', (args, typed, expected) => {
    const waiting = expect.stringMatching(/^sop: waiting for input on the terminal; .*Ctrl-D.*\n$/);
    const { status, stdout, stderr } = withTerminal('type', args, typed);
    expect([status, stderr, String(stdout)]).toEqual([0, waiting, expect.stringMatching(expected)]);
  });

  test('that goes away under the progress bar, a run still succeeds', () => {
    const { status, stdout } = withTerminal('hang-up', ['encrypt', 'alice.cert']);
    expect([status, String(sop(['decrypt', 'alice.key'], stdout))]).toEqual([0, expect.stringMatching(/^x+$/)]);
  });
});
