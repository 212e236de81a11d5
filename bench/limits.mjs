// Hostile sizes: how soon the command refuses what is past a limit, and how its time grows below one.
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { packet, SignatureType, serialize, signaturePacket, takeApart } from '../test/support/forge.js';
import { randomBytes } from './cases.mjs';
import { median } from './measure.mjs';
import { rounded, table } from './report.mjs';
import { shell, WATCHED } from './shell.mjs';

const MiB = 1 << 20;
/** @param {number} count @param {Uint8Array} bytes */
const times = (count, bytes) => Array(count).fill(bytes);

/** @param {ReturnType<typeof shell>} folder @param {string} key @param {Uint8Array} cert */
async function refusals({ run, path }, key, cert) {
  const container = packet(18, [1], randomBytes(60));
  const argon2Slot = (passes, log2KiB) => packet(3, [4, 9, 4], new Uint8Array(16), [passes, 1, log2KiB]);
  const { ciphertext } = await sop.encrypt('x', { certs: cert, armor: false });
  const recipient = ciphertext.subarray(0, (await sop.readPacketPile(ciphertext)).children[1].offset);
  const { signatures } = await sop.sign('x', { keys: key, armor: false });
  const zeros = (count) => ReadableStream.from(times(count, new Uint8Array(MiB)));
  const zip = { type: 'compress', algorithm: 'zip' };
  const written = async (data, ...layers) => [await sop.writeMessage(data, { layers, armor: false })];
  const signer = { type: 'sign', keys: key };
  const [signed] = await written('x', signer);
  const nested = (depth) => (depth ? packet(8, [0], nested(depth - 1)) : signed);
  const withPassword = 'decrypt --with-password cert';
  const inputs = {
    memory: ['inline-verify cert', await written(zeros(1030), zip, signer)],
    expansion: ['decrypt key', await written(zeros(1100), { type: 'encrypt', certs: cert }, zip, zip)],
    cleartext: [
      'inline-verify cert',
      [Buffer.from('-----BEGIN PGP SIGNED MESSAGE-----\n\n'), Buffer.alloc(260 * MiB, 'x')],
    ],
    maxRecursionDepth: ['inline-verify cert', [nested(17)]],
    maxPacketSize: ['extract-cert', [await sop.dearmor(key), packet(17, new Uint8Array(MiB + 1))]],
    argon2Memory: [withPassword, [argon2Slot(1, 21), container]],
    argon2Work: [withPassword, [argon2Slot(5, 20), container]],
    derivations: [withPassword, [...times(65, argon2Slot(1, 3)), container]],
    recipients: ['decrypt key', [...times(10_000, recipient), ciphertext]],
    signatures: ['verify hostile cert', times(10_001, signatures)],
  };
  const rows = Object.entries(inputs).map(([limit, [command, pieces]]) => {
    writeFileSync(path('hostile'), Buffer.concat(pieces));
    const { ms, stderr, peaksMiB } = run(`${WATCHED} sop ${command} <hostile >/dev/null`, 1);
    assert(stderr.includes(`"${limit}"`) && stderr.includes('[limit-exceeded]'), stderr);
    return [`\`${limit}\``, rounded(ms / 1000), rounded(peaksMiB[0])];
  });
  return table(['Limit', 'Seconds from start to refusal', 'Peak memory, MiB'], rows);
}

/** @param {string} key @param {Uint8Array} cert */
async function growth(key, cert) {
  const certs = [];
  while (certs.length < 5000)
    certs.push(await sop.extractCert(await sop.generateKey({ userIds: 'Other' }), { armor: false }));
  const [owner, stranger] = [await takeApart(key), await takeApart(await sop.generateKey())];
  const certifications = [];
  while (certifications.length < 10_000) {
    const signed = { key: owner.primary, userID: owner.key.users[0].userID };
    certifications.push(
      serialize(await signaturePacket(stranger.primary, signed, { signatureType: SignatureType.certGeneric })),
    );
  }
  const firstSubkey = (await sop.readPacketPile(cert)).children.find(({ tag }) => tag === 'public-subkey').offset;
  const flooded = (count) =>
    Buffer.concat([cert.subarray(0, firstSubkey), ...certifications.slice(0, count), cert.subarray(firstSubkey)]);
  const { signatures } = await sop.sign('x', { keys: key });
  const cleartext = (size) => sop.inlineSign(Buffer.alloc(size * MiB, 'x'), { keys: key, as: 'clearsigned' });
  const data = (size) => randomBytes(size * MiB);
  const sealed = async (size) =>
    (await sop.encrypt(data(size), { certs: cert, signWith: key, armor: false })).ciphertext;
  const discard = () => ({ output: new WritableStream() });

  const keyring = (count) => Buffer.concat([...certs.slice(0, count - 1), cert]);
  const verify = (certs) => sop.verify('x', { signatures, certs });
  const work = [
    ['verify, with 500 → 5,000 certificates', 500, keyring, verify],
    ['inspectCerts, 500 → 5,000 certificates', 500, keyring, (certs) => sop.inspectCerts(certs)],
    ['verify, with 1,000 → 10,000 signatures on the certificate', 1000, flooded, verify],
    [
      'inlineVerify, 10 → 100 MiB of cleartext on one line',
      10,
      cleartext,
      (message) => sop.inlineVerify(message, { certs: cert }),
    ],
    ['encrypt with `output`, 20 → 200 MiB', 20, data, (bytes) => sop.encrypt(bytes, { certs: cert, ...discard() })],
    ['decrypt, 20 → 200 MiB', 20, sealed, (message) => sop.decrypt(message, { keys: key })],
    [
      'decrypt with `verifyWith` and `output`, 20 → 200 MiB',
      20,
      sealed,
      (message) => sop.decrypt(message, { keys: key, verifyWith: cert, ...discard() }),
    ],
  ];
  const rows = [];
  for (const [name, size, make, call] of work) {
    const time = async (input) => {
      const all = [];
      while (all.length < 3) {
        // A source that fails ends its instance, and with it Sequoia's cache of checked signatures.
        await assert.rejects(sop.dearmor(new ReadableStream({ pull: (source) => source.error(new Error('failed')) })));
        const start = process.cpuUsage();
        await call(input);
        const { user, system } = process.cpuUsage(start);
        all.push((user + system) / 1000);
      }
      return median(all);
    };
    const [small, large] = [await time(await make(size)), await time(await make(10 * size))];
    rows.push([name, `${rounded(small)} → ${rounded(large)}`, rounded(large / small)]);
  }
  return table(['Ten times the input', 'CPU time, ms', 'Ratio'], rows);
}

export async function limitsPart() {
  const folder = shell();
  const [key, cert] = [readFileSync(folder.path('key'), 'utf8'), await sop.dearmor(readFileSync(folder.path('cert')))];
  return `${await refusals(folder, key, cert)}\n\n${await growth(key, cert)}`;
}
