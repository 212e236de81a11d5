// As much of `Sop` as the suite needs, on RNP. Each call has a home of its own.
import { rnpHome } from '../../support/rnp.js';
import { NotOffered, offered } from '../not-offered.mjs';

/** The arguments, and the answers to the menu of algorithms. */
const KEYS = {
  'draft-koch-eddsa-for-openpgp-00': [['--expert'], '22\n'],
  rfc4880: [['--numbits', '3072'], ''],
};

/** @typedef {ReturnType<typeof rnpHome>} Home */

/**
 * @template {unknown[]} Args
 * @param {(home: Home, ...args: Args) => unknown} operation
 */
const inNewHome =
  (operation) =>
  async (/** @type {Args} */ ...args) => {
    const home = rnpHome();
    try {
      return operation(home, ...args);
    } finally {
      home.close();
    }
  };

/**
 * RNP's report names the signing key, which may be a subkey, so the certificate is the one that it was given.
 * @param {Home} home
 * @param {string[]} args
 * @param {string | Uint8Array | undefined} cert
 */
function check(home, args, cert) {
  const primaryKey = cert && home.take(cert);
  const { stdout, stderr } = home.succeed('rnp', args);
  return { data: stdout, verifications: (stderr.match(/^Good signature/gm) ?? []).map(() => ({ primaryKey })) };
}

/** @type {Partial<import('sop-wasm').Sop>} */
export const rnpSop = {
  version: inNewHome(({ succeed }) => ({ version: /[\d.]+/.exec(succeed('rnp', ['--version']).stdout)[0] })),

  generateKey: inNewHome(({ succeed }, { userIds, profile, keyPassword = '' }) => {
    const [args, answers] = offered(KEYS, profile);
    succeed('rnpkeys', ['--generate-key', '--userid', userIds, '--password', keyPassword, ...args], answers);
    return succeed('rnpkeys', ['--export-key', '--secret', userIds]).stdout;
  }),
  extractCert: inNewHome(({ succeed, take }, keys) => succeed('rnpkeys', ['--export-key', take(keys)]).stdout),
  revokeKey: inNewHome(({ succeed, take }, keys) => {
    const fingerprint = take(keys);
    succeed('rnpkeys', ['--revoke-key', fingerprint]);
    return succeed('rnpkeys', ['--export-key', fingerprint]).stdout;
  }),
  mergeCerts: inNewHome(({ succeed, take }, certs, { updates }) => {
    const [fingerprint] = [certs, updates].map(take);
    return succeed('rnpkeys', ['--export-key', fingerprint]).stdout;
  }),

  sign: inNewHome(({ rnp, take }, data, { keys, keyPasswords = '', as }) => {
    if (as === 'text') throw new NotOffered();
    return { signatures: rnp(['--userid', take(keys), '--password', keyPasswords, '--sign', '--detach'], data) };
  }),
  verify: inNewHome((home, data, { signatures, certs }) =>
    check(home, ['--verify', home.file(signatures), '--source', home.file(data)], certs),
  ),
  inlineSign: inNewHome(({ rnp, take }, data, { keys, as }) =>
    rnp(['--userid', take(keys), offered({ binary: '--sign', clearsigned: '--clearsign' }, as)], data),
  ),
  inlineVerify: inNewHome((home, message, { certs }) =>
    check(home, ['--decrypt', home.file(message), '--output', '-'], certs),
  ),

  encrypt: inNewHome(({ rnp, take }, data, { certs, passwords, signWith, profile = 'rfc4880' }) => {
    const to = certs ? ['--recipient', take(certs), '--encrypt'] : ['--password', passwords, '--symmetric'];
    const by = signWith ? ['--userid', take(signWith), '--sign'] : [];
    return { ciphertext: rnp([...offered({ rfc4880: [] }, profile), ...to, ...by], data) };
  }),
  decrypt: inNewHome((home, ciphertext, { keys, passwords = '', sessionKeys, returnSessionKey, verifyWith }) => {
    if (sessionKeys || returnSessionKey) throw new NotOffered();
    if (keys) home.take(keys);
    return check(home, ['--password', passwords, '--decrypt', home.file(ciphertext), '--output', '-'], verifyWith);
  }),

  armor: inNewHome(({ rnp }, data) => rnp(['--enarmor=pubkey'], data)),
  dearmor: inNewHome(({ rnp }, data) => rnp(['--dearmor'], data)),
};
