// Usage: npm test -- [--all] [GROUP…] [SUBJECT or PATH…] [-t PATTERN] [--update]
// With no names it runs the groups that are quick and that this machine has the means for, and says which it left out.
// --all runs the slow ones too. With --all, and for a group that is named, a missing means is a failure.
// A subject is a folder of test/. Subjects and paths choose files, in the named groups or else in all of them.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { filesOf, GROUPS, NEEDS_RUST } from '../test/groups.js';
import { inScratch } from './scratch.mjs';

const RUST = { name: 'rust', needs: () => NEEDS_RUST, command: ['cargo', 'test', '--workspace', '--locked'] };

const { values, positionals } = parseArgs({
  options: {
    all: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
    testNamePattern: { type: 'string', short: 't' },
    update: { type: 'boolean', short: 'u' },
  },
  allowPositionals: true,
});

if (values.help) {
  console.log(/^(\/\/.*\n)+/.exec(readFileSync(new URL(import.meta.url), 'utf8'))?.[0].replace(/^\/\/ /gm, ''));
  process.exit();
}

const groups = [...GROUPS, RUST];
const named = groups.filter(({ name }) => positionals.includes(name));
const places = positionals.filter((word) => !named.some(({ name }) => name === word));

/** @param {string} file @param {string} place A subject, or the path of a file or a folder. */
function isAt(file, place) {
  const path = relative('.', resolve(place)).replaceAll(sep, '/');
  return [path, `test/${path}`].some((start) => `${file}/`.startsWith(`${start}/`));
}

const candidates = (named.length > 0 ? named : GROUPS).filter((group) => group !== RUST).flatMap(filesOf);
for (const place of places.filter((place) => !candidates.some((file) => isAt(file, place)))) {
  const subjects = new Set(candidates.flatMap((file) => /^test\/([^/]+)\//.exec(file)?.[1] ?? []));
  console.error(`${place} is no group, and has no tests${named.length > 0 ? ' in the groups that are named' : ''}.`);
  console.error(`groups: ${groups.map(({ name }) => name).join(', ')}\nsubjects: ${[...subjects].sort().join(', ')}`);
  process.exit(1);
}

/** @returns {string[] | undefined} What runs the group's share of the chosen tests, if it has a share. */
function commandOf(group) {
  const { testNamePattern, update } = values;
  if (group === RUST) return named.includes(RUST) || !(places.length || testNamePattern) ? RUST.command : undefined;
  const files = filesOf(group).filter((file) => places.some((place) => isAt(file, place)));
  if (places.length > 0 && files.length === 0) return undefined;
  const flags = [testNamePattern && `--testNamePattern=${testNamePattern}`, update && '--update'].filter(Boolean);
  return [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', ...files, `--project=${group.name}`, ...flags];
}

/** @param {string[]} command @returns {{ outcome: string, detail: string }} */
function run(group, [program = '', ...args]) {
  if (group.isSlow && !values.all && positionals.length === 0) return { outcome: 'left out', detail: ' as it is slow' };
  const needs = group.needs?.() ?? {};
  const missing = Object.keys(needs).filter((need) => !needs[need]);
  if (missing.length > 0) {
    const isRequired = values.all || named.includes(group);
    return { outcome: isRequired ? 'failed' : 'skipped', detail: ` for want of ${missing.join(' and ')}` };
  }
  console.log(`\n== ${group.name} ==`);
  const started = performance.now();
  const { status, hasRunAny } = inScratch((folder) => {
    // Vitest succeeds when a pattern matches no name.
    const report = values.testNamePattern && group !== RUST && join(folder, 'report.json');
    const reporters = report ? ['--reporter=default', '--reporter=json', `--outputFile.json=${report}`] : [];
    const { status } = spawnSync(program, [...args, ...reporters], { stdio: 'inherit' });
    return { status, hasRunAny: !report || status !== 0 || JSON.parse(readFileSync(report)).numPassedTests > 0 };
  });
  if (!hasRunAny) return { outcome: 'skipped', detail: ' as no test was chosen' };
  const seconds = Math.round((performance.now() - started) / 1000);
  return { outcome: status === 0 ? 'passed' : 'failed', detail: ` in ${seconds} s` };
}

// No test may pass on what was built from other sources than these.
if (named.length === 0 || named.some((group) => group !== RUST)) {
  const script = (...args) => spawnSync(process.execPath, args, { stdio: 'inherit' }).status === 0;
  if (!script('scripts/module-record.mjs', 'check') || !script('scripts/build.mjs', '--if-changed')) process.exit(1);
}

const report = (named.length > 0 ? named : groups).flatMap((group) => {
  const command = commandOf(group);
  return command ? [{ name: group.name, ...run(group, command) }] : [];
});

/** @param {string} outcome */
const those = (outcome) => report.filter((group) => group.outcome === outcome).map(({ name }) => name);
const counts = ['passed', 'failed', 'skipped', 'left out'].map((outcome) => `${those(outcome).length} ${outcome}`);
console.log(`\n${report.map(({ name, outcome, detail }) => `${name}: ${outcome}${detail}`).join('\n')}`);
console.log(`groups: ${counts.join(', ')}`);
if (those('left out').length > 0) {
  console.log(`To run those left out: npm test -- ${those('left out').join(' ')}\nTo run all: npm test -- --all`);
}
process.exitCode = those('failed').length > 0 || those('passed').length === 0 ? 1 : 0;
