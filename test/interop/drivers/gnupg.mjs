// As much of `Sop` as the suite needs, on GnuPG. Each call has a home of its own.
import { gnupg, statusOf, validSignatures } from '../../support/gnupg.js';
import { offered } from '../not-offered.mjs';

const KEYS = {
  'draft-koch-eddsa-for-openpgp-00': {},
  rfc4880: { primary: ['rsa3072', 'cert,sign'], subkeys: [['rsa3072', 'encr']] },
};
const INLINE = { binary: ['--sign'], text: ['--textmode', '--sign'], clearsigned: ['--clearsign'] };

/**
 * @template {unknown[]} Args
 * @param {(home: ReturnType<typeof gnupg>, ...args: Args) => unknown} operation
 */
const inNewHome =
  (operation) =>
  async (/** @type {Args} */ ...args) => {
    const home = gnupg();
    try {
      return operation(home, ...args);
    } finally {
      home.close();
    }
  };

/** @type {Partial<import('sop-wasm').Sop>} */
export const gnupgSop = {
  version: inNewHome(({ gpg }) => ({ version: /[\d.]+/.exec(gpg(['--version']))[0] })),

  generateKey: inNewHome(
    (home, { userIds, profile, keyPassword }) =>
      home.generate(userIds.split(' ')[0], { ...offered(KEYS, profile), password: keyPassword }).key,
  ),
  extractCert: inNewHome(({ gpg, take }, keys) => gpg(['--export', take(keys)])),
  revokeKey: inNewHome(({ gpg, take, edit }, keys) => {
    edit(take(keys), ['revkey', 'y', '0', '', 'y']);
    return gpg(['--export']);
  }),
  mergeCerts: inNewHome(({ gpg, take }, certs, { updates }) => gpg(['--export', take(certs), take(updates)])),
  certifyUserId: inNewHome(({ gpg, take }, certs, { keys, userIds }) => {
    const subject = take(certs);
    gpg(['--local-user', take(keys), '--quick-sign-key', subject, userIds]);
    return gpg(['--export', subject]);
  }),

  sign: inNewHome(({ gpg, take }, data, { keys, keyPasswords = '', as }) => {
    const mode = as === 'text' ? '--textmode' : '--no-textmode';
    return { signatures: gpg(['--local-user', take(keys), '--passphrase', keyPasswords, mode, '--detach-sign'], data) };
  }),
  verify: inNewHome((home, data, { signatures, certs }) => {
    home.take(certs);
    return { verifications: validSignatures(home.succeed(['--verify', home.file(signatures), '-'], data)) };
  }),
  inlineSign: inNewHome(({ gpg, take }, data, { keys, as }) => gpg(['--local-user', take(keys), ...INLINE[as]], data)),
  inlineVerify: inNewHome((home, message, { certs }) => {
    home.take(certs);
    const result = home.succeed(['--decrypt'], message);
    return { data: result.stdout, verifications: validSignatures(result) };
  }),

  encrypt: inNewHome(({ gpg, take }, data, { certs, passwords, signWith, profile = 'rfc4880' }) => {
    const to = certs ? ['--recipient', take(certs), '--encrypt'] : ['--passphrase', passwords, '--symmetric'];
    const by = signWith ? ['--local-user', take(signWith), '--sign'] : [];
    return { ciphertext: gpg([...offered({ rfc4880: [] }, profile), ...to, ...by], data) };
  }),
  decrypt: inNewHome((home, ciphertext, { keys, passwords = '', sessionKeys, verifyWith }) => {
    for (const one of [keys, verifyWith]) if (one) home.take(one);
    const secret = sessionKeys ? ['--override-session-key', sessionKeys] : ['--passphrase', passwords];
    const result = home.succeed([...secret, '--show-session-key', '--decrypt'], ciphertext);
    const [sessionKey] = statusOf(result, 'SESSION_KEY') ?? [];
    return { data: result.stdout, verifications: validSignatures(result), sessionKey };
  }),

  dearmor: inNewHome(({ gpg }, data) => gpg(['--dearmor'], data)),
};
