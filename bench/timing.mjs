// Whether the time of an RSA decryption tells good padding from bad. docs/performance.md has the method.
import { randomBytes, randomInt } from 'node:crypto';
import { browserBuild, usesOpenssl } from '../test/support/browser-build.js';
import { packet } from '../test/support/forge.js';
import { Flags, primary, rsaKey } from '../test/support/handmade.js';
import { join } from '../test/support/library.js';
import { goodBlock, payloadOf, sessionKeyPacket } from '../test/support/pkcs1.js';
import { rounded, table } from './report.mjs';

const ROUNDS = Number(process.env.SOP_TIMING_ROUNDS ?? 20_000);
const WARM_UP = 300;
/** The padding's code is the same at any size, and a small key adds the least noise to it. */
const BITS = 1024;
const SIZE = BITS / 8;
const PLANTED_MICROSECONDS = 10;
/** Standard deviations, for a confidence of 99.9%. */
const Z = 3.29;

const guessed = () => goodBlock(SIZE, randomBytes([18, 19, 26, 27, 34, 35][randomInt(6)]));

/** @typedef {{ name: string, block: () => Uint8Array, planted?: number, mustDiffer?: boolean }} Kind */

/** @type {Kind[]} The others are compared with the first, which is what a guess gives when it hits. */
const KINDS = [
  { name: 'Good padding around random bytes', block: guessed },
  { name: 'Bad padding: a random block', block: () => join([1], randomBytes(SIZE - 1)), mustDiffer: false },
  {
    name: 'Bad padding: no separator',
    block: () => guessed().map((byte, at) => (at > 0 ? byte || 1 : 0)),
    mustDiffer: false,
  },
  {
    name: 'Bad padding: half of the block is zeros',
    block: () => join(new Uint8Array(SIZE / 2), randomBytes(SIZE / 2)),
    mustDiffer: false,
  },
  {
    name: `Control: good padding, and a planted leak of ${PLANTED_MICROSECONDS} µs`,
    block: guessed,
    planted: PLANTED_MICROSECONDS,
    mustDiffer: true,
  },
  {
    name: 'A wrong session key with a right checksum',
    block: () => goodBlock(SIZE, payloadOf({ number: 9, key: randomBytes(32) }, 3)),
  },
];

/** @template T @param {T[]} items @returns {T[]} */
const shuffled = (items) =>
  items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);

/**
 * @param {typeof import('sop-wasm')} sop
 * @returns {Promise<Map<Kind, number[]>>} The microseconds that each kind took in each round.
 */
async function measure(sop) {
  const [rsa, allow] = [rsaKey({ bits: BITS }), ['weak-keys']];
  const keys = await sop.loadKeys(primary(rsa, { secret: true, usage: Flags.encrypt }), { allow });
  const container = packet(18, [1], randomBytes(100));
  const times = new Map(KINDS.map((kind) => [kind, []]));
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    // Every message is made before any is timed, so that making one leaves no trace in the caches.
    const turns = shuffled(KINDS).map((kind) => [kind, join(sessionKeyPacket(rsa, kind.block(), 3), container)]);
    for (const [kind, message] of turns) {
      const start = performance.now();
      while (performance.now() - start < (kind.planted ?? 0) / 1000);
      const { reason } = await sop.decrypt(message, { keys, allow }).catch((error) => error);
      const end = performance.now();
      if (reason !== 'wrong-key-or-damaged') throw new Error(`${kind.name} ended with ${reason}`);
      if (round >= 0) times.get(kind).push(1000 * (end - start));
    }
  }
  await keys.dispose();
  return times;
}

/**
 * The sign test, as the median of the differences and its interval of confidence. It assumes nothing about the noise.
 * @param {number[]} differences
 */
function signTest(differences) {
  const sorted = differences.toSorted((a, b) => a - b);
  const [middle, reach] = [sorted.length >> 1, Math.ceil((Z * Math.sqrt(sorted.length)) / 2)];
  const [low, median, high] = [middle - reach, middle, middle + reach].map((index) => sorted[index]);
  return { low, median, high, differs: low > 0 || high < 0 };
}

export async function timingPart() {
  const paths = { "Node's path": await import('sop-wasm'), "The module's path": await browserBuild('timing') };
  const rows = KINDS.map(({ name }) => [name]);
  for (const [path, sop] of Object.entries(paths)) {
    if ((await usesOpenssl(sop)) !== (path === "Node's path")) throw new Error(`${path} is not the one that was taken`);
    const times = await measure(sop);
    const usual = times.get(KINDS[0]);
    rows[0].push(`${rounded(signTest(usual).median)} µs`);
    for (const [index, kind] of [...KINDS.entries()].slice(1)) {
      const { low, median, high, differs } = signTest(times.get(kind).map((time, round) => time - usual[round]));
      const figures = `${median.toFixed(1)} (${low.toFixed(1)} to ${high.toFixed(1)})`;
      rows[index].push(differs ? `**${figures}**` : figures);
      if (differs !== (kind.mustDiffer ?? differs)) {
        console.error(`${path}: "${kind.name}" ${differs ? 'shows a difference' : 'was not detected'}`);
        process.exitCode = 1;
      }
    }
  }
  return `${ROUNDS.toLocaleString('en')} rounds, in Node ${process.versions.node} with OpenSSL ${process.versions.openssl}.

${table(['Ciphertext', ...Object.keys(paths)], rows)}`;
}
