// Self-signatures as other programs write them: an expiry on one User ID, an unhashed issuer, a signature that runs out.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { SignatureType, serialize, signaturePacket, takeApart } from '../support/forge.js';
import { day, join, person, refusal, text } from '../support/library.js';
import { bigEndian, frame, HARMFUL, split, subpacket, withUnhashed } from '../support/tamper.js';

const [MADE, EDITED, DAY] = [day('2024-01-01'), day('2024-02-01'), 86_400];
const key = await sop.generateKey({ now: MADE });
const [{ primary }, [primaryPacket, , ...subkeys]] = [await takeApart(key), await split(key)];
const userId = (name) => openpgp.UserIDPacket.fromObject({ name });
const selfSigned = async (name, properties) => {
  const usual = { signatureType: SignatureType.certPositive, keyFlags: [3], date: MADE };
  const signature = await signaturePacket(primary, { key: primary, userID: userId(name) }, { ...usual, ...properties });
  return serialize(userId(name), signature);
};
/** The key with these in place of its direct-key signature. */
const keyWith = (...parts) => join(frame([primaryPacket]), ...parts, frame(subkeys));
const encryptTo = async (keys) => sop.encrypt('x', { certs: await sop.extractCert(keys) });
const expiring = { date: EDITED, keyExpirationTime: 60 * DAY, keyNeverExpires: false };
const runningOut = { date: EDITED, signatureExpirationTime: DAY, signatureNeverExpires: false };

test.each(['default', 'rfc9580'])(
  'wrong check bytes cancel nothing in a %s certificate, wherever they stand',
  async (profile) => {
    const owner = await person('Owner', { profile, now: MADE });
    const old = await split(owner.cert);
    const revokeSubkeys = (await sop.inspectCerts(owner.cert))[0].subkeys.map(({ fingerprint }) => fingerprint);
    for (const [edit, reason] of [
      [{ expires: day('2024-03-01') }, 'key-expired'],
      [{ revokeSubkeys }, 'key-revoked'],
    ]) {
      const edited = await split(await sop.extractCert(await sop.editKey(owner.key, { ...edit, now: EDITED })));
      const spoiled = edited
        .filter(({ body }) => !old.some((packet) => String(packet.body) === String(body)))
        .map(({ body }) => ({ tag: 2, body: HARMFUL['the check bytes'](body) }));
      for (const packets of [old.toSpliced(1, 0, ...spoiled), [...old, ...spoiled], [...spoiled, ...old]]) {
        await refusal(sop.encrypt('x', { certs: frame(packets) }), 'CERT_CANNOT_ENCRYPT', reason);
      }
    }
  },
);

test('an expiry counts whatever issuer its self-signature names outside the hashed area', async () => {
  const area = join(
    subpacket(2, bigEndian(EDITED / 1000, 4)),
    subpacket(27, [3]),
    subpacket(9, bigEndian(60 * DAY, 4)),
  );
  const [name, newer] = await split(await selfSigned('A', { writeHashedSubPackets: () => join([0, 0], area) }));
  const body = withUnhashed(newer.body, () => subpacket(16, new Uint8Array(8).fill(7)));
  const keys = keyWith(await selfSigned('A'), frame([name, { tag: 2, body }]));
  await refusal(encryptTo(keys), 'CERT_CANNOT_ENCRYPT', 'key-expired');
});

test('an older self-signature does not take over from one that has run out', async () => {
  const lapsed = [await selfSigned('A'), await selfSigned('A', runningOut)];
  await refusal(encryptTo(keyWith(...lapsed)), 'CERT_CANNOT_ENCRYPT', 'key-unbound');
  const withAnother = keyWith(...lapsed, await selfSigned('B'));
  const expected = [{ canEncrypt: true, userIds: ['B'] }];
  for (const keys of [
    withAnother,
    await sop.editKey(withAnother, { expires: null }),
    await sop.minimizeCerts(withAnother),
  ]) {
    expect(await sop.inspectCerts(keys)).toMatchObject(expected);
  }
});

test('an expiry that only the primary User ID states outlasts that User ID', async () => {
  const keys = keyWith(await selfSigned('A', { ...expiring, isPrimaryUserID: true }), await selfSigned('B'));
  const results = [
    await sop.editKey(keys, { revokeUserIds: 'A' }),
    await sop.editKey(keys, { primaryUserId: 'B' }),
    await sop.minimizeCerts(keys, { userIds: 'B' }),
  ];
  for (const result of results) expect(await sop.inspectCerts(result)).toMatchObject([{ expires: day('2024-03-01') }]);
});

test('a copy of a secret that is not the key’s does not displace the real one', async () => {
  const { tag, body } = subkeys.find(({ tag, body }) => tag === 7 && body[5] === openpgp.enums.publicKey.ecdh);
  // Two bytes change places, which leaves the checksum right.
  const at = body.findLastIndex((byte, place) => place < body.length - 5 && byte !== body[place + 1]);
  const wrong = frame([{ tag, body: body.with(at, body[at + 1]).with(at + 1, body[at]) }]);
  const locked = await sop.changeKeyPassword(key, { newKeyPassword: 'pw', armor: false });
  const { ciphertext } = await encryptTo(key);
  const results = [
    await sop.editKey(join(locked, wrong), { keyPasswords: 'pw', addUserIds: 'A' }),
    await sop.mergeKeys(join(frame([primaryPacket]), wrong), { updates: locked }),
  ];
  for (const keys of results)
    expect(text((await sop.decrypt(ciphertext, { keys, keyPasswords: 'pw' })).data)).toBe('x');
});

test('an authority’s withdrawal counts wherever it stands, and can be merged by itself', async () => {
  const [authority, other] = [await person('Authority', { now: MADE }), await person('Other')];
  const options = { keys: authority.key, userIds: 'A', now: EDITED, armor: false };
  const cert = await sop.certifyUserId(await sop.extractCert(keyWith(await selfSigned('A'))), options);
  const signed = [{ key: primary, userID: userId('A') }, { signatureType: SignatureType.certRevocation }];
  const withdrawal = serialize(await signaturePacket((await takeApart(authority.key)).primary, ...signed));
  const spoiled = frame([{ tag: 2, body: HARMFUL['the check bytes']((await split(withdrawal))[0].body) }]);
  await sop.validateUserId(cert, { userId: 'A', authorities: authority.cert });
  for (const [certs, authorities] of [
    [join(withdrawal, cert), authority.cert],
    [join(cert, spoiled), authority.cert],
    [cert, [authority.cert, withdrawal]],
    [cert, [authority.cert, join(await sop.dearmor(other.cert), withdrawal)]],
    [await sop.mergeCerts(cert, { updates: withdrawal }), authority.cert],
  ]) {
    await refusal(
      sop.validateUserId(certs, { userId: 'A', authorities }),
      'CERT_USERID_NO_MATCH',
      'user-id-not-certified',
    );
  }
});

test('a key that has lost its start is refused', async () => {
  await refusal(sop.extractCert(frame(subkeys)), 'BAD_DATA', 'expected-key');
});
