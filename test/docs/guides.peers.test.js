// The guides' samples that need GnuPG or git run as the pages have them. pages.node.test.js runs the others.
import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readerWorkspace, SAMPLES } from './samples.js';

const { path, write, bash } = readerWorkspace();
const marked = SAMPLES.filter(({ mark }) => mark === 'run-with-gnupg');
const sample = (page, language) => marked.find((one) => one.page === `docs/${page}` && one.language === language).code;

/** Runs a script in a folder of its own, without the user's settings for git, and gives what it printed. */
function run(folder, script) {
  const { status, stdout, stderr } = bash(`set -e; mkdir -p ${folder}; cd ${folder}
    export GNUPGHOME="$PWD" GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 TMPDIR="$PWD"
    trap 'gpgconf --kill all' EXIT
    ${script}`);
  expect(status, stderr).toBe(0);
  return String(stdout);
}

test('the samples that are marked for GnuPG are those that run here', () => {
  expect(marked.map(({ page, language }) => `${page} ${language}`)).toEqual([
    'docs/guide-partner.md sh',
    'docs/guide-verify.md js',
    'docs/guide-verify.md sh',
  ]);
});

test('files go to a partner with GnuPG, and come back', () => {
  const printed = run('partner', `${sample('guide-partner.md', 'sh')}gpg --status-fd 1 --decrypt order.csv.asc`);
  expect(printed).toContain('12 boxes\n12 boxes sent\n');
  expect(printed).toMatch(/GOODSIG \w+ Orders/);
});

test("a signed commit verifies, and an altered, a stranger's or an unsigned one does not", () => {
  mkdirSync(path('git'));
  write('git/verify-commit.mjs', sample('guide-verify.md', 'js'));
  const printed = run(
    'git',
    `${sample('guide-verify.md', 'sh')}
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
