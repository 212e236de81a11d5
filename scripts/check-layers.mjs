// Fails unless each folder of the crate uses only folders in lower layers. docs/architecture.md explains the layers.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** From the bottom up. Folders in one layer may not use each other. */
const LAYERS = [
  ['base'],
  ['io'],
  ['input'],
  ['keys'],
  ['decryption'],
  ['read', 'write', 'packets', 'mail'],
  ['ops'],
  ['cli', 'abi'],
];
/** Crates of their own, which Cargo keeps from depending on this one in a circle. */
const OTHER_CRATES = ['adapters', 'host', 'module'];
/** What lib.rs brings up from `base`. */
const FROM_BASE = ['Code', 'Context', 'Error', 'Reason', 'Result'];

const root = process.argv[2] ?? 'rust';
/** @param {string} folder */
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

/**
 * The first name of each path that starts at the crate's root, in or outside braces.
 * @param {string} source @param {number} depth how many `super`s lead from this file to the root
 */
function rootNames(source, depth) {
  const code = source.replace(/\/\/.*/g, '');
  const paths = code.matchAll(new RegExp(`(?:\\bcrate::|(?<!::)(?:super::){${depth}})(\\{[^;]*|[\\w*]+)`, 'g'));
  return [...paths].flatMap(([, rest = '']) => {
    let flat = rest.replace(/^\{/, '');
    while (/\{[^{}]*\}/.test(flat)) flat = flat.replace(/\{[^{}]*\}/, '');
    return flat.split(',').flatMap((item) => /[\w*]+/.exec(item) ?? []);
  });
}

const faults = [];
for (const entry of readdirSync(root, { withFileTypes: true })) {
  const folder = entry.name;
  if (OTHER_CRATES.includes(folder) || ['lib.rs', 'main.rs', 'generated.rs'].includes(folder)) continue;
  if (layerOf(folder) < 0) {
    faults.push(`${join(root, folder)} is in no layer`);
    continue;
  }
  for (const name of readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })) {
    if (!name.endsWith('.rs')) continue;
    const [file, depth] = [join(root, folder, name), name.split('/').length + (name.endsWith('mod.rs') ? 0 : 1)];
    // Inside a module of tests, one `super` more leads only as far as the file.
    const source = readFileSync(file, 'utf8').replace(/^ +use super::\*;/gm, '');
    for (const used of new Set(rootNames(source, depth))) {
      const isBelow = FROM_BASE.includes(used) || (layerOf(used) >= 0 && layerOf(used) < layerOf(folder));
      if (used !== folder && !isBelow) faults.push(`${file} uses ${used}, which is not in a layer below ${folder}`);
    }
  }
}
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
