// Debian's keyring is real, large and old. GnuPG finds the packets, so none of our code does the counting.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as sop from 'sop-wasm';
import { afterAll, expect, test } from 'vitest';
import { gnupg } from '../support/gnupg.js';
import { debianKeyringPath } from '../support/machine.js';

const SIGNATURE = '2';
const PUBLIC_KEY = '6';

const home = gnupg();
afterAll(home.close);

/** Each packet as a digest of its body, of its certificate's primary key, and of the key or User ID that it follows. */
function packetsOf(keyring) {
  const listing = String(home.gpg(['--list-packets', home.file(keyring)]));
  let [primary, component] = [];
  return [...listing.matchAll(/^# off=(\d+) ctb=\w+ tag=(\d+) hlen=(\d+) plen=(\d+)/gm)].map(
    ([, offset, tag, header, length]) => {
      const start = Number(offset) + Number(header);
      const digest = createHash('sha256')
        .update(keyring.subarray(start, start + Number(length)))
        .digest('base64');
      if (tag === PUBLIC_KEY) primary = digest;
      if (tag !== SIGNATURE) component = digest;
      return { tag, offset, identity: [primary, component, tag, digest].join(' ') };
    },
  );
}

function missingFrom(packets, wanted) {
  const present = new Set(packets.map(({ identity }) => identity));
  return wanted.filter(({ identity }) => !present.has(identity)).map(({ tag, offset }) => `tag ${tag} at ${offset}`);
}

test('splitting it and joining the parts loses no packet, changes none and adds none', async () => {
  const keyring = readFileSync(debianKeyringPath);
  const parts = await sop.splitCerts(keyring, { armor: false });
  const [before, after] = [keyring, Buffer.concat(parts.map(({ data }) => data))].map(packetsOf);

  expect(before.length).toBeGreaterThan(10_000);
  expect({ lost: missingFrom(after, before), added: missingFrom(before, after) }).toEqual({ lost: [], added: [] });
  expect(after.length).toBe(before.length);

  const listed = String(home.gpg(['--trust-model', 'pgp', '--with-colons', '--show-keys', debianKeyringPath]));
  const fingerprints = [...listed.matchAll(/^pub:.*\n(?:rvk:.*\n)*fpr:+(\w+):/gm)].map(
    ([, fingerprint]) => fingerprint,
  );
  expect(parts.map(({ fingerprint }) => fingerprint)).toEqual(fingerprints);
  expect(parts.filter(({ secret }) => secret)).toEqual([]);
  // Each part begins where a certificate does.
  let offset = 0;
  const starts = parts.map(({ data }) => {
    offset += data.length;
    return offset - data.length;
  });
  expect(after.filter(({ tag }) => tag === PUBLIC_KEY).map((packet) => Number(packet.offset))).toEqual(starts);
});

test('the keybox that GnuPG makes of it gives the same certificates', async () => {
  // This way of importing checks no signature, which would take minutes.
  home.gpg(['--import-options', 'restore,no-repair-keys', '--no-auto-check-trustdb', '--import', debianKeyringPath]);
  const fingerprintsIn = async (path) =>
    (await sop.splitCerts(readFileSync(path))).map(({ fingerprint }) => fingerprint);
  const keybox = `${home.folder}/pubring.kbx`;
  expect(await fingerprintsIn(keybox)).toEqual(await fingerprintsIn(debianKeyringPath));
  const withoutTrust = (packets) => packets.filter(({ tag }) => tag !== '12').map(({ identity }) => identity);
  const exported = home.gpg(['--export-options', 'backup', '--export']);
  const read = await sop.dearmor(readFileSync(keybox));
  expect(withoutTrust(packetsOf(Buffer.from(read)))).toEqual(withoutTrust(packetsOf(exported)));
});
