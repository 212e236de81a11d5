import { randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import * as sop from 'sop-wasm';

/**
 * `POST /` stores its body encrypted, and answers with a path. A `GET` of that path gives the body back.
 * @param {{ key: string, cert: string, folder: string }} store
 */
export function createUploadServer({ key, cert, folder }) {
  return createServer(async (request, response) => {
    if (request.method === 'POST') {
      const name = randomUUID();
      const output = createWriteStream(join(folder, name));
      try {
        await sop.encrypt(request, { certs: cert, armor: false, output });
        response.writeHead(201).end(`/${name}`);
      } catch {
        // The request can still be answered. The file is not whole, and it may not even be open yet.
        response.writeHead(400).end();
        if (!output.closed) await new Promise((closed) => output.once('close', closed));
        await rm(output.path, { force: true }).catch(console.error);
      }
    } else if (/^\/[\da-f-]{36}$/.test(request.url) && existsSync(join(folder, request.url))) {
      // A failure destroys the response, so a client never takes a damaged file for a whole one.
      const file = createReadStream(join(folder, request.url));
      await sop.decrypt(file, { keys: key, output: response }).catch(console.error);
    } else {
      response.writeHead(404).end();
    }
  });
}
