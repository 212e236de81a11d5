// Fails if Cargo.lock passes over a stand-in. Sequoia accepts a range of versions of some crates, and whenever Cargo
// resolves afresh, it quietly gives Sequoia the newer crate that our stand-in wraps.
import { readdirSync, readFileSync } from 'node:fs';

/** The crates for which the stand-ins exist. Others may use an upstream crate directly. */
const USERS = ['sequoia-openpgp', 'buffered-reader', 'flate2'];

const packages = readFileSync(process.argv[2] ?? 'Cargo.lock', 'utf8').split('[[package]]');
const users = packages.filter((entry) => USERS.some((user) => entry.includes(`\nname = "${user}"\n`))).join('');

const passedOver = readdirSync('rust/stand-ins').filter((name) => {
  const [, version] = readFileSync(`rust/stand-ins/${name}/Cargo.toml`, 'utf8').match(/^version = "(.*)"/m) ?? [];
  // The lock file gives a dependency's version only where it has several.
  const used = [...users.matchAll(new RegExp(`^ "${name}(?: (.*))?",$`, 'gm'))].map((match) => match[1] ?? version);
  return used.length === 0 || used.some((one) => one !== version);
});
for (const name of passedOver) console.error(`Cargo.lock passes over the stand-in ${name}: put its version back`);
process.exitCode = passedOver.length > 0 ? 1 : 0;
