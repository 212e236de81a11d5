// The module's part of the bill of materials: cargo-cyclonedx's account of it, cut down to what is linked.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { linkedCrates, TARGET, TOOLCHAIN_LICENCES } from './contents.mjs';
import { inScratch } from './scratch.mjs';

/**
 * Works on a copy of the workspace, as the tool has no `--locked` and writes a file into every member.
 * @param {string} specVersion
 */
function cargoCycloneDx(specVersion) {
  return inScratch((copy) => {
    for (const path of [
      'Cargo.toml',
      'Cargo.lock',
      'rust',
      'fuzz',
      'test/builders',
      'test/native',
      'test/sequoia-faults',
    ]) {
      cpSync(path, join(copy, path), { recursive: true });
    }
    const options = ['--format=json', `--spec-version=${specVersion}`, `--target=${TARGET}`, '--no-build-deps'];
    execFileSync('cargo-cyclonedx', ['cyclonedx', ...options, `--manifest-path=${join(copy, 'Cargo.toml')}`]);
    return JSON.parse(readFileSync(join(copy, 'rust/module/sop-module.cdx.json'), 'utf8'));
  });
}

/**
 * None of our crates is on crates.io. A stand-in also loses the name that it borrows, or a scanner would hold
 * upstream's advisories against a version that upstream never made.
 * @param {import('./contents.mjs').Crate} crate
 */
function ownComponent({ name: crateName, version, license, folder }) {
  const path = relative('.', folder).replaceAll('\\', '/');
  const isStandIn = path.startsWith('rust/stand-ins/');
  const name = isStandIn ? `sop-wasm-adapter-${basename(folder)}` : crateName;
  const role = isStandIn ? `stand-in for the crate ${crateName}` : 'crate';
  return {
    type: 'library',
    name,
    version,
    description: `This project's own ${role}, in ${path || 'rust'}`,
    scope: 'required',
    licenses: [{ expression: license }],
    purl: `pkg:generic/${name}@${version}`,
  };
}

/** The versions are those recorded with the committed module, whatever compiler is at hand. */
function toolchainComponents() {
  const { tools } = JSON.parse(readFileSync('pkg/sop.wasm.json', 'utf8'));
  const [, rust] = tools.rustc.split(' ');
  // Only Debian's has a version of its own on record. rustup's is known by the Rust that it comes with.
  const libc = tools['wasi-libc'];
  return [
    {
      name: 'rust-std',
      version: rust,
      description: "Rust's standard library, with the crates that it is built from",
      licenses: [{ expression: TOOLCHAIN_LICENCES.std }],
      purl: `pkg:generic/rust-std@${rust}`,
      cpe: `cpe:2.3:a:rust-lang:rust:${rust}:*:*:*:*:*:*:*`,
      externalReferences: [{ type: 'vcs', url: 'https://github.com/rust-lang/rust' }],
    },
    {
      name: 'wasi-libc',
      version: libc,
      description: `The C library, as ${libc ? 'Debian' : `the ${TARGET} target of Rust ${rust}`} ships it`,
      licenses: [{ expression: TOOLCHAIN_LICENCES.libc }],
      purl: `pkg:generic/wasi-libc${libc ? `@${encodeURIComponent(libc)}` : ''}`,
      externalReferences: [{ type: 'vcs', url: 'https://github.com/WebAssembly/wasi-libc' }],
    },
  ].map((component) => ({ type: 'library', scope: 'required', ...component }));
}

/**
 * @param {string} specVersion
 * @returns {import('./sbom.mjs').Part}
 */
export function modulePart(specVersion) {
  // First, as it fails if Cargo would have to resolve afresh.
  const crates = linkedCrates();
  const { metadata, components, dependencies } = cargoCycloneDx(specVersion);
  const listed = [metadata.component, ...components];
  const linked = crates.map((crate) => {
    const found = listed.find(({ name, version }) => name === crate.name && version === crate.version);
    if (!found) throw new Error(`cargo-cyclonedx does not list ${crate.name} ${crate.version}`);
    return crate.source ? found : { ...ownComponent(crate), 'bom-ref': found['bom-ref'] };
  });

  const root = metadata.component['bom-ref'];
  const toolchain = toolchainComponents().map((component) => ({ ...component, 'bom-ref': component.name }));
  return {
    root,
    tools: metadata.tools.map(({ vendor, name, version }) => ({ type: 'application', group: vendor, name, version })),
    components: [...linked, ...toolchain],
    dependencies: [
      ...dependencies,
      { ref: root, dependsOn: ['rust-std'] },
      { ref: 'rust-std', dependsOn: ['wasi-libc'] },
    ],
  };
}
