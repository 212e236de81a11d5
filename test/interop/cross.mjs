// Runs the suite between this library and one peer, in both directions.
import * as ours from 'sop-wasm';
import { NotOffered } from './not-offered.mjs';
import { identity, usesKey, WITH_KEYS, WITHOUT_KEYS } from './suite.mjs';

/**
 * @typedef {import('sop-wasm').Sop} Sop
 * @typedef {object} Outcome
 * @property {string} check
 * @property {string} profile Of the keys; empty for a check without any.
 * @property {'us' | 'peer'} writer
 * @property {'passed' | 'failed' | 'not offered'} status
 * @property {string} [message]
 */

const OUR_PROFILES = (await ours.listProfiles('generate-key')).map(({ name }) => name);
const OTHER_KEYS = "keys: the peer's other profiles";
/** @param {string} profile */
const keysCheck = (profile) => `keys: \`${profile}\``;

/** The table's rows. */
export const CHECKS = [...OUR_PROFILES.map(keysCheck), OTHER_KEYS, ...Object.keys({ ...WITH_KEYS, ...WITHOUT_KEYS })];

/** @type {(run: () => Promise<unknown>) => Promise<Pick<Outcome, 'status' | 'message'>>} */
const attempt = (run) =>
  run().then(
    () => ({ status: 'passed' }),
    (error) => (error instanceof NotOffered ? { status: 'not offered' } : { status: 'failed', message: error.message }),
  );

/** @param {Sop} peer */
async function otherProfiles(peer) {
  const listed = await peer.listProfiles('generate-key').catch((error) => {
    if (error instanceof NotOffered) return [];
    throw error;
  });
  const isOurs = (/** @type {string} */ name) => OUR_PROFILES.includes(name);
  return listed.filter(({ name, aliases }) => ![name, ...aliases].some(isOurs)).map(({ name }) => name);
}

/**
 * @param {Sop} peer
 * @returns {AsyncGenerator<Outcome>}
 */
export async function* cross(peer) {
  /** @type {(sop: Sop, name: string, profile: string) => Promise<import('./suite.mjs').Side>} */
  const side = async (sop, name, profile) => ({ ...(await identity(sop, name, { profile })), sop, profile });

  /** @type {(checks: typeof WITH_KEYS, profile: string, us: object, them: object) => AsyncGenerator<Outcome>} */
  async function* bothWays(checks, profile, us, them) {
    for (const [check, run] of Object.entries(checks)) {
      yield { check, profile, writer: 'us', ...(await attempt(() => run(us, them))) };
      yield { check, profile, writer: 'peer', ...(await attempt(() => run(them, us))) };
    }
  }

  for (const profile of OUR_PROFILES) {
    const check = keysCheck(profile);
    const us = await side(ours, 'Alice', profile);
    const read = await attempt(() => usesKey(us, { sop: peer }));
    yield { check, profile, writer: 'us', ...read };
    const making = side(peer, 'Bob', profile);
    yield { check, profile, writer: 'peer', ...(await attempt(async () => usesKey(await making, us))) };
    // Every other check would fail for the same cause.
    if (read.status !== 'passed') continue;
    const them = await making.catch(async () => ({ ...(await side(ours, 'Bob', profile)), sop: peer }));
    yield* bothWays(WITH_KEYS, profile, us, them);
  }
  for (const profile of await otherProfiles(peer)) {
    const outcome = await attempt(async () => usesKey(await side(peer, 'Bob', profile), { sop: ours }));
    yield { check: OTHER_KEYS, profile, writer: 'peer', ...outcome };
  }
  yield* bothWays(WITHOUT_KEYS, '', { sop: ours }, { sop: peer });
}
