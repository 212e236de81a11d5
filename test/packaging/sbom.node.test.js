// What a scanner relies on in the bill of materials. `npm run lint` checks that it is valid and up to date.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/command.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const text = read('sop-wasm.cdx.json');
const { metadata, components, dependencies } = JSON.parse(text);
const names = components.map(({ name }) => name);
const dependsOn = (purl) => dependencies.find(({ ref }) => ref === purl).dependsOn;

test('it has what is linked or bundled, and nothing that only builds or tests', () => {
  expect(names).toEqual(expect.arrayContaining(['sequoia-openpgp', 'rust-std', 'wasi-libc', 'browser_wasi_shim']));
  expect(names.filter((name) => ['serde_derive', 'lalrpop', 'ts-rs', 'esbuild'].includes(name))).toEqual([]);
});

test('whatever it calls a crate of crates.io has the checksum of one', () => {
  const locked = read('Cargo.lock').matchAll(/^name = "(.*)"\nversion = "(.*)"\nsource = .*\nchecksum = "(.*)"/gm);
  const checksums = new Map([...locked].map(([, name, version, sum]) => [`pkg:cargo/${name}@${version}`, sum]));
  for (const { purl, hashes } of components.filter(({ purl }) => purl.startsWith('pkg:cargo/'))) {
    expect(hashes, purl).toEqual([{ alg: 'SHA-256', content: checksums.get(decodeURIComponent(purl)) }]);
  }
});

test.each(readdirSync(join(ROOT, 'rust/stand-ins')))(
  'the stand-in %s is ours, and leads to what it wraps',
  (folder) => {
    const { purl } = components.find(({ name }) => name === `sop-wasm-adapter-${folder}`);
    expect(purl).toMatch(/^pkg:generic\//);
    const manifest = read(`rust/stand-ins/${folder}/Cargo.toml`);
    for (const [, name, version] of manifest.matchAll(/^upstream = \{ package = "(.*?)", version = "(.*?)"/gm)) {
      expect(dependsOn(purl)).toContainEqual(expect.stringContaining(`pkg:cargo/${name}@${version}`));
    }
  },
);

test('every component is reached from the package', () => {
  const reached = new Set(dependsOn(metadata.component.purl));
  for (const purl of reached) for (const next of dependsOn(purl)) reached.add(next);
  expect([...reached].sort()).toEqual(components.map(({ purl }) => purl));
});

test('it says nothing of when or where it was made', () => {
  expect(text).not.toMatch(/"timestamp"|"serialNumber"|file:|repository_url|download_url/);
});
