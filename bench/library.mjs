// The public API beside OpenPGP.js, in Node and in Chromium.
import { execFileSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import * as openpgp from 'openpgp';
import { chromium } from 'playwright';
import * as sop from 'sop-wasm';
import { chromiumOptions, debianKeyringPath } from '../test/support/machine.js';
import { MAIL } from './cases.mjs';
import { median, raceAll } from './measure.mjs';

/** @typedef {import('./measure.mjs').Row} Row */
/** @typedef {{ version: string, rows: Row[], stall?: number }} Results */

const FIRST_CALLS = [
  { name: 'load and encrypt once', entry: 'sop-wasm' },
  { name: 'load and open the first mail', entry: 'sop-wasm', opensMail: true },
  { name: 'load and open the first mail, in a worker', entry: 'sop-wasm/worker', opensMail: true },
];

/** Another build's entry point for workers, beside its usual one. @param {string} opponent */
const inWorkers = (opponent) => opponent.replace(/\w+\.js$/, 'worker-$&');

/** @param {Row} row @param {number | undefined} aim */
function print({ name, ours, theirs }, aim = 0) {
  const missed = theirs / ours < aim ? `, short of ${aim}x` : '';
  console.log(
    `${name.padEnd(42)}${ours.toFixed(2).padStart(10)} ms ${theirs.toFixed(2).padStart(10)} ms ${(theirs / ours).toFixed(2).padStart(7)}x${missed}`,
  );
}

/**
 * @param {string} version
 * @param {string} pattern
 * @param {{ opponent: string, race(report: (row: Row) => void): Promise<unknown>, first(library: string, given: object): Promise<number> | number, stall(): Promise<number> }} runtime
 * @returns {Promise<Results>}
 */
async function measure(version, pattern, runtime) {
  console.log(`\n${version}: ours, ${runtime.opponent}, and its time over ours`);
  const rows = [];
  const report = (row) => print(rows[rows.push(row) - 1], row.target?.[version.startsWith('Node') ? 0 : 1]);
  await runtime.race(report);
  for (const { name, entry, opensMail } of FIRST_CALLS.filter(({ name }) => new RegExp(pattern).test(name))) {
    const key = await sop.generateKey({ userIds: 'Bench' });
    const cert = await sop.extractCert(key);
    const mail = opensMail && new TextDecoder().decode(await sop.protectMail(MAIL, { certs: cert, signWith: key }));
    const opponent = entry === 'sop-wasm' ? runtime.opponent : inWorkers(runtime.opponent);
    const [ours, theirs] = [[], []];
    while (ours.length < 5) {
      ours.push(await runtime.first(entry, { cert, key, mail }));
      theirs.push(await runtime.first(opponent, { cert, key, mail }));
    }
    report({ name, ours: median(ours), theirs: median(theirs) });
  }
  const stall = new RegExp(pattern).test('stall') ? await runtime.stall() : undefined;
  if (stall) console.log(`longest stall of the event loop: ${stall.toFixed(0)} ms`);
  return { version, rows, stall };
}

/** @param {string} pattern @param {string} [against] */
export async function inNode(pattern, against) {
  const opponent = against ? pathToFileURL(`${against}/pkg/node.js`).href : 'openpgp';
  const other = against && (await import(opponent));
  /** In a process of its own, whose heap holds nothing of the other cases'. */
  const fresh = (expression, ...args) => {
    const script = `import * as measure from './bench/measure.mjs'; console.log(await ${expression})`;
    return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script, '--', ...args]));
  };
  return measure(`Node ${process.versions.node}`, pattern, {
    opponent,
    race: (report) =>
      raceAll({ sop, openpgp, other, workers: ['sop-wasm/worker', inWorkers(opponent)] }, pattern, report, () =>
        readFile(debianKeyringPath),
      ),
    first: (...args) => fresh('measure.firstCall(...JSON.parse(process.argv[1]))', JSON.stringify(args)),
    stall: async () => fresh("measure.longestStall(await import('sop-wasm'))"),
  });
}

/** @param {string} pattern @param {string} [against] */
export async function inChromium(pattern, against) {
  const opponent = against ? '/other/pkg/browser.js' : 'openpgp';
  const imports = {
    'sop-wasm': '/pkg/browser.js',
    'sop-wasm/worker': '/pkg/worker-browser.js',
    openpgp: '/node_modules/openpgp/dist/openpgp.min.mjs',
  };
  const server = createServer(async ({ url = '' }, response) => {
    const page = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
    const isFile = /^\/((other\/)?pkg|bench|test\/support|node_modules\/openpgp\/dist)\/[\w.-]+$/.test(url);
    const type = isFile ? (url.endsWith('.wasm') ? 'application/wasm' : 'text/javascript') : 'text/html';
    // Isolation gives performance.now() a finer grain.
    response.writeHead(200, {
      'content-type': type,
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    if (url === '/keyring') return response.end(await readFile(debianKeyringPath));
    response.end(isFile ? await readFile(`.${url}`.replace(/^\.\/other/, against)) : page);
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const browser = await chromium.launch(chromiumOptions);
  const inPage = async (script, argument, report = () => {}) => {
    const page = await browser.newPage();
    await page.exposeFunction('report', report);
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    return page
      .evaluate(
        `import('/bench/measure.mjs').then(async (measure, argument = ${JSON.stringify(argument)}) => ${script})`,
      )
      .finally(() => page.close());
  };
  try {
    return await measure(`Chromium ${browser.version().split('.')[0]}`, pattern, {
      opponent,
      race: (report) =>
        inPage(
          `measure.raceAll({ sop: await import('sop-wasm'), openpgp: await import('openpgp'),
            workers: ['sop-wasm/worker', '${inWorkers(opponent)}'],
            other: ${Boolean(against)} && await import('${opponent}') }, argument, report, async () => (await fetch('/keyring')).bytes())`,
          pattern,
          report,
        ),
      first: (...args) => inPage('measure.firstCall(...argument)', args),
      stall: () => inPage("measure.longestStall(await import('sop-wasm'))", null),
    });
  } finally {
    await browser.close();
    server.close();
  }
}
