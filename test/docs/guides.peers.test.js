// The guides' samples that need GnuPG or git run as the pages have them. test/node/docs.test.js runs the others.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';

const { path, write, bash } = workspace();
mkdirSync(path('node_modules'));
symlinkSync(ROOT, path('node_modules/sop-wasm'));

const sample = (page, language) =>
  readFileSync(join(ROOT, 'docs', page), 'utf8').match(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'ms'))[1];

/** Runs a script in a folder of its own, without the user's settings for git, and gives what it printed. */
function run(folder, script) {
  const { status, stdout, stderr } = bash(`set -e; mkdir -p ${folder}; cd ${folder}
    export GNUPGHOME="$PWD" GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 TMPDIR="$PWD"
    trap 'gpgconf --kill all' EXIT
    ${script}`);
  expect(status, stderr).toBe(0);
  return String(stdout);
}

test('files go to a partner with GnuPG, and come back', () => {
  const printed = run('partner', `${sample('guide-partner.md', 'bash')}gpg --status-fd 1 --decrypt order.csv.asc`);
  expect(printed).toContain('12 boxes\n12 boxes sent\n');
  expect(printed).toMatch(/GOODSIG \w+ Orders/);
});

test("a signed commit verifies, and an altered, a stranger's or an unsigned one does not", () => {
  mkdirSync(path('git'));
  write('git/verify-commit.mjs', sample('guide-verify.md', 'javascript'));
  const printed = run(
    'git',
    `${sample('guide-verify.md', 'bash')}
    refused() { if node verify-commit.mjs "$@" 2>&1; then exit 1; fi; }
    refused "$(git cat-file commit HEAD | sed s/First/Other/ | git hash-object -t commit -w --stdin)" alice.cert
    sop generate-key Bob | sop extract-cert > bob.cert
    refused HEAD bob.cert
    git -c user.name=Alice -c user.email=alice@example.org commit --allow-empty --message Unsigned
    refused HEAD alice.cert`,
  );
  expect(printed).toMatch(/Signed by [\dA-F]{40}\n.*bad-signature.*unknown-signer.*Error: The commit is not signed/s);
});

test('GnuPG ignores a key with no User ID', () => {
  const script = 'sop generate-key | sop extract-cert | gpg --import 2>&1 || true; echo "keys: [$(gpg --list-keys)]"';
  expect(run('nameless', script)).toMatch(/no user ID.*keys: \[\]/s);
});

test("GnuPG keeps a password's trailing space, where we drop it", () => {
  const printed = run(
    'space',
    `printf 'sesame ' > password
    echo ours | sop encrypt --with-password=password > ours.asc
    echo theirs | gpg --batch --passphrase 'sesame ' --symmetric > theirs.gpg
    for file in ours.asc theirs.gpg; do for password in 'sesame' 'sesame '; do
      gpg --batch --no-symkey-cache --passphrase "$password" --decrypt $file || echo refused
    done; done
    sop decrypt --with-password=password < theirs.gpg`,
  );
  expect(printed).toBe('ours\nrefused\nrefused\ntheirs\ntheirs\n');
});
