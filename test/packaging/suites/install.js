import { readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { app, install, ROUND_TRIP, repository } from '../support/project.js';

test('the tarball has the bill of materials, and no picture of the example extension', () => {
  const files = readdirSync(app.path('node_modules/sop-wasm'), { recursive: true });
  expect(files).toContain('sop-wasm.cdx.json');
  expect(files.filter((name) => name.endsWith('.png'))).toEqual([]);
});

describe.each([
  ['the tarball', () => app],
  ['a git URL', () => install('from-git', `git+${pathToFileURL(repository)}`)],
])('installed from %s', (_, prepare) => {
  let project;
  beforeAll(async () => {
    project = await prepare();
  });

  describe.each(['sop-wasm', 'sop-wasm/inline', 'sop-wasm/worker'])('%s', (name) => {
    test.each(['import.js', 'require.cjs'])('works by %s', async (script) => {
      expect(await project.json('node', [script, name])).toEqual(ROUND_TRIP);
    });
  });

  test.each(['sop', 'sop-wasm'])('the %s executable round-trips a signed message', async (name) => {
    const sop = (args, input) => project.run(project.path('node_modules/.bin', name), args, input);
    const key = await sop(['generate-key', 'Zoë <zoe@example.org>']);
    project.write('zoe.key', key);
    project.write('zoe.cert', await sop(['extract-cert'], key));
    const message = await sop(['encrypt', '--sign-with=zoe.key', 'zoe.cert'], 'Grüße');
    const verifying = ['--verify-with=zoe.cert', `--verifications-out=${name}.signers`];
    expect(await sop(['decrypt', ...verifying, 'zoe.key'], message)).toBe('Grüße');
    expect(String(project.read(`${name}.signers`))).toMatch(/^\S+Z [0-9A-F]{40} [0-9A-F]{40} mode:binary/);
  });
});
