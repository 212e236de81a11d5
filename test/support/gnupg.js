// GnuPG in a home of its own. The interop suite uses it too, so nothing here needs a test runner.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// The low counts make passwords quick.
const SETTINGS = {
  'gpg.conf': 'batch\nno-tty\npinentry-mode loopback\ntrust-model always\ndisable-dirmngr\ns2k-count 65536\n',
  'gpg-agent.conf': 'disable-scdaemon\ns2k-count 65536\ndefault-cache-ttl 0\n',
};

/** The arguments that stop GnuPG's clock at `date`. */
export const at = (date) => ['--faked-system-time', `${Math.floor(date / 1000)}!`];

/** The arguments that make GnuPG bind keys with SHA-1. */
export const SHA1_BINDINGS = ['--cert-digest-algo', 'SHA1', '--allow-weak-key-signatures'];

/** The first line of GnuPG's status output with this keyword, as its further words. */
export const statusOf = ({ report }, keyword) => report.find(([first]) => first === keyword)?.slice(1);

/** An empty GnuPG home. `close` stops its agent and removes it. */
export function gnupg() {
  const home = mkdtempSync(join(tmpdir(), 'sop-gpg-'));
  const env = { ...process.env, GNUPGHOME: home, LC_ALL: 'C.UTF-8' };
  for (const [name, content] of Object.entries(SETTINGS)) writeFileSync(join(home, name), content);
  let files = 0;

  /** `report` holds the status lines, split into words. */
  function run(args, input = '') {
    const options = { input, env, maxBuffer: 1 << 30, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] };
    const { status, output, error } = spawnSync('gpg', ['--status-fd', '3', ...args], options);
    if (error && error.code !== 'EPIPE') throw error;
    const lines = String(output[3]).split('\n');
    return { status, stdout: output[1], stderr: String(output[2]), report: lines.map((l) => l.split(' ').slice(1)) };
  }

  function succeed(args, input) {
    const result = run(args, input);
    if (result.status !== 0) throw new Error(`gpg exited with ${result.status}: ${result.stderr}`);
    return result;
  }

  /** Standard output, if GnuPG succeeds. */
  const gpg = (args, input) => succeed(args, input).stdout;

  /** Both halves of a key, armored, and the fingerprints of its subkeys. */
  function exported(fingerprint, password = '') {
    return {
      fingerprint,
      subkeys: show(fingerprint).subkeys.map((subkey) => subkey.fingerprint),
      cert: String(gpg(['--armor', '--export', fingerprint])),
      key: String(gpg(['--armor', '--passphrase', password, '--export-secret-keys', fingerprint])),
    };
  }

  /** What GnuPG makes of a key that it holds. A `validity` of `r` is revoked, and `e` expired. */
  function show(fingerprint) {
    const options = ['--list-options', 'show-unusable-uids,show-unusable-subkeys', '--with-colons'];
    const records = String(gpg([...options, '--list-keys', fingerprint])).split('\n');
    const [keys, userIds] = [[], []];
    for (const fields of records.map((record) => record.split(':'))) {
      const [type, validity] = fields;
      const expires = fields[6] ? new Date(fields[6] * 1000) : null;
      if (type === 'pub' || type === 'sub') keys.push({ validity, expires, usage: fields[11] });
      if (type === 'fpr') keys.at(-1).fingerprint = fields[9];
      if (type === 'uid') userIds.push({ userId: fields[9], validity });
    }
    return { ...keys[0], subkeys: keys.slice(1), userIds };
  }

  return {
    folder: home,
    run,
    succeed,
    gpg,
    show,
    exported,
    /** Returns the file's path. */
    file(content) {
      const path = join(home, `file-${files++}`);
      writeFileSync(path, content);
      return path;
    },
    /** Imports a key or a certificate, and returns its fingerprint. */
    take: (keyOrCert) => statusOf(succeed(['--import'], keyOrCert), 'IMPORT_OK')[1],
    /** Imports a bare revocation. That needs a trust database, which `trust-model always` does not make. */
    takeRevocation: (revocation) => succeed(['--trust-model', 'pgp', '--import'], revocation),
    /** `primary` and each of `subkeys` is an algorithm and a usage. `args` go to every step. */
    generate(name, { primary = ['ed25519', 'cert,sign'], subkeys = [['cv25519', 'encr']], ...more } = {}) {
      const { expires = 'never', password = '', args = [] } = more;
      const common = [...args, '--passphrase', password];
      const userId = `${name} <${name.toLowerCase()}@example.org>`;
      const [, fingerprint] = statusOf(
        succeed([...common, '--quick-generate-key', userId, ...primary, expires]),
        'KEY_CREATED',
      );
      for (const subkey of subkeys) gpg([...common, '--quick-add-key', fingerprint, ...subkey, expires]);
      return { userId, ...exported(fingerprint, password) };
    },
    /** Gives `answers` to the prompts of `--edit-key`, and saves. */
    edit: (fingerprint, answers, args = []) =>
      gpg([...args, '--expert', '--command-fd', '0', '--edit-key', fingerprint], [...answers, 'save', ''].join('\n')),
    /** The revocation certificate that GnuPG stores with each key that it makes, with its safety colon removed. */
    revocationOf: (fingerprint) =>
      readFileSync(join(home, 'openpgp-revocs.d', `${fingerprint}.rev`), 'utf8').replace(':-----BEGIN', '-----BEGIN'),
    close() {
      spawnSync('gpgconf', ['--kill', 'gpg-agent'], { env });
      rmSync(home, { recursive: true, force: true });
    },
  };
}

/** The signatures that GnuPG found valid, in the shape of our verifications. */
export function validSignatures({ report }) {
  return report
    .filter(([keyword]) => keyword === 'VALIDSIG')
    .map((words) => ({
      signingKey: words[1],
      created: new Date(words[3] * 1000),
      mode: words[9] === '01' ? 'text' : 'binary',
      primaryKey: words[10],
    }));
}

/** The packets in the output of `gpg --list-packets`. Those inside containers are among them. */
export function listedPackets(listing) {
  const headers = String(listing).matchAll(/^# off=(\d+) ctb=\w+ tag=(\d+) hlen=(\d+) plen=(\d+)(.*)$/gm);
  return [...headers].map(([, offset, tag, header, body, rest]) => ({
    offset: Number(offset),
    tagNumber: Number(tag),
    length: /partial|indeterminate/.test(rest) ? undefined : Number(header) + Number(body),
  }));
}
