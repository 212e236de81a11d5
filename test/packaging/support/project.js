// A consumer's project outside the checkout, with the package installed as a user would install it.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { expect } from 'vitest';
import { findProgram } from '../../support/machine.js';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
/** All that is on PATH, so there is no Rust. */
const PROGRAMS = ['npm', 'git', 'sh', 'bash', 'tar', 'mkdir', 'mktemp', 'mv', 'rm', 'sed', 'basename', 'uname'];

const base = realpathSync(mkdtempSync(join(tmpdir(), 'sop-packaging-')));
export const repository = join(base, 'repository');
export const tarball = join(base, 'sop-wasm.tgz');
export const inCheckout = (...path) => join(ROOT, ...path);
/** An executable from this folder's package.json. */
export const tool = (name) => inCheckout('test/packaging/node_modules/.bin', name);

/** What consumer/round-trip.js gives when all is well. */
export const ROUND_TRIP = { text: 'Grüße', signedByKey: true, forgery: 'NO_SIGNATURE' };

function project(folder) {
  const path = (...names) => join(folder, ...names);
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(NODE_(ENV|PATH)|VITEST|npm_(config_)?(local_)?prefix)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [path('node_modules/.bin'), join(base, 'bin')].join(delimiter),
    NO_COLOR: '1',
    DENO_DIR: join(base, 'deno'),
    DENO_NO_UPDATE_CHECK: '1',
    DO_NOT_TRACK: '1',
  };
  const attempt = (program, args, input = '') =>
    new Promise((resolve) => {
      const done = (error, stdout, stderr) =>
        resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr });
      const { stdin } = execFile(program, args, { cwd: folder, env, maxBuffer: 1 << 28, timeout: 280_000 }, done);
      // A program may end without reading.
      stdin.on('error', () => {}).end(input);
    });
  /** Asserts success, and gives standard output. */
  async function run(program, args, input) {
    const { status, stdout, stderr } = await attempt(program, args, input);
    expect(status, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  }
  return {
    folder,
    env,
    path,
    attempt,
    run,
    json: async (program, args) => JSON.parse(await run(program, args)),
    read: (name) => readFileSync(path(name)),
    write: (name, content) => writeFileSync(path(name), content),
  };
}

/** The project that has the tarball installed. */
export const app = project(join(base, 'app'));

export async function install(name, specifier) {
  const made = project(join(base, name));
  cpSync(inCheckout('test/packaging/consumer'), made.folder, { recursive: true });
  made.write('package.json', JSON.stringify({ name, private: true, type: 'module' }));
  made.write('round-trip.cjs', transformSync(String(made.read('round-trip.js')), { format: 'cjs' }).code);
  await made.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', specifier]);
  return made;
}

/** Packs a copy of the working tree, as packing rebuilds pkg/ and other tests may be using it. */
export async function installTarball() {
  mkdirSync(join(base, 'bin'));
  symlinkSync(process.execPath, join(base, 'bin/node'));
  for (const name of PROGRAMS) symlinkSync(findProgram(name), join(base, 'bin', name));

  const files = await project(ROOT).run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\0').filter((name) => name && existsSync(inCheckout(name)))) {
    cpSync(inCheckout(file), join(repository, file));
  }
  const { run } = project(repository);
  await run('git', ['init']);
  await run('git', ['add', '.']);
  const identity = ['user.name=Test', 'user.email=test@example.org', 'commit.gpgSign=false'];
  await run('git', [...identity.flatMap((setting) => ['-c', setting]), 'commit', '--quiet', '--message=Copy']);
  symlinkSync(inCheckout('node_modules'), join(repository, 'node_modules'));
  const packed = (await run('npm', ['pack'])).trim().split('\n').at(-1);
  cpSync(join(repository, packed), tarball);
  await install('app', tarball);
}

export const removeProjects = () => rmSync(base, { recursive: true, force: true });

/** Copies a folder to where no node_modules is in reach, and gives the path of one file in it. */
export function movedAway(folder, name) {
  const copy = mkdtempSync(join(base, 'away-'));
  cpSync(folder, copy, { recursive: true });
  return join(copy, name);
}
