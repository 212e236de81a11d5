// Failures whose cause is known. Each excuses only the peers, checks and messages that it names.

/**
 * @typedef {object} KnownFailure
 * @property {string} title
 * @property {string} cause Whose fault it is and why, in Markdown.
 * @property {string[]} peers
 * @property {'us' | 'peer'} writer
 * @property {RegExp} check
 * @property {RegExp} [profile]
 * @property {RegExp} message
 */

const VERSION_6 = /^rfc9[59]80$/;

/** @type {KnownFailure[]} */
export const KNOWN_FAILURES = [
  {
    title: 'Version 6 keys',
    cause:
      'These peers predate RFC 9580. GnuPG and RNP refuse the version of the key packet. PGPainless extracts a ' +
      "certificate with no self-signature left, and refuses to encrypt to sqop's version 6 keys too. Use the default " +
      'profile or `rfc4880` with them.',
    peers: ['pgpainless-cli', 'GnuPG', 'RNP'],
    writer: 'us',
    check: /^keys:/,
    profile: /^rfc9580$/,
    message: /unknown version 6|wrong key packet version|no valid self-signature/,
  },
  {
    title: 'Post-quantum keys',
    cause: 'These peers have no ML-DSA (algorithm 30), and GnuPG and RNP stop before that, at version 6.',
    peers: ['pgpainless-cli', 'GnuPG', 'RNP', 'OpenPGP.js'],
    writer: 'us',
    check: /^keys:/,
    profile: /^rfc9980$/,
    message: /unknown version 6|wrong key packet version|algorithm encountered: 30|No key packet found/,
  },
  {
    title: 'Password messages of the `rfc9580` profile',
    cause:
      'GnuPG and RNP do not read the version 6 password packet. PGPainless writes out the data and then fails on a ' +
      "null pointer in Bouncy Castle, as it does with rsop's messages. Use the default profile with them.",
    peers: ['pgpainless-cli', 'GnuPG', 'RNP'],
    writer: 'us',
    check: /password, `rfc9580`/,
    message: /unknown version 6|wrong packet version|"this.truncStream" is null/,
  },
  {
    title: 'Inline text signatures over LF line ends',
    cause:
      'A text signature covers the data with CRLF line ends. We store the data unchanged, and GnuPG hashes it as it ' +
      'is stored, so it reports a bad signature, for `encrypt` with `as: "text"` too. It does the same with the ' +
      'messages of sqop, rsop and pgpainless-cli. For GnuPG, pass `crlf: true`, or sign it as binary, ' +
      'detached or cleartext.',
    peers: ['GnuPG'],
    writer: 'us',
    check: /text with LF/,
    message: /BAD signature/,
  },
  {
    title: 'Version 6 keys that rsop has locked',
    cause:
      'Our limit. rsop chooses Argon2 with 2 GiB of memory, and no allocation in a 32-bit WebAssembly module can be ' +
      'that large. Unlock the key with rsop, and lock it again here.',
    peers: ['rsop'],
    writer: 'peer',
    check: /^change-key-password/,
    profile: VERSION_6,
    message: /argon2Memory/,
  },
  {
    title: 'Session keys of SEIPDv2 messages',
    cause:
      "rsop does not decrypt these with `--with-session-key`: it fails in the same way on sqop's message and session " +
      'key, and answers its own `--session-key-out` for one with "unsupported subcommand".',
    peers: ['rsop'],
    writer: 'us',
    check: /session key/,
    profile: VERSION_6,
    message: /not valid UTF-8/,
  },
  {
    title: "PGPainless's `change-key-password`",
    cause:
      'It takes the argument of `--new-key-password` for the password itself, where the draft makes it the name of a ' +
      'file. The key opens, here and in sqop, with that name as its password.',
    peers: ['pgpainless-cli'],
    writer: 'peer',
    check: /^change-key-password/,
    message: /no key password that was given opens it/,
  },
  {
    title: 'PGPainless encrypts to revoked certificates',
    cause:
      "It does so with its own revocations and sqop's too. It does read ours: it refuses the revoked key's signatures.",
    peers: ['pgpainless-cli'],
    writer: 'us',
    check: /^(revoke-key|merge-certs)/,
    message: /a revoked certificate was accepted/,
  },
];

/**
 * @param {string} peer
 * @param {import('./cross.mjs').Outcome} outcome
 */
export function explain(peer, { writer, check, profile, message = '' }) {
  return KNOWN_FAILURES.find(
    (known) =>
      known.peers.includes(peer) &&
      known.writer === writer &&
      known.check.test(check) &&
      (known.profile?.test(profile) ?? true) &&
      known.message.test(message),
  );
}
