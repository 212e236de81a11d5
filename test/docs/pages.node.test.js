// The manual's samples work, its links lead somewhere, and its lists are complete.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const pages = ['README.md', 'SECURITY.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
);
const samples = (language) =>
  pages.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code], index) => ({
      name: `${page.replace(/\W/g, '-')}-${index}`,
      code,
    })),
  );

const { path, write, spawn, bash } = workspace();
mkdirSync(path('node_modules'));
symlinkSync(ROOT, path('node_modules/sop-wasm'));
symlinkSync(join(ROOT, 'node_modules/openpgp'), path('node_modules/openpgp'));

test.each(samples('js'))('the sample $name runs', ({ name, code }) => {
  const { status, stdout, stderr } = spawn(process.execPath, [write(`${name}.mjs`, code)]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(String(stdout)).toMatch(/\S/);
  expect(String(stdout)).not.toContain('undefined');
});

test.each(samples('sh').filter(({ code }) => /^sop /m.test(code)))('the shell sample $name runs', ({ name, code }) => {
  const { status, stderr } = bash(`set -e; mkdir ${name}; cd ${name}\n${code}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('a sample that names a file is that file', () => {
  const named = pages.flatMap((page) => [...read(page).matchAll(/^```js (\S+)\n(.*?)^```/gms)]);
  expect(named.map(([, file]) => file)).toContain('examples/upload-server.mjs');
  for (const [, file, code] of named) expect(code).toBe(read(file));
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
  const named = pages.flatMap((page) => [...read(page).matchAll(/npm run ([\w:]+)/g)].map(([, script]) => script));
  expect(Object.keys(JSON.parse(read('package.json')).scripts)).toEqual(expect.arrayContaining(named));
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const anchors = (file) =>
    read(file)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, target, anchor]) => {
    const file = target ? join(dirname(page), target) : page;
    return !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor));
  });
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
