// The stand-in for `regex`, whose one use is to split User IDs, against OpenPGP.js's own way of doing so.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { utf8 } from '../support/library.js';

// `regex-lite` has no Unicode tables, so the letters have one to four bytes in UTF-8.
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
