// A test file's folder is its subject, and its name says what it needs: `x.peers.test.js` is in the group `peers`.
// A plain `x.test.js` runs in Node and in Chromium alike. Each group is a project of Vitest.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as machine from './support/machine.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

const { findProgram } = machine;
const packagesIn = (folder) => ({ [`npm ci --prefix ${folder}`]: existsSync(join(ROOT, folder, 'node_modules')) });
const chromium = { Chromium: machine.chromiumPath };
const firefox = { Firefox: findProgram('firefox-esr', 'firefox') };
const gnupg = { GnuPG: findProgram('gpg') };
/** Only once it has been set up on purpose, as the first run compiles for minutes. */
export const NEEDS_RUST = { 'Rust, through scripts/toolchain.sh npm test': process.env.SOP_WASM_BUILDS };

/**
 * @typedef {object} Group
 * @property {string} name
 * @property {string} [suffix] What stands before `.test.js` in its files' names, if that is not the group's name.
 * @property {string[]} [borrows] Files of another group that it runs too.
 * @property {() => Record<string, unknown>} [needs] Each prerequisite, and whether this machine has it.
 * @property {boolean} [isSlow] A bare `npm test` leaves it out.
 */

/** @type {Group[]} */
export const GROUPS = [
  { name: 'library', suffix: '' },
  { name: 'node' },
  {
    name: 'peers',
    isSlow: true,
    needs: () => ({
      ...gnupg,
      RNP: findProgram('rnp'),
      notmuch: findProgram('notmuch'),
      'gpg-wks-client': machine.wksClientPath,
    }),
  },
  { name: 'softhsm', needs: () => ({ ...gnupg, SoftHSM: machine.softHsmPath, ...packagesIn('examples/pkcs11') }) },
  { name: 'keyring', needs: () => ({ ...gnupg, "Debian's keyring": machine.debianKeyringPath }) },
  { name: 'builders', isSlow: true, needs: () => NEEDS_RUST },
  { name: 'wasmtime', isSlow: true, needs: () => ({ "Python's wasmtime": machine.hasWasmtime() }) },
  { name: 'sweeps', isSlow: true, needs: () => ({ bzip2: findProgram('bzip2') }) },
  {
    name: 'chromium',
    suffix: '',
    borrows: ['test/keys/platform/steps.webkit.test.js'],
    isSlow: true,
    needs: () => chromium,
  },
  {
    name: 'webkit',
    // The rest of the library's tests would take this group past two minutes.
    borrows: ['test/runtime/worker.test.js'],
    isSlow: true,
    needs: () => ({ WebKitWebDriver: machine.webKitDriverPath, Xvfb: machine.xvfbPath }),
  },
  { name: 'browsers', isSlow: true, needs: () => ({ ...chromium, ...firefox, ...gnupg }) },
  { name: 'bundlers', isSlow: true, needs: () => ({ ...chromium, ...firefox, ...packagesIn('test/packaging') }) },
];

/** The groups that run a file. It throws if there is none. @param {string} file From the project's root. */
export function groupsOf(file) {
  const found = /^[^.]+(?:\.([^.]+))?\.test\.js$/.exec(basename(file));
  const owners = GROUPS.filter(({ name, suffix = name }) => found && suffix === (found[1] ?? ''));
  if (owners.length === 0) {
    const names = GROUPS.filter(({ suffix }) => suffix === undefined).map(({ name }) => name);
    throw new Error(`no group runs ${file}: name it x.test.js, or x.GROUP.test.js with one of ${names.join(', ')}`);
  }
  return [...owners, ...GROUPS.filter(({ borrows }) => borrows?.includes(file))];
}

/** Whatever looks like a test file, anywhere in the project. @returns {string[]} */
function testFilesIn(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    if (/^(\..*|node_modules|target)$/.test(entry.name)) return [];
    if (entry.isDirectory()) return testFilesIn(`${folder}${entry.name}/`);
    return /\.(test|spec)\.[cm]?[jt]sx?$/.test(entry.name) ? [folder + entry.name] : [];
  });
}

const FILES = testFilesIn('');
for (const file of GROUPS.flatMap(({ borrows = [] }) => borrows)) {
  if (!FILES.includes(file)) throw new Error(`a group borrows ${file}, which is not there`);
}

/** @param {Group} group */
export const filesOf = (group) => FILES.filter((file) => groupsOf(file).includes(group));
