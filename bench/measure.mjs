// Timing that works the same in Node and in a page.
import { cases, openWithOpenpgp, randomBytes, streamOf } from './cases.mjs';

/** @typedef {{ name: string, ours: number, theirs: number, target?: [number, number?], bytes?: number }} Row */

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/**
 * The two take turns, so that a change in the machine's mood falls on both.
 * @param {import('./cases.mjs').Case} benchmark
 * @returns {Promise<Row>}
 */
async function race({ prepare, rounds, ...row }) {
  const warmUp = rounds >= 30 ? rounds : 0;
  const { ours, theirs, check } = await prepare(warmUp + rounds);
  const jobs = [ours, ...theirs];
  const times = jobs.map(() => []);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      const output = await job(round);
      if (round >= warmUp) times[index].push(performance.now() - start);
      if (!(await check(output))) throw new Error(`${row.name}: job ${index} gave a wrong result`);
    }
  }
  const [ourTime, ...theirTimes] = times.map(median);
  return { ...row, ours: ourTime, theirs: Math.min(...theirTimes) };
}

/**
 * The same case with another build of this library as the opponent. Each checks its own output.
 * @param {import('./cases.mjs').Case} ours
 * @param {import('./cases.mjs').Case} other
 * @returns {import('./cases.mjs').Case}
 */
function betweenBuilds({ target, ...ours }, other) {
  const job = (contest) => async (round) => ({ contest, output: await contest.ours(round) });
  const prepare = async (rounds) => ({
    ours: job(await ours.prepare(rounds)),
    theirs: [job(await other.prepare(rounds))],
    check: ({ contest, output }) => contest.check(output),
  });
  // Some rows have one round only because OpenPGP.js is slow at them.
  return { ...ours, rounds: ours.bytes ? 7 : ours.rounds, prepare };
}

/**
 * @param {{ sop: typeof import('sop-wasm'), openpgp: typeof import('openpgp'), other?: typeof import('sop-wasm'), workers: string[] }} libraries
 * `workers` has what imports the entry point for workers, of this build and of the other.
 * @param {string} pattern
 * @param {(row: Row) => unknown} report
 * @param {() => Promise<Uint8Array>} debianKeyring
 */
export async function raceAll({ sop, openpgp, other, workers }, pattern, report, debianKeyring) {
  const others = other && cases(other, openpgp, debianKeyring, () => import(workers[1]));
  for (const [index, benchmark] of cases(sop, openpgp, debianKeyring, () => import(workers[0])).entries()) {
    if (!new RegExp(pattern).test(benchmark.name)) continue;
    await report(await race(others ? betweenBuilds(benchmark, others[index]) : benchmark));
  }
}

/**
 * The longest that the event loop waits, in milliseconds, while 64 MiB is encrypted in each way.
 * @param {typeof import('sop-wasm')} sop
 */
export async function longestStall(sop) {
  const data = randomBytes(64 << 20);
  let longest = 0;
  for (const profile of ['default', 'rfc9580']) {
    const key = await sop.generateKey({ profile });
    const certs = await sop.extractCert(key);
    const ways = [
      () => sop.encrypt(data, { certs, signWith: key }),
      () => sop.encrypt(data, { certs, armor: false }),
      () => sop.encrypt(streamOf(data), { certs, output: new WritableStream() }),
    ];
    for (const encrypt of ways) {
      let last = performance.now();
      const tick = () => {
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
      };
      const timer = setInterval(tick, 1);
      await encrypt();
      tick();
      clearInterval(timer);
    }
  }
  return longest;
}

/**
 * From nothing loaded to the first message encrypted, or to the first mail opened if there is one, in milliseconds.
 * @param {string} library `openpgp`, or what imports a build of this one.
 * @param {{ cert: string, key: string, mail?: string }} given
 */
export async function firstCall(library, { cert, key, mail }) {
  const start = performance.now();
  const api = await import(library);
  if (library !== 'openpgp') {
    await (mail ? api.openMail(mail, { keys: key, verifyWith: cert }) : api.encrypt('hello', { certs: cert }));
  } else {
    const theirs = await api.readKey({ armoredKey: cert });
    if (mail)
      await openWithOpenpgp(api, new TextEncoder().encode(mail), await api.readKey({ armoredKey: key }), theirs);
    else await api.encrypt({ message: await api.createMessage({ text: 'hello' }), encryptionKeys: theirs });
  }
  return performance.now() - start;
}
