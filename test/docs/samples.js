// The manual's pages, and the samples in them. A word after a sample's language says what becomes of it:
//
//   run              It runs, in Node or in bash. JavaScript must print something.
//   run-with-gnupg   guides.peers.test.js runs it.
//   a file's path    It must be that file, word for word.
//   not-run          It is only shown.
//
// JavaScript must have such a mark, and so must a shell sample that calls `sop`. TypeScript is compiled unless it has one.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, workspace } from '../support/command.js';

const FENCED = /^(`{3,})([^`\n]*)\n(.*?)^\1$/gms;
const SPELLINGS = { javascript: 'js', mjs: 'js', typescript: 'ts', bash: 'sh', shell: 'sh' };

export const read = (file) => readFileSync(join(ROOT, file), 'utf8');
export const proseOf = (page) => read(page).replace(FENCED, '');

export const PAGES = ['', 'docs/', 'examples/extension/']
  .flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => folder + name))
  .filter((name) => name.endsWith('.md'));

/** `name` is fit for a file. */
export const SAMPLES = PAGES.flatMap((page) =>
  [...read(page).matchAll(FENCED)].map(([, , info, code], index) => {
    const [language, mark] = info.split(' ');
    return {
      page,
      name: `${page.replace(/\W/g, '-')}-${index}`,
      language: SPELLINGS[language] ?? language,
      mark,
      code,
    };
  }),
);

export const samples = (language, mark) => SAMPLES.filter((one) => one.language === language && one.mark === mark);

/** A `workspace` in which a sample can import this package, and the others that the manual uses. */
export function readerWorkspace() {
  const space = workspace();
  mkdirSync(space.path('node_modules'));
  symlinkSync(ROOT, space.path('node_modules/sop-wasm'));
  for (const name of ['nodemailer', 'openpgp', 'postal-mime']) {
    symlinkSync(join(ROOT, 'node_modules', name), space.path(`node_modules/${name}`));
  }
  return space;
}
