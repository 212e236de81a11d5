// Shows that the tests of the stand-ins can fail. A module takes minutes to build, so one copy of the project gets every
// fault of faults.mjs, each behind a switch. A fault's tests must pass with it off, and fail with it on.
// Usage: mutate.mjs [PATTERN], for the faults whose names match.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Copy } from '../../scripts/copy.mjs';
import { groupsOf } from '../groups.js';
import { FAULTS } from './faults.mjs';
import { CACHE, compile, optimise, optimiserArguments } from './module.mjs';

/** @typedef {import('./faults.mjs').Fault} Fault */

/** A module has no environment, so its switch is a text in its data. @param {Fault} fault @param {string} state */
const switchText = (fault, state) => `fault ${FAULTS.indexOf(fault)} is ${state}`;

/** @param {Fault} fault @returns {string} An expression that says whether the fault is on. */
function switchOf(fault) {
  const on = JSON.stringify(switchText(fault, '1'));
  if (fault.file.endsWith('.ts')) return `(process.env.SOP_FAULT === ${on})`;
  if (typeof fault.tests === 'string') return `cfg!(test) && std::env::var("SOP_FAULT").is_ok_and(|it| it == ${on})`;
  return `std::hint::black_box(&b"${switchText(fault, '0')}"[..]).ends_with(b"1")`;
}

// Before the build, which takes minutes.
const isPlaced = ({ file, from }) => existsSync(file) && readFileSync(file, 'utf8').split(from).length === 2;
const hasTests = ({ tests }) => typeof tests === 'string' || existsSync(tests[0]);
const stale = FAULTS.filter((fault) => !isPlaced(fault) || !hasTests(fault)).map(({ name }) => name);
if (stale.length > 0)
  throw new Error(`these faults lack their one place in the source, or tests:\n${stale.join('\n')}`);

// Cargo would otherwise take the faulty crates for the real ones in the next build.
process.env.CARGO_TARGET_DIR = join(CACHE, 'mutate-target');
const copy = new Copy('mutate');
for (const fault of FAULTS) {
  copy.replace(fault.file, fault.from, fault.to.replaceAll('BROKEN', switchOf(fault)).split('$&').join(fault.from));
}
copy.build(optimise(compile('mutate', copy.root), optimiserArguments()));
const [sound, inline] = ['pkg/sop.wasm', 'pkg/inline.js'].map((file) => readFileSync(copy.path(file)));

/** Puts a module in place in which `fault` is on, or none is. @param {Fault} [fault] */
function install(fault) {
  const module = Buffer.from(sound);
  if (fault?.file.endsWith('.rs') && typeof fault.tests !== 'string') {
    module.write(switchText(fault, '1'), module.indexOf(switchText(fault, '0')));
  }
  writeFileSync(copy.path('pkg/sop.wasm'), module);
  writeFileSync(
    copy.path('pkg/inline.js'),
    String(inline).replace(sound.toString('base64'), module.toString('base64')),
  );
}

/** @param {Fault['tests']} tests @param {Fault} [fault] @returns {{ passed: number, failed: string[] }} */
function run(tests, fault) {
  install(fault);
  const env = { ...process.env, SOP_FAULT: fault && switchText(fault, '1') };
  if (typeof tests === 'string') {
    const report = String(spawnSync('cargo', ['test', '--locked', '-p', tests], { cwd: copy.root, env }).stdout);
    return {
      passed: report.match(/\.\.\. ok$/gm)?.length ?? 0,
      failed: report.match(/\S+(?= \.\.\. FAILED$)/gm) ?? [],
    };
  }
  const [file, pattern] = tests;
  const [group] = groupsOf(file);
  const args = [`--project=${group.name}`, file, '--testNamePattern', pattern, '--bail=1', '--reporter=json'];
  const { numPassedTests, testResults } = JSON.parse(String(copy.vitest(args, { env }).stdout));
  const failed = testResults.flatMap((file) => file.assertionResults).filter(({ status }) => status === 'failed');
  return { passed: numPassedTests, failed: failed.map(({ fullName }) => fullName) };
}

const chosen = FAULTS.filter(({ name }) => new RegExp(process.argv[2] ?? '').test(name));
for (const tests of new Map(chosen.map(({ tests }) => [String(tests), tests])).values()) {
  const { passed, failed } = run(tests);
  if (passed === 0 || failed.length > 0) throw new Error(`${tests} does not pass with every fault off: ${failed}`);
}
console.log('| Fault | The first test to fail |\n|---|---|');
const missed = chosen.filter((fault) => {
  const [first] = run(fault.tests, fault).failed;
  console.log(`| ${fault.name} | ${first ?? '**none**'} |`);
  return first === undefined;
});
console.log(`\nThe tests caught ${chosen.length - missed.length} of ${chosen.length} faults.`);
process.exitCode = missed.length > 0 ? 1 : 0;
