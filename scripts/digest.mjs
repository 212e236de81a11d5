// Digests by which a build knows that its sources have changed.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';

/** @param {string | Uint8Array} content */
export const sha256 = (content) => createHash('sha256').update(content).digest('hex');

/** The same list on every system. @param {string} folder */
export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`)
    .filter((path) => statSync(path).isFile())
    .sort();

/** @param {string[]} files */
export const digestOf = (files) => sha256(files.map((file) => `${sha256(readFileSync(file))}  ${file}\n`).join(''));
