// Editing changes what it was asked to change, and brings back nothing.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import * as inline from 'sop-wasm/inline';
import { describe, expect, test } from 'vitest';
import { SignatureType, serialize, signaturePacket } from '../support/forge.js';
import { day, join, refusal } from '../support/library.js';
import { frame, split } from '../support/tamper.js';

const [MADE, EARLIER, REVOKED, LATER] = ['2024-01-01', '2024-02-01', '2024-03-01', '2024-04-01'].map(day);
const key = await sop.generateKey({ userIds: ['kept', 'other'], now: MADE });
const infoOf = async (certs) => (await sop.inspectCerts(certs))[0];

describe('certifying one’s own certificate', async () => {
  const certify = (cert, keys, userIds = 'new') => sop.certifyUserId(cert, { keys, userIds, requireSelfSig: false });

  test('does not undo a soft revocation that only the certificate has', async () => {
    const retired = await sop.revokeKey(key, { reason: 'retired', now: REVOKED });
    await refusal(certify(retired, key), 'KEY_CANNOT_CERTIFY', 'key-revoked');
    const renewed = await sop.editKey(key, { expires: null, now: LATER });
    await refusal(certify(retired, renewed, 'kept'), 'KEY_CANNOT_CERTIFY', 'key-revoked');
  });

  test('does not bring back a User ID that either copy has revoked', async () => {
    const without = await sop.editKey(key, { revokeUserIds: 'other', now: REVOKED });
    const [old, current] = [await sop.extractCert(key), await sop.extractCert(without)];
    await refusal(certify(current, key, 'other'), 'CERT_USERID_NO_MATCH', 'user-id-not-found');
    await refusal(certify(old, without, 'other'), 'CERT_USERID_NO_MATCH', 'user-id-not-found');
    expect(await infoOf(await certify(current, key))).toMatchObject({
      userIds: ['kept', 'new'],
      revokedUserIds: ['other'],
    });
  });
});

describe('a revocation that is dated after the edit', () => {
  test('of a User ID or a subkey is not undone by renewing', async () => {
    const revokeSubkeys = (await infoOf(key)).subkeys.map(({ fingerprint }) => fingerprint);
    const revoked = await sop.editKey(key, { revokeUserIds: 'other', revokeSubkeys, now: REVOKED });
    for (const edit of [{ expires: day('2090-01-01') }, { primaryUserId: 'kept' }]) {
      expect(await infoOf(await sop.editKey(revoked, { ...edit, now: EARLIER }))).toMatchObject({
        userIds: ['kept'],
        subkeys: [{ revoked: true }, { revoked: true }],
      });
    }
  });

  test('of the key is not undone by a self-signature that would have to come after it', async () => {
    const renewed = await sop.editKey(key, { expires: null, now: REVOKED, armor: false });
    const keys = join(renewed, await sop.revokeKey(renewed, { reason: 'retired', now: REVOKED, armor: false }));
    await refusal(sop.editKey(keys, { expires: null, now: EARLIER }), 'PRIMARY_KEY_BAD', 'key-revoked');
  });
});

test('a revoked User ID comes back when it is added by name', async () => {
  const without = await sop.editKey(key, { revokeUserIds: 'other', now: REVOKED });
  expect((await infoOf(await sop.editKey(without, { addUserIds: 'other' }))).userIds).toEqual(['kept', 'other']);
});

test('renewing reaches a photo, and a User ID and a subkey that are bound with SHA-1, but binds neither for us', async () => {
  const options = { type: 'rsa', rsaBits: 2048, userIDs: { name: 'kept' }, date: MADE, keyExpirationTime: 86_400 };
  const { privateKey } = await openpgp.generateKey({ ...options, format: 'object' });
  const { keyPacket, subkeys } = privateKey;
  const bind = (signed, signatureType, hash) => {
    const expiring = { keyExpirationTime: 86_400, keyNeverExpires: false, date: MADE };
    return signaturePacket(
      keyPacket,
      { key: keyPacket, ...signed },
      { signatureType, hashAlgorithm: openpgp.enums.hash[hash], ...expiring },
    );
  };
  const userID = openpgp.UserIDPacket.fromObject({ name: 'weak' });
  const userAttribute = new openpgp.UserAttributePacket();
  userAttribute.read(Uint8Array.of(18, 1, 16, 0, 1, 1, ...new Uint8Array(13)));
  subkeys[0].bindingSignatures = [await bind({ bind: subkeys[0].keyPacket }, SignatureType.subkeyBinding, 'sha1')];
  const more = serialize(
    userID,
    await bind({ userID }, SignatureType.certPositive, 'sha1'),
    userAttribute,
    await bind({ userAttribute }, SignatureType.certPositive, 'sha256'),
  );

  const renewed = await sop.editKey(join(privateKey.write(), more), { expires: null });
  const {
    users,
    subkeys: [subkey],
  } = await openpgp.readKey({ armoredKey: renewed });
  const newest = [...users.map((user) => user.selfCertifications[0]), subkey.bindingSignatures[0]];
  expect(newest.map(({ keyExpirationTime }) => keyExpirationTime)).toEqual([null, null, null, null]);
  expect(await infoOf(renewed)).toMatchObject({
    userIds: ['kept'],
    unboundUserIds: ['weak'],
    expires: null,
    canEncrypt: false,
  });
});

/** An RSA key with the secrets of another. */
async function mismatchedKey() {
  const publicSize = (body) => [0, 1].reduce((at) => at + 2 + ((body[at] * 256 + body[at + 1] + 7) >> 3), 6);
  const [own, other] = await Promise.all(
    [1, 2].map(async () => split(await sop.generateKey({ algorithm: 'rsa2048' }))),
  );
  const crossed = ({ tag, body }, index) => {
    const theirs = other[index].body;
    return {
      tag,
      body:
        tag === 5 || tag === 7 ? join(body.subarray(0, publicSize(body)), theirs.subarray(publicSize(theirs))) : body,
    };
  };
  return frame(own.map(crossed));
}
const mismatched = await mismatchedKey();

describe.each([
  ['with the platform’s RSA', sop],
  ['in the module', inline],
])('a secret that belongs to another key is refused %s', async (_, entry) => {
  const [keys, certs] = [mismatched, await sop.extractCert(mismatched)];

  test.each([
    ['sign', () => entry.sign('x', { keys })],
    ['revokeKey', () => entry.revokeKey(keys)],
    ['editKey', () => entry.editKey(keys, { addUserIds: 'new' })],
    ['certifyUserId', async () => entry.certifyUserId(await sop.extractCert(key), { keys, userIds: 'kept' })],
    ['decrypt', async () => entry.decrypt((await sop.encrypt('x', { certs })).ciphertext, { keys })],
  ])('by %s', async (_, call) => {
    expect((await refusal(call(), 'BAD_DATA', 'secret-mismatch')).fingerprint).toMatch(/^[\dA-F]{40}$/);
  });
});
