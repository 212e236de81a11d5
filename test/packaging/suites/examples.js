import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import * as sop from 'sop-wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { app, inCheckout } from '../support/project.js';
import { serveWorker } from '../support/workerd.js';

describe('the examples', () => {
  const data = randomBytes(5 << 20);
  const pipeline = (...args) => app.attempt('node', ['file-pipeline.mjs', ...args]);
  const filesLike = (prefix) => readdirSync(app.folder).filter((name) => name.startsWith(prefix));

  beforeAll(async () => {
    for (const name of ['file-pipeline.mjs', 'worker-handler.js', 'backup.sh']) {
      copyFileSync(inCheckout('examples', name), app.path(name));
    }
    for (const name of ['alice', 'bob']) {
      const key = await app.run('sop', ['generate-key', name]);
      app.write(`${name}.key`, key);
      app.write(`${name}.cert`, await app.run('sop', ['extract-cert'], key));
    }
  });

  test('file-pipeline.mjs round-trips a file, and leaves nothing of one that it refuses', async () => {
    app.write('report', data);
    expect(await pipeline('encrypt', 'alice.key', 'bob.cert', 'report', 'report.pgp')).toMatchObject({ status: 0 });
    const opened = await pipeline('decrypt', 'bob.key', 'alice.cert', 'report.pgp', 'report.out');
    expect(opened).toMatchObject({ status: 0, stdout: expect.stringMatching(/^signed by [0-9A-F]{40}\n$/) });
    expect(app.read('report.out').equals(data)).toBe(true);

    const wrongSigner = await pipeline('decrypt', 'bob.key', 'bob.cert', 'report.pgp', 'refused');
    expect(wrongSigner).toMatchObject({ status: 1, stderr: 'report.pgp is not signed by bob.cert\n' });
    expect(await pipeline('decrypt', 'alice.key', 'alice.cert', 'report.pgp', 'refused')).toMatchObject({ status: 29 });
    expect(filesLike('refused')).toEqual([]);
  });

  test('worker-handler.js streams concurrent requests in workerd', async () => {
    const url = await serveWorker('worker-handler.js', { RECIPIENT_CERT: 'bob.cert', SIGNING_KEY: 'alice.key' });
    expect((await fetch(url)).status).toBe(405);
    const bodies = [data, data.subarray(1 << 20), Buffer.alloc(0)];
    const answers = await Promise.all(
      bodies.map(async (body) => (await fetch(url, { method: 'POST', body })).arrayBuffer()),
    );
    for (const [index, answer] of answers.entries()) {
      app.write('answer.pgp', Buffer.from(answer));
      expect(await pipeline('decrypt', 'bob.key', 'alice.cert', 'answer.pgp', 'answer')).toMatchObject({ status: 0 });
      expect(app.read('answer').equals(bodies[index])).toBe(true);
    }
  });

  test('worker-handler.js serves waves of quick and slow uploads', async () => {
    const url = await serveWorker('worker-handler.js', { RECIPIENT_CERT: 'bob.cert', SIGNING_KEY: 'alice.key' });
    const body = data.subarray(0, 60_000);
    const begin = async () => {
      const upload = request(url, { method: 'POST', agent: false });
      upload.write(body.subarray(0, 50_000));
      const [response] = await once(upload, 'response');
      return { upload, answer: buffer(response).catch((error) => error) };
    };
    const check = async (answer) => {
      expect(answer).not.toBeInstanceOf(Error);
      expect(body.equals((await sop.decrypt(answer, { keys: app.read('bob.key') })).data)).toBe(true);
    };
    // A request's timers end with it, so a later wave shows whether anything still relied on one.
    for (let wave = 0; wave < 3; wave++) {
      const quick = Array.from({ length: 100 }, async () => (await fetch(url, { method: 'POST', body })).arrayBuffer());
      for (const answer of await Promise.all(quick)) await check(answer);
      const slow = await Promise.all(Array.from({ length: 60 }, begin));
      await check(await (await fetch(url, { method: 'POST', body })).arrayBuffer());
      for (const { upload } of slow) upload.end(body.subarray(50_000));
      for (const { answer } of slow) await check(await answer);
    }
  });

  test('backup.sh restores its own archive, and no unsigned one', async () => {
    mkdirSync(app.path('my photos'));
    app.write('my photos/one.jpg', data);
    await app.run('./backup.sh', ['create', 'alice.key', 'my photos', 'photos.pgp']);
    await app.run('./backup.sh', ['restore', 'alice.key', 'photos.pgp', 'restored']);
    expect(app.read('restored/one.jpg').equals(data)).toBe(true);

    await app.run('bash', ['-c', 'tar -cf - -C restored . | sop encrypt alice.cert >unsigned.pgp']);
    const refusal = await app.attempt('./backup.sh', ['restore', 'alice.key', 'unsigned.pgp', 'planted']);
    expect(refusal).toMatchObject({ status: 3, stderr: 'unsigned.pgp is not signed by alice.key\n' });
    expect(filesLike('planted')).toEqual([]);
  });
});
