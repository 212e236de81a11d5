// User IDs in parts, and certifications on them, with OpenPGP.js as the other side.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { person, refusal, utf8 } from '../support/library.js';

// The letters have one to four bytes in UTF-8.
const NAMES = ['Alice', 'Zoë Müller', 'Борис', '山田 太郎', '𝒜lice', "O'Brien-Smith"];

test.each(NAMES)('the User IDs of %s are split as OpenPGP.js splits them', async (name) => {
  const userIds = [name, `${name} <a@example.org>`, `${name} (${name}) <a.b+c@example.org>`, '<a@example.org>'];
  const [{ identities }] = await sop.inspectCerts(await sop.generateKey({ userIds }));
  expect(identities).toHaveLength(userIds.length);
  for (const { userId, ...ours } of identities) {
    const theirs = new openpgp.UserIDPacket();
    theirs.read(utf8(userId));
    const parts = ({ name, comment, email }) => [name, comment, email].map((part) => part || null);
    // OpenPGP.js leaves a bare name whole.
    expect(parts(ours)).toEqual(userId === name ? [name, null, null] : parts(theirs));
  }
});

test.each([
  { name: 'builder[bot]', email: '1+builder[bot]@example.org', comment: null },
  { name: 'Example (North) Ltd', email: 'files@example.org', comment: null },
  { name: 'Example (North)', email: 'files@example.org', comment: 'Sales' },
])('$name is taken in parts, given back in them, and found by its address', async (parts) => {
  const [key, authority] = [await sop.generateKey({ userIds: ['Other', parts] }), await person('Authority')];
  expect((await sop.inspectCerts(key))[0].identities).toContainEqual(expect.objectContaining(parts));
  const cert = await sop.certifyUserId(await sop.extractCert(key), { keys: authority.key, userIds: parts });
  await sop.validateUserId(cert, { userId: parts.email, addrSpecOnly: true, authorities: authority.cert });
  const header = await sop.readAutocryptHeader(await sop.autocryptHeader(key, { address: parts.email }));
  expect((await sop.inspectCerts(header.cert))[0].identities).toMatchObject([parts]);
});

test('a name that would come back as a comment is refused in parts', async () => {
  const userIds = { name: 'Example (North)', email: 'files@example.org' };
  await refusal(sop.generateKey({ userIds }), 'BAD_DATA', 'invalid-user-id');
});

test.each(['default', 'rfc9580'])(
  'OpenPGP.js accepts a certification by a %s key with primarySigns',
  async (profile) => {
    const [signer, bob] = [await person('Alice', { primarySigns: true, profile }), await person('Bob', { profile })];
    const [{ primaryKey, subkeys }] = await sop.inspectCerts(await sop.updateKey(signer.key));
    expect([primaryKey.usage, subkeys.flatMap(({ usage }) => usage).includes('sign')]).toEqual([
      ['certify', 'sign'],
      false,
    ]);
    const certified = await sop.certifyUserId(bob.cert, { keys: signer.key, userIds: 'Bob <bob@example.org>' });
    const [subject, authority] = await Promise.all(
      [certified, signer.cert].map((armoredKey) => openpgp.readKey({ armoredKey })),
    );
    expect((await subject.verifyPrimaryUser([authority])).filter(({ valid }) => valid)).toHaveLength(1);
  },
);
