// A loaded key stays with its handle: once a call has ended, its instance holds no part of the secret.
import * as inNode from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { browserBuild } from '../support/browser-build.js';
import { join, utf8 } from '../support/library.js';
import { leftInInstances } from '../support/memories.js';

const withWebCrypto = await browserBuild('webcrypto');
/** A hash keeps its input for the platform to sign. */
const DATA = utf8('what was signed');

describe.each([
  ['node:crypto', inNode],
  ['WebCrypto', withWebCrypto],
])('with %s', (_, sop) => {
  test.each([
    { algorithm: 'ed25519' },
    { algorithm: 'ed25519', profile: 'rfc9580' },
    { algorithm: 'ed448', profile: 'rfc9580' },
    { algorithm: 'nistp256' },
    { algorithm: 'nistp521' },
    { algorithm: 'rsa2048' },
    { profile: 'rfc9980' },
  ])('no part of a loaded key is left after any use of it (%j)', async (kind) => {
    const open = await sop.generateKey(kind);
    const pieces = await piecesOfSecrets(open);
    const locked = await sop.changeKeyPassword(open, { newKeyPassword: 'open sesame' });
    const expectWiped = (step) => expect(leftInInstances([...pieces, utf8('open sesame'), DATA]), step).toEqual([]);

    const keys = await sop.loadKeys(locked, { keyPasswords: 'open sesame' });
    expectWiped('loading');
    const { ciphertext } = await sop.encrypt(join(...Array(50).fill(DATA)), {
      certs: keys,
      signWith: keys,
      armor: false,
    });
    expectWiped('signing');
    await sop.sign(DATA, { keys: open });
    expectWiped('signing with a key that is not loaded');
    await sop.decrypt(ciphertext, { keys });
    expectWiped('decrypting');
    const damaged = join(ciphertext.subarray(0, -1), [ciphertext.at(-1) ^ 1]);
    await expect(sop.decrypt(damaged, { keys })).rejects.toMatchObject({ reason: 'wrong-key-or-damaged' });
    expectWiped('failing');
    await keys.dispose();
  });
});

/** Sixteen bytes of every 64 of each secret packet's secret part, in both orders, as numbers are held either way. */
async function piecesOfSecrets(key) {
  const packetsOf = async (input) =>
    (await inNode.readPacketPile(input, { showSecrets: true })).children.filter(({ tagNumber }) =>
      [5, 6, 7, 14].includes(tagNumber),
    );
  const [secret, open] = [await packetsOf(key), await packetsOf(await inNode.extractCert(key))];
  const pieces = secret.flatMap(({ body }, index) => {
    // Past the public part, the byte that says "not locked", and a number's length.
    const part = body.subarray(open[index].body.length + 4);
    return Array.from({ length: Math.ceil((part.length - 18) / 64) }, (_, at) => part.slice(64 * at, 64 * at + 16));
  });
  expect(pieces.length).toBeGreaterThanOrEqual(3);
  return pieces.flatMap((piece) => [piece, piece.toReversed()]);
}
