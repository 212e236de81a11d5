// Servers on loopback that last for one test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { app } from './project.js';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };

/** Serves a folder of the project, and gives its URL. */
export async function serve(folder, headers = {}) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, 'http://127.0.0.1').pathname.replace(/\/$/, '/index.html');
    const body = await readFile(join(app.path(folder), path)).catch(() => undefined);
    response
      .writeHead(body ? 200 : 404, { 'content-type': TYPES[extname(path)] ?? 'text/plain', ...headers })
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

/** Starts a program in the project, and gives the first group of `pattern` once that has been printed. */
export function start(program, args, pattern, env = app.env) {
  const child = spawn(program, args, { cwd: app.folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  onTestFinished(() => {
    child.kill();
    return ended;
  });
  return new Promise((resolve, reject) => {
    let printed = '';
    const listen = (chunk) => {
      printed += chunk;
      const found = pattern.exec(printed);
      if (found) resolve(found[1]);
    };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', listen);
    ended.then((cause) => reject(new Error(`${program} ended with ${cause}\n${printed}`)));
  });
}
