import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { workspace } from '../../support/command.js';
import { offlineFirefox } from '../../support/firefox.js';
import { listen } from '../../support/streams.js';
import { expected, KINDS, ROUNDS, SWEPT } from './checks.js';

const { folder } = workspace();
const PAGE = `
  import * as sop from 'sop-wasm/inline';
  import { check, KINDS, manyRoundTrips, onWebCrypto, SWEPT } from './checks.js';
  const results = [];
  for (const [kind] of KINDS) results.push(await check(sop, onWebCrypto, kind).catch(String));
  for (const algorithm of SWEPT) results.push(await manyRoundTrips(sop, algorithm).catch(String));
  await fetch('/', { method: 'POST', body: JSON.stringify(results) });`;

test('in Firefox, each step is done by whom it is in the other browsers', async () => {
  const stdin = { contents: PAGE, resolveDir: import.meta.dirname };
  const [script] = buildSync({ stdin, bundle: true, format: 'esm', write: false }).outputFiles;
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') server.emit('results', await json(request));
    const isScript = request.url === '/page.js';
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? script.contents : '<script type="module" src="page.js"></script>');
  });
  const { program, args, env } = offlineFirefox(folder, `http://127.0.0.1:${await listen(server)}/`);
  const firefox = spawn(program, args, { env, stdio: 'ignore' });
  onTestFinished(() => firefox.kill() && once(firefox, 'exit'));
  const [results] = await once(server, 'results');
  expect(results).toEqual([...KINDS.map(([kind, loaded]) => expected(kind, loaded)), ...SWEPT.map(() => ROUNDS)]);
});
