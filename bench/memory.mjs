// Memory stays flat with the size of the data, and with the number of calls.
import { resolve } from 'node:path';
import { rounded, table } from './report.mjs';
import { shell, WATCHED } from './shell.mjs';

export function memoryPart() {
  const { run } = shell();
  const node = (script) => `node --expose-gc ${resolve('bench', script)}`;
  const data = 'head -c 5G <(yes "$(cat cert)")';
  const pipe = run(`${data} | ${WATCHED} sop encrypt cert | ${WATCHED} sop decrypt key | cmp <(${data})`);
  const walk = run(`head -c 1G /dev/zero | sop encrypt --no-armor cert | ${WATCHED} ${node('walk.mjs')} key`);
  const soak = JSON.parse(run(node('soak.mjs')).stderr);
  return table(
    ['Work', 'Resident memory, MiB'],
    [
      ['5 GiB through `sop encrypt \\| sop decrypt`, the peak of each', pipe.peaksMiB.map(rounded).join(', ')],
      ['`parsePackets` through a 1 GiB message, decrypting, at its peak', rounded(walk.peaksMiB[0])],
      ['100,000 mixed calls, a tenth failing or cancelled, after each 20,000', soak.map(rounded).join(', ')],
    ],
  );
}
