import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { gnupg, listedPackets } from '../support/gnupg.js';
import { expectSameBytes, noise } from '../support/library.js';

const home = gnupg();
afterAll(home.close);
const { gpg } = home;

const curve = home.generate('Curve', { password: 'pw' });
const rsa = home.generate('Rsa', { primary: ['rsa2048', 'cert,sign'], subkeys: [['rsa2048', 'encr']] });
home.generate('Dsa', { primary: ['dsa1024', 'cert,sign'], subkeys: [['elg1024', 'encr']] });
home.generate('Nist', { primary: ['nistp256', 'cert,sign'], subkeys: [['brainpoolP256r1', 'encr']] });
gpg(['--local-user', rsa.fingerprint, '--quick-sign-key', curve.fingerprint]);

const [small, large] = [noise(100), noise(100_000)];
const SIGN = ['--local-user', rsa.fingerprint, '--sig-notation', 'note@example.org=value'];
const ENCRYPT = ['--recipient', rsa.fingerprint, '--recipient', curve.fingerprint, '--encrypt'];
const PASSWORD = ['--passphrase', 'pw'];
const CONTAINERS = new Set([8, 9, 18]);

/** GnuPG lists what a container holds as if it followed it. In these files a container comes last. */
function topLevelOf(bytes) {
  const listed = listedPackets(home.run(['--list-only', '--list-packets'], bytes).stdout);
  return listed.slice(0, listed.findIndex(({ tagNumber }) => CONTAINERS.has(tagNumber)) + 1 || undefined);
}

describe.each([
  ['a keyring', gpg(['--export'])],
  ['a backup, with trust packets', gpg(['--export-options', 'backup', '--export'])],
  ['secret keys', gpg([...PASSWORD, '--export-secret-keys'])],
  ['a stub', gpg(['--export-secret-subkeys', rsa.fingerprint])],
  ['a revocation certificate', gpg(['--dearmor'], /-----BEGIN.*/s.exec(home.revocationOf(rsa.fingerprint))[0])],
  ['a detached signature', gpg([...SIGN, '--detach-sign'], small)],
  ['a signed file', gpg([...SIGN, '-z0', '--output', '-', '--sign', home.file(large)])],
  ['a stream, in partial lengths', gpg(['-z0', '--store'], large)],
  ['a compressed message', gpg([...SIGN, '--sign'], large)],
  ['a small encrypted message', gpg([...ENCRYPT, ...PASSWORD, '--symmetric'], small)],
  ['a large encrypted message', gpg([...SIGN, '--sign', ...ENCRYPT], large)],
  ['a message with no integrity protection', gpg(['--rfc2440', ...PASSWORD, '--symmetric'], small)],
])('in %s', (_, bytes) => {
  test('tags, offsets and lengths are those that GnuPG lists', async () => {
    const found = [];
    for await (const packet of sop.parsePackets(bytes)) if (packet.depth === 0) found.push(packet);
    const listed = topLevelOf(bytes);
    const places = (packets) => packets.map(({ tagNumber, offset }) => [tagNumber, offset]);
    expect(places(found)).toEqual(places(listed));
    expect(found.map(({ length }, index) => listed[index].length && length)).toEqual(listed.map((one) => one.length));
  });

  test('each map covers its packet, and the pile gives the same bytes back', async () => {
    const pile = await sop.readPacketPile(bytes, { map: true });
    for (const { map, length, headerLength, children, summary } of pile.descendants()) {
      const ends = map.map((field) => field.offset + field.length);
      expect(
        map.map(({ offset }) => offset),
        summary,
      ).toEqual([0, ...ends.slice(0, -1)]);
      expect(ends, summary).toContain(headerLength);
      if (children.length === 0) expect(ends.at(-1), summary).toBe(length);
    }
    expectSameBytes(pile.toBytes(), bytes);
  });
});

test('with a key, the packets inside encryption and compression are those that GnuPG lists', async () => {
  const bytes = gpg([...SIGN, '--sign', '--recipient', rsa.fingerprint, '--encrypt'], small);
  const found = (await sop.readPacketPile(bytes, { keys: rsa.key })).descendants().filter(({ tag }) => tag !== 'mdc');
  const tags = (packets) => packets.map(({ tagNumber }) => tagNumber);
  expect(tags(found)).toEqual(tags(listedPackets(gpg(['--list-packets'], bytes))));
  expect(found.map(({ depth }) => depth)).toEqual([0, 0, 1, 2, 2, 2]);
});
