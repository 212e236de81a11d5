// Fails unless some dependency uses each adapter. Sequoia accepts a range of versions of some crates, and whenever
// Cargo resolves afresh, it quietly gives Sequoia the newer crate that our adapter wraps.
import { readdirSync, readFileSync } from 'node:fs';

const packages = readFileSync(process.argv[2] ?? 'Cargo.lock', 'utf8').split('[[package]]');
const published = packages.filter((entry) => entry.includes('\nsource = '));

const unused = readdirSync('rust/adapters').filter((name) => {
  const [, version] = readFileSync(`rust/adapters/${name}/Cargo.toml`, 'utf8').match(/^version = "(.*)"/m) ?? [];
  // The lock file gives a dependency's version only where it has several.
  return !published.some((entry) => entry.includes(` "${name} ${version}",`) || entry.includes(` "${name}",`));
});
for (const name of unused)
  console.error(`Cargo.lock passes over the adapter ${name}: give its user the adapter's version`);
process.exitCode = unused.length > 0 ? 1 : 0;
