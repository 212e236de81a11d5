// Fails unless each folder of the crate uses only folders in lower layers, and no files use one another in a circle.
// docs/architecture.md explains the layers.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** From the bottom up. Folders in one layer may not use each other. */
const LAYERS = [
  ['base'],
  ['io'],
  ['framing'],
  ['input', 'armoring'],
  ['keys/cert'],
  ['keys/secret'],
  ['keys/keyring'],
  ['keys/edit'],
  ['decryption'],
  ['read', 'write', 'packets', 'mail'],
  ['ops'],
  ['cli', 'abi'],
];
/** Crates of their own, which Cargo keeps from depending on this one in a circle, and files that only name others. */
const UNLAYERED = /^(stand-ins|host|module)\/|^(lib|main|generated|keys\/mod)\.rs$/;

const root = process.argv[2] ?? 'rust';
const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter(
  (file) => file.endsWith('.rs') && !UNLAYERED.test(file),
);
/** @param {string} file */
const moduleOf = (file) => file.replace(/(\/mod)?\.rs$/, '');
const fileByModule = new Map(files.map((file) => [moduleOf(file), file]));
/** @param {string} module */
const folderOf = (module) => LAYERS.flat().find((folder) => `${module}/`.startsWith(`${folder}/`));
/** @param {string} folder */
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

/** Each path that a file imports or spells out, with the braces multiplied out. @param {string} source */
function pathsIn(source) {
  let code = source.replace(/\/\/.*/g, '');
  const innermost = /((?:\w+::)+)\{([^{}]*)\}/;
  const expand = (_, prefix, items) => items.split(',').flatMap((item) => (item.trim() ? prefix + item.trim() : []));
  while (innermost.test(code)) code = code.replace(innermost, expand);
  return code.match(/\b\w+(?:::\w+)+/g) ?? [];
}

/** The paths in a file that lead into this crate, from its root. @param {string} file */
function usedBy(file) {
  return pathsIn(readFileSync(join(root, file), 'utf8')).flatMap((path) => {
    const [names, start] = [path.split('::'), moduleOf(file).split('/')];
    if (names[0] === 'crate') return names.slice(1).join('/');
    if (names[0] !== 'super' && !fileByModule.has([...start, names[0]].join('/'))) return [];
    const up = names.filter((name) => name === 'super').length;
    return [...start.slice(0, start.length - up), ...names.slice(up)].join('/');
  });
}

/** The file that holds what a path names. @param {string} path @returns {string | undefined} */
const fileOf = (path) =>
  fileByModule.get(path) ?? (path.includes('/') ? fileOf(path.replace(/\/[^/]*$/, '')) : undefined);

const faults = new Set();
const imports = new Map(files.map((file) => [file, usedBy(file)]));
for (const [file, paths] of imports) {
  const folder = folderOf(moduleOf(file));
  if (!folder) faults.add(`${join(root, file)} is in no layer`);
  for (const used of folder ? paths.flatMap((path) => folderOf(path) ?? []) : []) {
    if (used !== folder && layerOf(used) >= layerOf(folder))
      faults.add(`${join(root, file)} uses ${used}, which is not in a layer below ${folder}`);
  }
}

const visited = new Set();
/** @param {string} file @param {string[]} trail The files that lead to it. */
function visit(file, trail) {
  if (trail.includes(file))
    faults.add(`a circle of imports: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`);
  if (visited.has(file)) return;
  visited.add(file);
  for (const used of imports.get(file).map(fileOf)) if (used && used !== file) visit(used, [...trail, file]);
}
for (const file of files) visit(file, []);

for (const fault of faults) console.error(fault);
process.exitCode = faults.size > 0 ? 1 : 0;
