// The command beside native ones.
import { findProgram } from '../test/support/machine.js';
import { median } from './measure.mjs';
import { rounded, table } from './report.mjs';
import { shell } from './shell.mjs';

const sopStyle = (name) => ({ name, encrypt: `${name} encrypt --no-armor cert`, decrypt: `${name} decrypt key` });
const gpg = { name: 'gpg', encrypt: 'gpg --batch -z 0 --recipient-file cert -e', decrypt: 'gpg --batch -q -d' };

export function commandPart() {
  const { run } = shell();
  const tools = [sopStyle('sop'), ...[sopStyle('sqop'), gpg].filter(({ name }) => findProgram(name))];
  if (tools.includes(gpg)) run('gpg --batch -q --import key');
  run('head -c 1G /dev/urandom >data; sop encrypt --no-armor cert <data >message');
  for (const { encrypt, decrypt } of tools) run(`${encrypt} <data | ${decrypt} | cmp data`);

  /** Each script's median, with the scripts taking turns. @param {number} rounds @param {string[]} scripts */
  const times = (rounds, scripts) => {
    const all = Array.from({ length: rounds }, () => scripts.map((script) => run(script).ms));
    return scripts.map((_, index) => median(all.map((round) => round[index])));
  };
  const speeds = (script) =>
    times(
      3,
      tools.map((tool) => `${script(tool)} >/dev/null`),
    ).map((ms) => rounded(1_024_000 / ms));
  const rows = [
    ['encrypt', ...speeds(({ encrypt }) => `${encrypt} <data`)],
    ['decrypt', ...speeds(({ decrypt }) => `${decrypt} <message`)],
  ];
  if (tools.includes(gpg)) run('gpgconf --kill all');
  const [version, bare] = times(31, ['sop version', 'node -e 0']);
  return `${table(['1 GiB, SEIPDv1, MiB/s', ...tools.map(({ name }) => name)], rows)}

\`sop version\` takes ${rounded(version)} ms, and \`node -e 0\` ${rounded(bare)} ms.`;
}
