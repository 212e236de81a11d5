// Runs every group of tests that this machine has the means for, and says which it skipped.
// Name groups to run only those. With --all, a missing means is a failure.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import {
  chromiumPath,
  debianKeyringPath,
  findProgram,
  hasWasmtime,
  softHsmPath,
  webKitDriverPath,
  wksClientPath,
  xvfbPath,
} from '../test/support/machine.js';

const vitest = [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', '--project'];
const needsChromium = { Chromium: chromiumPath };

/** @type {{ name: string, needs?: Record<string, unknown>, command?: string[] }[]} */
const groups = [
  { name: 'library' },
  { name: 'node' },
  { name: 'stand-ins', needs: { bzip2: findProgram('bzip2') } },
  { name: 'chromium', needs: needsChromium },
  { name: 'webkit', needs: { WebKitWebDriver: webKitDriverPath, Xvfb: xvfbPath } },
  {
    name: 'peers',
    needs: {
      GnuPG: findProgram('gpg'),
      RNP: findProgram('rnp'),
      notmuch: findProgram('notmuch'),
      'gpg-wks-client': wksClientPath,
    },
  },
  {
    name: 'held',
    needs: {
      ...needsChromium,
      GnuPG: findProgram('gpg'),
      SoftHSM: softHsmPath,
      'npm ci --prefix examples/pkcs11': existsSync('examples/pkcs11/node_modules'),
    },
  },
  { name: 'keyring', needs: { GnuPG: findProgram('gpg'), "Debian's keyring": debianKeyringPath } },
  { name: 'wasmtime', needs: { "Python's wasmtime": hasWasmtime() } },
  {
    name: 'extension',
    needs: { ...needsChromium, Firefox: findProgram('firefox-esr', 'firefox'), GnuPG: findProgram('gpg') },
  },
  {
    name: 'packaging',
    needs: {
      ...needsChromium,
      Firefox: findProgram('firefox-esr', 'firefox'),
      'npm ci --prefix test/packaging': existsSync('test/packaging/node_modules'),
    },
  },
  {
    name: 'rust',
    // Only once it has been set up on purpose, as the first run compiles for minutes.
    needs: { 'Rust, through scripts/toolchain.sh npm test': process.env.SOP_WASM_HAS_TOOLCHAIN },
    command: ['cargo', 'test', '--workspace', '--locked'],
  },
];

const { values, positionals } = parseArgs({ options: { all: { type: 'boolean' } }, allowPositionals: true });
const names = groups.map(({ name }) => name);
if (positionals.some((name) => !names.includes(name))) throw new Error(`the groups are ${names.join(', ')}`);
const chosen = groups.filter(({ name }) => positionals.length === 0 || positionals.includes(name));

const report = chosen.map(({ name, needs = {}, command = [...vitest, name] }) => {
  const missing = Object.keys(needs).filter((need) => !needs[need]);
  if (missing.length > 0) return { name, outcome: 'skipped', why: ` for want of ${missing.join(' and ')}` };
  console.log(`\n== ${name} ==`);
  const [program = '', ...args] = command;
  return { name, outcome: spawnSync(program, args, { stdio: 'inherit' }).status === 0 ? 'passed' : 'failed', why: '' };
});

/** @param {string} outcome */
const count = (outcome) => report.filter((group) => group.outcome === outcome).length;
console.log(`\n${report.map(({ name, outcome, why }) => `${name}: ${outcome}${why}`).join('\n')}`);
console.log(`groups: ${count('passed')} passed, ${count('failed')} failed, ${count('skipped')} skipped`);
process.exitCode = count('failed') > 0 || (values.all && count('skipped') > 0) ? 1 : 0;
