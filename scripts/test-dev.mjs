// Makes a development build of the module, and runs `npm test` on it with the same arguments.
// That happens in a copy of the project, so that the build never lands in pkg/.
import { execFileSync, spawnSync } from 'node:child_process';
import { Copy } from './copy.mjs';

const copy = new Copy('dev');
execFileSync('bash', ['scripts/build-wasm.sh', copy.path('pkg'), '--dev'], { stdio: 'inherit' });
const { status } = spawnSync(process.execPath, ['scripts/test.mjs', ...process.argv.slice(2)], {
  cwd: copy.root,
  env: { ...process.env, SOP_WASM_IS_DEV_BUILD: '1' },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
