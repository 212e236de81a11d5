import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { app, ROUND_TRIP, tool } from '../support/project.js';
import { serveWorker } from '../support/workerd.js';

const node = (...args) => app.run('node', args);
const deno = (...args) => app.run(tool('deno'), ['run', '--no-prompt', '--allow-read=.', '--allow-write=.', ...args]);
const bun = (...args) => app.run(tool('bun'), ['--no-install', ...args]);

describe.each([
  ['Deno', deno],
  ['Bun', bun],
])('%s', (runtime, run) => {
  test.each(['sop-wasm', 'sop-wasm/inline', 'sop-wasm/worker'])('runs %s', async (name) => {
    expect(JSON.parse(await run('import.js', name))).toEqual(ROUND_TRIP);
  });

  test('runs a crowd of calls in the exported worker script, and then exits', async () => {
    expect(JSON.parse(await run('crowd.js'))).toBe(200);
  });

  // Long runs of AES and SHA go to the runtime's imitation of node:crypto, which a round trip alone would not judge.
  test.each([
    ['default', null],
    ['rfc9580', 'ocb'],
  ])('exchanges megabytes with Node under the %s profile', async (profile, aead) => {
    const [key, plain, sealed, opened] = ['key', 'plain', 'sealed', 'opened'].map(
      (part) => `${runtime}-${profile}.${part}`,
    );
    app.write(key, await app.run('sop', ['generate-key', `--profile=${profile}`]));
    for (const [sender, receiver] of [
      [run, node],
      [node, run],
    ]) {
      const data = randomBytes((3 << 20) + 7);
      app.write(plain, data);
      const open = async () => JSON.parse(await receiver('bulk.js', 'open', key, sealed, opened));
      await sender('bulk.js', 'seal', key, plain, sealed);
      expect(await open()).toMatchObject({ type: 'encrypt', aead });
      expect(app.read(opened).equals(data)).toBe(true);

      const damaged = app.read(sealed);
      damaged[(1 << 20) + 5000] ^= 1;
      app.write(sealed, damaged);
      expect(await open()).toEqual({ code: 'CANNOT_DECRYPT' });
    }
  });
});

test('workerd runs it, for several requests at once', async () => {
  const url = await serveWorker('handler.js');
  const verdicts = await Promise.all([1, 2, 3].map(async () => (await fetch(url)).json()));
  expect(verdicts).toEqual([ROUND_TRIP, ROUND_TRIP, ROUND_TRIP]);
});

test('Jest runs it under jsdom', async () => {
  const config = {
    testEnvironment: createRequire(import.meta.url).resolve('jest-environment-jsdom'),
    testMatch: ['**/*.jest.cjs'],
    testTimeout: 200_000,
    cacheDirectory: app.path('jest-cache'),
    globals: { expected: ROUND_TRIP },
  };
  const report = await app.json(tool('jest'), ['--json', `--config=${JSON.stringify(config)}`]);
  expect(report).toMatchObject({ numPassedTests: 2, numTotalTests: 2 });
});

test('a runtime without WebAssembly is told so', async () => {
  expect(await app.json('node', ['--jitless', 'load-failure.js'])).toEqual({
    name: 'SopError',
    reason: 'webassembly-unavailable',
    message: expect.stringContaining('--jitless'),
  });
});
