// Route handlers of Next.js, in its Node runtime. The application is in next/.
import { cpSync, existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { freePort } from '../support/free-port.js';
import { app, inCheckout, installTarball, ROUND_TRIP, removeProjects } from './support/project.js';
import { start } from './support/servers.js';

const NEXT = 'node_modules/next/dist/bin/next';
const ROUTES = ['main', 'worker', 'required', 'inline'];
const ALL_WELL = Object.fromEntries(ROUTES.map((route) => [route, ROUND_TRIP]));

/** Copies a package and all that it needs, as Turbopack follows no link out of the project. */
function copyPackage(name) {
  const [from, to] = [inCheckout('test/packaging/node_modules', name), app.path('node_modules', name)];
  if (!existsSync(from) || existsSync(to)) return;
  cpSync(from, to, { recursive: true, filter: (path) => !/\.(map|d\.ts|md)$/.test(path) });
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(`${from}/package.json`, 'utf8'));
  for (const needed of Object.keys({ ...dependencies, ...optionalDependencies })) copyPackage(needed);
}

async function answers(args) {
  const env = { ...app.env, HOSTNAME: '127.0.0.1', PORT: String(await freePort()) };
  await start(process.execPath, args, /(Ready) in/, env);
  const ask = async (route) => [route, await (await fetch(`http://127.0.0.1:${env.PORT}/${route}`)).json()];
  return Object.fromEntries(await Promise.all(ROUTES.map(ask)));
}

beforeAll(async () => {
  await installTarball();
  cpSync(inCheckout('test/packaging/next'), app.folder, { recursive: true });
  // Next.js would take the other suites' pages for routes, and their types for a TypeScript project.
  for (const folder of ['pages', 'types']) rmSync(app.path(folder), { recursive: true });
  for (const name of ['next', 'react', 'react-dom']) copyPackage(name);
  app.env.NEXT_TELEMETRY_DISABLED = '1';
});
afterAll(removeProjects);

const nextStart = () => answers([NEXT, 'start', '--hostname=127.0.0.1']);

test('they work with no configuration when Turbopack builds them', async () => {
  await app.run('node', [NEXT, 'build']);
  // Turbopack gives a CommonJS file a made-up `__filename`, so `require` can only name the remedy.
  const required = { reason: 'module-unavailable', message: expect.stringContaining('sop-wasm/inline') };
  expect(await nextStart()).toMatchObject({ ...ALL_WELL, required });
});

test('they work when webpack builds them, in place and as a standalone server', async () => {
  // One build serves for both, as this setting only adds a folder of copies.
  app.write('next.config.js', "export default { output: 'standalone' };");
  await app.run('node', [NEXT, 'build', '--webpack']);
  expect(await nextStart()).toEqual(ALL_WELL);

  // As on another machine, nothing is left where it was at the time of the build.
  renameSync(app.path('.next/standalone'), app.path('../deployed'));
  for (const folder of ['.next', 'node_modules']) rmSync(app.path(folder), { recursive: true });
  expect(await answers([app.path('../deployed/server.js')])).toEqual(ALL_WELL);
});
