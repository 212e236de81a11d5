// Signing and decrypting with each kind of key that `generateKey` makes.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as untraced from 'sop-wasm';
import * as functions from '../functions.mjs';
import { withLeadingZeros } from '../randomness.mjs';

const { SIGN, DECRYPT, PUBLIC_MPI, FINGERPRINT } = functions;

/**
 * @param {object} options For `generateKey`.
 * @param {(round: number) => number} [zeros] How many zero bytes the secrets start with.
 * @returns {(round: number) => Promise<string>} A key for each round, which the rows of one algorithm share.
 */
function keysOf(options, zeros = () => 0) {
  const keys = [];
  const generate = () => untraced.generateKey({ userIds: 'Trace', ...options });
  return (round) => (keys[round] ??= withLeadingZeros(zeros(round), generate));
}

/** @typedef {(keyFor: (round: number) => Promise<string>) => import('../judge.mjs').Row['prepare']} Operation */

/** @type {Operation} Every other round has a short nonce, which is what lattice attacks on ECDSA look for. */
const signing = (keyFor) => async (round) => {
  const [keys, data] = [await keyFor(round), randomBytes(64)];
  return async (sop) => {
    const sign = () => sop.sign(data, { keys });
    const { signatures } = await (round % 2 ? withLeadingZeros(round % 8, sign) : sign());
    await untraced.verify(data, { signatures, certs: await untraced.extractCert(keys) });
  };
};

/** @type {Operation} */
const decrypting = (keyFor) => async (round) => {
  const [keys, data] = [await keyFor(round), randomBytes(64)];
  const { ciphertext } = await untraced.encrypt(data, { certs: await untraced.extractCert(keys) });
  return async (sop) => assert(data.equals((await sop.decrypt(ciphertext, { keys })).data));
};

/** @type {Operation} */
const verifying = (keyFor) => async (round) => {
  const [keys, data] = [await keyFor(round), randomBytes(64)];
  const [{ signatures }, certs] = [await untraced.sign(data, { keys }), await untraced.extractCert(keys)];
  return (sop) => sop.verify(data, { signatures, certs });
};

const v4 = keysOf({ profile: 'draft-koch-eddsa-for-openpgp-00' });
const v6 = keysOf({ profile: 'rfc9580' });
const postQuantum = keysOf({ profile: 'rfc9980' });
const rsa = keysOf({ profile: 'rfc4880' });
const curve448 = keysOf({ profile: 'rfc9580', algorithm: 'ed448' });
const shortV4 = keysOf({ profile: 'draft-koch-eddsa-for-openpgp-00' }, (round) => round % 4);
const shortP256 = keysOf({ algorithm: 'nistp256' }, (round) => round % 4);

const SHORT = 'Sequoia keeps a secret MPI without its leading zeros, so the sizes of buffers follow them';
const BLINDED = 'the blinding factor is sampled by rejection, and some keys have a shorter d';

/** @type {(name: string, keys: ReturnType<typeof keysOf>, rounds: number, more?: object) => import('../judge.mjs').Row} */
const signs = (name, keys, rounds, more) => ({ name, traced: [SIGN], rounds, prepare: signing(keys), ...more });
/** @type {typeof signs} */
const decrypts = (name, keys, rounds, more) => ({
  name,
  traced: [DECRYPT],
  rounds,
  prepare: decrypting(keys),
  ...more,
});

function nist(bits, rounds) {
  const keys = keysOf({ algorithm: `nistp${bits}` });
  return [
    signs(`P-${bits}, sign`, keys, rounds, { leftOut: [PUBLIC_MPI] }),
    decrypts(`P-${bits}, decrypt`, keys, rounds, { leftOut: [FINGERPRINT] }),
  ];
}

/** @type {import('../judge.mjs').Row[]} */
export const KEY_ROWS = [
  {
    name: 'Control: Ed25519, verify',
    traced: [functions.ED25519_VERIFY],
    varies: 'it takes shortcuts on public numbers',
    isControl: true,
    rounds: 4,
    prepare: verifying(v6),
  },
  signs('Default profile: Ed25519, sign', v4, 16, { leftOut: [PUBLIC_MPI] }),
  decrypts('Default profile: Cv25519, decrypt', v4, 16, { leftOut: [FINGERPRINT] }),
  signs('rfc9580: Ed25519, sign', v6, 16),
  decrypts('rfc9580: X25519, decrypt', v6, 16),
  signs('rfc9980: ML-DSA-65 and Ed25519, sign', postQuantum, 4, { varies: 'ML-DSA samples and signs by rejection' }),
  decrypts('rfc9980: ML-KEM-768 and X25519, decrypt', postQuantum, 16, { leftOut: [functions.PUBLIC_MATRIX] }),
  signs('rfc4880: RSA-3072, sign', rsa, 2, { traced: functions.RSA_SIGN, varies: BLINDED }),
  decrypts('rfc4880: RSA-3072, decrypt', rsa, 2, { traced: functions.RSA_DECRYPT, varies: BLINDED }),
  signs('Ed448, sign', curve448, 4),
  decrypts('X448, decrypt', curve448, 4),
  ...nist(256, 8),
  ...nist(384, 4),
  ...nist(521, 4),
  signs('Short secrets: Ed25519 version 4, sign', shortV4, 4, { leftOut: [PUBLIC_MPI], varies: SHORT }),
  signs('Short secrets: Ed25519 version 4, arithmetic', shortV4, 8, { traced: [functions.ED25519_SIGN] }),
  decrypts('Short secrets: P-256, decrypt', shortP256, 4, { leftOut: [FINGERPRINT], varies: SHORT }),
  decrypts('Short secrets: P-256, arithmetic', shortP256, 8, { traced: [functions.DIFFIE_HELLMAN] }),
];
