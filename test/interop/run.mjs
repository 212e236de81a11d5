// Crosses this library with every peer that is installed, or with those that are named: `run.mjs [--write] [PEER…]`.
// It fails if a named peer is absent, and on a failure that known-failures.mjs does not explain.
// With --write, it rewrites docs/interop.md's results.
import { parseArgs } from 'node:util';
import { cross } from './cross.mjs';
import { explain, KNOWN_FAILURES } from './known-failures.mjs';
import { writePage } from './page.mjs';
import { PEERS } from './peers.mjs';

const { values, positionals } = parseArgs({ options: { write: { type: 'boolean' } }, allowPositionals: true });
const chosen = PEERS.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
if (chosen.length < positionals.length) throw new Error(`the peers are ${PEERS.map(({ name }) => name).join(', ')}`);
const absent = chosen.filter(({ sop }) => !sop).map(({ name }) => name);
if (positionals.length > 0 && absent.length > 0) {
  console.error(`A peer that is named is required, and PATH has no ${absent.join(' and no ')}.`);
  process.exit(1);
}
if (values.write && chosen.filter(({ sop }) => sop).length < PEERS.length) throw new Error('--write needs every peer');

/** @type {import('./page.mjs').Column[]} */
const columns = [];
let unexplained = 0;
for (const { name, sop } of chosen) {
  if (!sop) {
    console.log(`${name}: skipped, as it is not on PATH`);
    continue;
  }
  const outcomes = [];
  const counts = { passed: 0, 'not offered': 0, explained: 0, unexplained: 0 };
  for await (const outcome of cross(sop)) {
    const { check, profile, writer, status, message } = outcome;
    const cause = status === 'failed' ? explain(name, outcome) : undefined;
    outcomes.push({ ...outcome, cause });
    if (status !== 'failed' || cause) {
      counts[cause ? 'explained' : status]++;
      continue;
    }
    counts.unexplained++;
    const direction = writer === 'us' ? `us to ${name}` : `${name} to us`;
    console.error(`FAILED ${check} [${profile}], ${direction}: ${message.trim().replace(/\s+/g, ' ')}`);
  }
  unexplained += counts.unexplained;
  const version = await sop.version();
  columns.push({ name, version, outcomes });
  const summary = Object.entries(counts).map(([status, count]) => `${count} ${status}`);
  console.log(`${name} ${version.version}: ${summary.join(', ')}`);

  // No error, as another version of the peer may have mended it.
  for (const known of KNOWN_FAILURES) {
    if (known.peers.includes(name) && !outcomes.some(({ cause }) => cause === known))
      console.log(`  no longer fails: ${known.title}`);
  }
}

if (unexplained > 0) process.exitCode = 1;
else if (values.write) writePage(columns);
