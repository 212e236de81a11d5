// The one test of what refusals say. Wording is no promise, so the other tests assert a code, a reason, fields, and the
// values that a message must name. After a change of wording: `npm test -- errors --update`, and read the difference.
import { generateKeyPairSync } from 'node:crypto';
import { PassThrough } from 'node:stream';
import * as sop from 'sop-wasm';
import { externalSop } from 'sop-wasm/external';
import * as inWorker from 'sop-wasm/worker';
import { afterAll, expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { packet } from '../support/forge.js';
import { expiry, Flags, primary, rsaKey, signature, subkey } from '../support/handmade.js';
import { day, join, noise, person, sleep, text, utf8 } from '../support/library.js';
import { keeper } from '../support/streams.js';
import { frame, split, subpacket } from '../support/tamper.js';

afterAll(() => inWorker.terminateWorkers());
const { run, write, spawn } = workspace();

const [alice, bob] = [await person('Alice'), await person('Bob')];
const [owner, older, newer, weak] = [rsaKey(), rsaKey(), rsaKey({ made: day('2020-02-01') }), rsaKey({ bits: 1024 })];
const { key: keys, cert: certs } = alice;
const ALL_USES = Flags.certify | Flags.sign | Flags.encrypt;
const expired = (key) => [expiry(key, day('2020-06-01'))];

const seal = async (options) => (await sop.encrypt('pay', { certs, armor: false, ...options })).ciphertext;
const ciphertext = await seal();
const verifyBy = (key, certs, { allow, ...options } = {}) =>
  sop.verify('pay', {
    signatures: signature(key, 0, utf8('pay'), { at: day('2021-01-01'), ...options }),
    certs,
    allow,
  });
const verifyOther = async (data, as) => sop.verify(data, { ...(await sop.sign('other', { keys, as })), certs });
const decryptSigned = async (data, as) => sop.decrypt(await sop.inlineSign(data, { keys, as }), { keys });
const pem = (half, type) => generateKeyPairSync('ed25519')[half].export({ type, format: 'pem' });
const program = (script) => externalSop([process.execPath, '-e', script]);

const OPTIONS = {
  'a misspelt option': () => sop.verify('x', { signatures: 'x', cert: certs }),
  'a secret key in place of a name': () => sop.generateKey({ profile: keys }),
  'a handle from another entry point': async () => sop.sign('x', { keys: [bob.key, await inWorker.loadKeys(keys)] }),
  'crlf with binary data': () => sop.encrypt('x', { certs, crlf: true }),
  'a limit': () => sop.decrypt(ciphertext, { keys, limits: { recipients: 0 } }),
};

const STREAMS = {
  'a detached buffer'() {
    const data = noise(10);
    structuredClone(data.buffer, { transfer: [data.buffer] });
    return sop.encrypt(data, { certs });
  },
  async 'a stream whose start has flowed away'() {
    const source = new PassThrough().resume();
    source.write('the start');
    await sleep(0);
    return sop.encrypt(source, { certs });
  },
  'a sink that something else ends'() {
    const output = keeper();
    const call = sop.encrypt(new ReadableStream(), { certs, output, armor: false });
    output.end();
    return call;
  },
};

const INPUTS = {
  'a certificate for a key': () => sop.sign('x', { keys: certs }),
  'a key for a certificate': () => sop.encrypt('x', { certs: keys }),
  'an SSH key for a key': () =>
    sop.sign('x', { keys: '-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n-----END OPENSSH PRIVATE KEY-----\n' }),
  'an SSH public key for a certificate': () =>
    sop.encrypt('x', { certs: `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${'A'.repeat(43)} alice\n` }),
  'a PEM key for a key': () => sop.sign('x', { keys: pem('privateKey', 'pkcs8') }),
  'a PEM key for a certificate': () => sop.encrypt('x', { certs: pem('publicKey', 'spki') }),
  'an empty key': () => sop.sign('x', { keys: '' }),
  'an empty certificate': () => sop.encrypt('x', { certs: '' }),
  'binary data that was read as text': async () => sop.encrypt('x', { certs: text(await sop.dearmor(certs)) }),
  'a key that has lost its start': async () =>
    sop.extractCert(frame((await split(keys)).filter(({ tag }) => tag === 7))),
  async 'a revocation in another encoding'() {
    const revocation = await sop.revokeKey(keys, { standalone: true, armor: false });
    return sop.encrypt('x', { certs: `${certs}\n${Buffer.from(revocation).toString('hex')}\n` });
  },
  'a mail that is not ASCII': () => sop.protectMail('Subject: s\n\né', { signWith: keys }),
  'a mail with a binary part': () => sop.protectMail('Content-Transfer-Encoding: binary\n\nx', { signWith: keys }),
};

const KEYS = {
  'several switches': () =>
    sop.encrypt('x', { certs: [primary(weak, { usage: ALL_USES }), primary(older, { usage: null })] }),
  'a switch that would not be enough': () =>
    sop.encrypt('x', { certs: primary(weak, { usage: ALL_USES, hashed: expired(weak) }) }),
  'an expired subkey beside one that a switch lets in': () =>
    sop.encrypt('x', {
      certs: join(
        primary(owner),
        subkey(owner, older, { usage: Flags.encrypt, hash: 'sha1' }),
        subkey(owner, newer, { usage: Flags.encrypt, hashed: expired(newer) }),
      ),
    }),
  'a locked key, with no password': () => sop.sign('x', { keys: primary(owner, { secret: 'right' }) }),
  'a locked key, with a wrong one': () =>
    sop.sign('x', { keys: primary(owner, { secret: 'right' }), keyPasswords: 'wrong' }),
};

const SIGNATURES = {
  'a signing subkey with no back-signature': () =>
    verifyBy(older, join(primary(owner), subkey(owner, older, { usage: Flags.sign }))),
  'a subkey with no flags and no back-signature': () =>
    verifyBy(older, join(primary(owner), subkey(owner, older)), { allow: 'missing-key-flags' }),
  'a signature from before a renewal': () => verifyBy(owner, primary(owner, { at: day('2022-01-01') })),
  'an unknown critical subpacket': () => verifyBy(owner, primary(owner), { hashed: [subpacket(128 + 101, [0])] }),
  'a bad signature': () => verifyOther('one\ntwo', 'text'),
  'a bad text signature over a lone CR': () => verifyOther('one\rtwo', 'text'),
};

const MESSAGES = {
  'a wrong key': async () => sop.decrypt(await seal({ passwords: 'pw' }), { keys: bob.key }),
  'a wrong key, and a hidden recipient': async () =>
    sop.decrypt(await seal({ hideRecipients: true }), { keys: bob.key }),
  'decrypting encryption inside compression': () => sop.decrypt(packet(8, [0], ciphertext), { keys }),
  'verifying encryption inside compression': () => sop.inlineVerify(packet(8, [0], ciphertext), { certs }),
  'decrypting a signed message': () => decryptSigned('pay'),
  'decrypting a signed message whose data is encrypted': () => decryptSigned(ciphertext),
};

const EXTERNAL = {
  'a program that fails': () => program('console.error("it broke"); process.exit(41)').armor('x'),
  'a program that is killed': () => program('console.error("so far"); process.kill(process.pid, "SIGKILL")').armor('x'),
};

write('alice.key', keys);
write('alice.cert', certs);
write('bob.cert', bob.cert);
const letter = await seal({ signWith: keys });
write('letter', letter);

/** Each has the letter on standard input. */
const COMMAND_LINES = [
  'encrpyt',
  'xyzzy',
  'encrypt --with-pasword=pw',
  'encrypt --armor bob.cert',
  'encrypt -r bob',
  'decrypt -o plain alice.key',
  'extract-cert alice.key',
  'decrypt alice.key letter',
  'encrypt alice.key',
  'encrypt --with-password=absent',
  'generate-key --with-key-password=absent',
  'change-key-password --old-key-password=absent',
  'decrypt --debug --verify-with=bob.cert --verifications-out=none alice.key',
  'decrypt --verify-with=alice.cert --verify-out=one alice.key',
];

/** Puts names in place of the fingerprints and key IDs, which differ on each run. */
async function named(words) {
  const names = Object.entries({ owner, older, newer, weak }).map(([name, { fingerprint }]) => [name, fingerprint]);
  for (const [name, { cert }] of Object.entries({ alice, bob })) {
    const [{ fingerprint, subkeys }] = await sop.inspectCerts(cert);
    names.push([name, fingerprint], ...subkeys.map((one) => [`${name}'s subkey`, one.fingerprint]));
  }
  return words.replace(/\b[\dA-F]{16,}\b/g, (id) => `<${names.find(([, whole]) => whole.endsWith(id))?.[0] ?? id}>`);
}

test('refusals say what wording.txt has', async () => {
  const entries = [];
  const calls = { ...OPTIONS, ...STREAMS, ...INPUTS, ...KEYS, ...SIGNATURES, ...MESSAGES, ...EXTERNAL };
  for (const [title, call] of Object.entries(calls)) {
    const { message, reason } = await call().then(
      () => expect.unreachable(`${title} was not refused`),
      (error) => error,
    );
    entries.push(`${title}${reason ? ` [${reason}]` : ''}\n  ${message}`);
  }

  const script = "import { version } from 'sop-wasm'; version().catch(({ message }) => console.log(message));";
  const { stdout } = spawn(process.execPath, ['--jitless', '--input-type=module', '-e', script], '', { cwd: ROOT });
  entries.push(`a runtime without WebAssembly\n  ${String(stdout).trim()}`);

  for (const line of COMMAND_LINES) {
    const { status, stderr } = run(line.split(' '), letter);
    entries.push(`sop ${line} [exit ${status}]\n${stderr.trimEnd().replace(/^(?=.)/gm, '  ')}`);
  }
  await expect(await named(`${entries.join('\n\n')}\n`)).toMatchFileSnapshot('wording.txt');
});
