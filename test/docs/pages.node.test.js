// The manual's samples work, its links lead somewhere, and its lists are complete.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createTransport } from 'nodemailer';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';
import { refusal } from '../support/library.js';
import { PAGES, proseOf, read, readerWorkspace, SAMPLES, samples } from './samples.js';

const { write, spawn, bash } = readerWorkspace();
const isFile = (mark) => mark?.includes('/');

test('each sample that could be run has a mark, which says whether it is', () => {
  const callsSop = ({ language, code }) => language === 'sh' && /(^|\| )sop /m.test(code);
  const isUnclear = (sample) =>
    sample.mark === undefined
      ? sample.language === 'js' || callsSop(sample)
      : !(
          sample.mark === 'not-run' ||
          isFile(sample.mark) ||
          /^(js|sh) run(-with-gnupg)?$/.test(`${sample.language} ${sample.mark}`)
        );
  const unclear = SAMPLES.filter(isUnclear).map(({ page, code }) => `${page}: ${code.split('\n')[0]}`);
  expect(unclear, 'test/docs/samples.js lists the marks').toEqual([]);
});

test.each(samples('js', 'run'))('the sample $name runs', ({ name, code }) => {
  const { status, stdout, stderr } = spawn(process.execPath, [write(`${name}.mjs`, code)]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(String(stdout)).toMatch(/\S/);
  expect(String(stdout)).not.toContain('undefined');
});

test.each(samples('sh', 'run'))('the shell sample $name runs', ({ name, code }) => {
  const { status, stderr } = bash(`set -e; mkdir ${name}; cd ${name}\n${code}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(SAMPLES.filter(({ mark }) => isFile(mark)))('the sample that names $mark is that file', ({ mark, code }) => {
  expect(code).toBe(read(mark));
});

test("the mail guide's first sample reads the mail that it sends", () => {
  const { code } = SAMPLES.find(({ page }) => page === 'docs/mail.md');
  const { stdout } = spawn(process.execPath, [write('mail.mjs', code)]);
  expect(String(stdout).trim()).toBe("[ 'bob@example.org' ] true true Grüße The figures are attached.");
});

test("the mail guide's remedy lets Nodemailer's text be signed", async () => {
  const [signWith, content] = [await sop.generateKey(), 'Hello\n-- \nAlice'];
  const protect = async (text) => {
    const { message } = await createTransport({ streamTransport: true, buffer: true }).sendMail({ text });
    return sop.protectMail(message, { signWith });
  };
  await refusal(protect(content), 'EXPECTED_TEXT', 'not-canonical-text');
  const mail = await protect({ content, contentTransferEncoding: 'base64' });
  expect((await sop.openMail(mail, { verifyWith: await sop.extractCert(signWith) })).verifications).toHaveLength(1);
});

test('the TypeScript samples compile', () => {
  const files = samples('ts').map(({ name, code }) => write(`${name}.mts`, code));
  const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  const { status, stdout } = spawn(process.execPath, [
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    ...options,
    ...files,
  ]);
  expect({ status, errors: String(stdout) }).toEqual({ status: 0, errors: '' });
});

test('every npm script that the manual names exists', () => {
  const named = PAGES.flatMap((page) => [...read(page).matchAll(/npm run ([\w:]+)/g)].map(([, script]) => script));
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toEqual(expect.arrayContaining(named));
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchors = (file) =>
    proseOf(file)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = [...proseOf(page).matchAll(/\]\((?!https?:|mailto:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, target, anchor]) => {
      const file = target ? join(dirname(page), target) : page;
      return !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the page of errors lists every code and reason, and no other', () => {
  const protocol = read('src/generated/protocol.ts');
  const page = read('docs/errors.md');
  const pairs = (text, pattern) => [...text.matchAll(pattern)].map(([, code, exit]) => [code, exit]);
  expect(pairs(page, /^\| `([A-Z_]+)` \| (\d+) /gm)).toEqual(pairs(protocol, /^ {2}"([A-Z_]+)": (\d+),/gm));
  const reasons = protocol.match(/type ErrorReason = (.*);/)[1].match(/[a-z\d-]+/g);
  expect(
    page
      .split('## Reasons')[1]
      .match(/(?<=^\| `)[a-z\d-]+/gm)
      .sort(),
  ).toEqual(reasons.sort());
});

test('the page of the API names every function', () => {
  expect(Object.keys(sop).filter((name) => !new RegExp(`\`${name}\\b`).test(read('docs/api.md')))).toEqual([]);
});
