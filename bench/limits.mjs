// Hostile sizes: how soon the command refuses what is past a limit.
import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { packet } from '../test/support/forge.js';
import { randomBytes } from './cases.mjs';
import { growth } from './growth.mjs';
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
  const version6Keys = await Promise.all(times(33, { profile: 'rfc9580' }).map((options) => sop.generateKey(options)));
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
    hashing: ['inline-verify cert', await written(zeros(8), zip, { type: 'sign', keys: version6Keys })],
  };
  const rows = Object.entries(inputs).map(([limit, [command, pieces]]) => {
    writeFileSync(path('hostile'), Buffer.concat(pieces));
    const { ms, stderr, peaksMiB } = run(`${WATCHED} sop ${command} <hostile >/dev/null`, 1);
    assert(stderr.includes(`"${limit}"`) && stderr.includes('[limit-exceeded]'), stderr);
    return [`\`${limit}\``, rounded(ms / 1000), rounded(peaksMiB[0])];
  });
  return table(['Limit', 'Seconds from start to refusal', 'Peak memory, MiB'], rows);
}

export async function limitsPart() {
  const folder = shell();
  const [key, cert] = [readFileSync(folder.path('key'), 'utf8'), await sop.dearmor(readFileSync(folder.path('cert')))];
  return `${await refusals(folder, key, cert)}\n\n${await growth(key, cert)}`;
}
