// The server's side of server.mjs.
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createUploadServer } from '../examples/upload-server.mjs';
import { median } from './measure.mjs';

const PROBE_EVERY_MS = 50;
const [{ work, entry, key, cert }] = await once(process, 'message');
/** @type {typeof import('sop-wasm')} */
const sop = await import(entry);
const smallCall = () => sop.encrypt(new Uint8Array(1024), { certs: cert });
const until = (due) => sleep(Math.max(0, due - performance.now()));
const timeFrom = (due) => smallCall().then(() => performance.now() - due);
// This starts the workers, and lets the engine compile what is hot.
for (let round = 0; round < 100; round++) await Promise.all([smallCall(), smallCall()]);
await sleep(1000);

/** @type {Record<string, () => { server?: import('node:http').Server, finish(): object | Promise<object> }>} */
const works = {
  uploads() {
    let [atOnce, mostAtOnce] = [0, 0];
    const server = createServer(async (request, response) => {
      mostAtOnce = Math.max(mostAtOnce, ++atOnce);
      await sop.encrypt(request, { certs: cert, armor: false, output: response });
      atOnce--;
    });
    const probes = [];
    // On a timer, as probes that each wait for the last would be few exactly when the server is slow.
    once(server, 'request').then(async () => {
      for (let due = performance.now(); atOnce > 0; due += PROBE_EVERY_MS) {
        await until(due);
        probes.push(timeFrom(due));
      }
    });
    const finish = async () => {
      const times = await Promise.all(probes);
      return { mostAtOnce, smallCallMs: median(times), slowestMs: Math.max(...times) };
    };
    return { server, finish };
  },

  crowd() {
    const chunk = new Uint8Array(65_536);
    async function* endless() {
      for (;;) yield chunk;
    }
    for (let count = 0; count < 100; count++) sop.sign(endless(), { keys: key });
    // The first probe comes as they start, and the last once they are all at work.
    const probes = Array.from({ length: 20 }, (_, index) => performance.now() + 500 * index);
    const times = Promise.all(probes.map((due) => until(due).then(() => timeFrom(due))));
    return { finish: async () => ({ slowestMs: Math.max(...(await times)) }) };
  },

  busy() {
    const [chunk, counts] = [new Uint8Array(65_536), [0, 0, 0, 0]];
    async function* endless(index) {
      for (; ; counts[index]++) yield chunk;
    }
    for (const index of counts.keys()) sop.sign(endless(index), { keys: key });
    return { finish: () => sleep(2000).then(() => ({ spread: Math.max(...counts) / Math.min(...counts) })) };
  },

  example() {
    const folder = mkdtempSync(join(tmpdir(), 'sop-bench-'));
    return { server: createUploadServer({ key, cert, folder }), finish: () => rmSync(folder, { recursive: true }) };
  },
};

const [startMiB, startCpu] = [process.memoryUsage.rss() / 2 ** 20, process.cpuUsage()];
const { server, finish } = works[work]();
if (server) await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 1024 }), 'listening');
process.send({ port: server?.address().port });

await once(process, 'message');
const figures = await finish();
const { user, system } = process.cpuUsage(startCpu);
// `resourceUsage` would count what the parent process had when it forked.
const peakMiB = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024;
process.send({ ...figures, startMiB, peakMiB, cpuMs: (user + system) / 1000 });
