// Checks the list, in rust/module/Cargo.toml, of functions that Asyncify is told can never suspend. In this build each
// of them traps if a call returns to it while the module suspends, and the host suspends at every read and write.
import { spawnSync } from 'node:child_process';
import { Copy } from '../../scripts/copy.mjs';
import { filesOf, GROUPS } from '../groups.js';
import { compile, optimise, optimiserArguments } from './module.mjs';

const LIST = '--pass-arg=asyncify-removelist@';
const [compiled, args] = [compile('asyncify'), ['--pass-arg=asyncify-asserts', ...optimiserArguments()]];
const copy = new Copy('asyncify');
copy.replace('src/runtime/instance.ts', '|| run.mustPause();', '|| run.mustPause() || true;');

// The control lists a function that reads. Its source is in memory, so it suspends only because it is made to.
const withWrongName = args
  .filter((arg) => !arg.startsWith('-O'))
  .map((arg) => arg.replace(LIST, `${LIST}*sop_wasm*::ops::armor::*,`));
copy.build(optimise(compiled, withWrongName));
const control = `import { armor, generateKey } from 'sop-wasm';
  const key = await generateKey({ armor: false });
  await armor(key).catch(({ cause }) => console.log(cause.message, cause.stack.split('\\n')[1]));`;
const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', control], { cwd: copy.root });
if (!/^unreachable.*ops::armor/.test(String(stdout))) throw new Error(`a wrong name in the list passed: ${stdout}`);
console.log('A wrong name in the list traps, as it must.');

copy.build(optimise(compiled, args));
// After the library's tests come those of the ways to suspend that it lacks: held keys, WebCrypto and the command.
const more = ['held/functions', 'stand-ins/platforms', 'command/command'];
const files = [
  ...filesOf(GROUPS.find(({ name }) => name === 'library')),
  ...more.map((name) => `test/${name}.node.test.js`),
];
process.exitCode = copy.vitest(['--project=library', '--project=node', ...files], { stdio: 'inherit' }).status ?? 1;
