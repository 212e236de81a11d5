// Nobody without the key can change what we say of a certificate, and every operation says the same.
import fc from 'fast-check';
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { packet, SignatureType, serialize, signaturePacket, takeApart } from '../support/forge.js';
import { day, join, person, refusal, utf8 } from '../support/library.js';
import {
  bigEndian,
  frame,
  HARMFUL,
  HARMLESS,
  JUNK,
  partsOf,
  split,
  subpacket,
  withUnhashed,
} from '../support/tamper.js';

const [MADE, EDITED, ENDED] = ['2024-01-01', '2024-02-01', '2024-03-01'].map(day);
const authority = await person('Authority', { now: MADE });
const outcomeOf = (call) =>
  call.then(
    () => 'yes',
    (error) => error.reason ?? error,
  );

/** A key, and its certificate in each state. The secret key itself knows of none of them. */
async function lifeOf(profile) {
  const key = await sop.generateKey({ profile, userIds: ['kept', 'other'], now: MADE, armor: false });
  const certified = await sop.certifyUserId(await sop.extractCert(key), {
    keys: authority.key,
    userIds: 'other',
    now: MADE,
  });
  const edited = async (options) => sop.extractCert(await sop.editKey(key, { ...options, now: EDITED }));
  const subkeys = (await sop.inspectCerts(key))[0].subkeys.map(({ fingerprint }) => fingerprint);
  const updates = {
    sound: certified,
    revoked: await sop.revokeKey(key, { now: EDITED }),
    retired: await sop.revokeKey(key, { reason: 'retired', now: EDITED }),
    expired: await edited({ expires: ENDED }),
    'subkeys revoked': await edited({ revokeSubkeys: subkeys }),
    'User ID revoked': await edited({ revokeUserIds: 'other' }),
  };
  const states = {};
  for (const [state, update] of Object.entries(updates)) {
    states[state] = await split(await sop.mergeCerts(certified, { updates: update, armor: false }));
  }
  return { key, states, ...(await sop.sign('x', { keys: key })) };
}

async function verdictsOn(certs, { key, signatures }) {
  const [{ canSign, canEncrypt, userIds }] = await sop.inspectCerts(certs);
  const verdicts = {
    verify: await outcomeOf(sop.verify('x', { signatures, certs })),
    sign: await outcomeOf(sop.sign('x', { keys: join(key, ...[certs].flat()) })),
    encrypt: await outcomeOf(sop.encrypt('x', { certs })),
    validate: await outcomeOf(sop.validateUserId(certs, { userId: 'other', authorities: authority.cert })),
    userIds,
  };
  expect([verdicts.verify, verdicts.sign, verdicts.encrypt].map((verdict) => verdict === 'yes')).toEqual([
    canSign,
    canSign,
    canEncrypt,
  ]);
  return verdicts;
}

const ALL_CHANGES = { ...HARMLESS, ...HARMFUL };
const named = (table) => fc.constantFrom(...Object.keys(table));
const steps = fc.array(
  fc.oneof(
    fc.record({ act: fc.constant('copy'), change: named(ALL_CHANGES), which: fc.nat(99), to: fc.nat(99) }),
    fc.record({ act: fc.constant('alter'), change: named(HARMLESS), which: fc.nat(99) }),
    fc.record({ act: fc.constant('move'), which: fc.nat(99), to: fc.nat(99) }),
    fc.record({ act: fc.constant('repeat'), which: fc.nat(99), to: fc.nat(99) }),
    fc.record({ act: fc.constant('add'), junk: named(JUNK), to: fc.nat(99) }),
  ),
  { maxLength: 8 },
);

/** Every signature is still there afterwards, and still valid. */
function tampered(original, steps) {
  const packets = original.map((packet) => ({ ...packet, isReal: true }));
  for (const { act, change, junk, which, to } of steps) {
    const candidates = packets.filter(({ tag, isReal }) => isReal && (act === 'repeat' ? tag !== 6 : tag === 2));
    const chosen = candidates[which % candidates.length];
    const insert = (packet) => packets.splice(1 + (to % packets.length), 0, packet);
    if (act === 'copy') insert({ tag: 2, body: ALL_CHANGES[change](chosen.body) });
    else if (act === 'alter') chosen.body = HARMLESS[change](chosen.body);
    else if (act === 'move') insert(...packets.splice(packets.indexOf(chosen), 1));
    else insert(act === 'add' ? JUNK[junk] : { tag: chosen.tag, body: chosen.body });
  }
  return frame(packets);
}

describe.each(['default', 'rfc4880', 'rfc9580', 'rfc9980'])('a certificate of the profile %s', (profile) => {
  test('keeps its verdicts whatever is added, copied, altered or reordered', async () => {
    const life = await lifeOf(profile);
    const expected = {};
    for (const [state, packets] of Object.entries(life.states))
      expected[state] = await verdictsOn(frame(packets), life);
    const refusals = Object.values(expected).map(({ verify, encrypt, validate }) => `${verify} ${encrypt} ${validate}`);
    expect(refusals).toEqual([
      'yes yes yes',
      'key-revoked key-revoked key-revoked',
      'key-revoked key-revoked key-revoked',
      'key-expired key-expired key-expired',
      'key-revoked key-revoked yes',
      'yes yes user-id-not-certified',
    ]);

    const holds = async (state, steps, change, isForgeryFirst, way) => {
      const packets = life.states[state];
      // Another copy, in which every signature has been changed.
      const forgery = frame(
        packets.map(({ tag, body }) => ({ tag, body: tag === 2 ? ALL_CHANGES[change](body) : body })),
      );
      const copies = [tampered(packets, steps), forgery];
      const [first, second] = isForgeryFirst ? copies.toReversed() : copies;
      const certs = {
        alone: () => copies[0],
        'in one input': () => join(first, second),
        'in two inputs': () => [first, second],
        merged: () => sop.mergeCerts(first, { updates: second, armor: false }),
      };
      expect(await verdictsOn(await certs[way](), life)).toEqual(expected[state]);
    };
    const ways = fc.constantFrom('alone', 'in one input', 'in two inputs', 'merged');
    await fc.assert(fc.asyncProperty(named(life.states), steps, named(ALL_CHANGES), fc.boolean(), ways, holds), {
      seed: 12,
      numRuns: 120,
    });
  });
});

describe('a revocation or a newer self-signature counts', async () => {
  const life = await lifeOf('default');
  const stranger = await split((await person('Stranger')).cert);
  const isOld = ({ body }) => life.states.sound.some((old) => String(old.body) === String(body));
  const newIn = (state) => life.states[state].filter((packet) => !isOld(packet));
  const verify = (packets) => outcomeOf(sop.verify('x', { signatures: life.signatures, certs: frame(packets) }));

  test.each([
    ['revoked', 'key-revoked'],
    ['expired', 'key-expired'],
    ['subkeys revoked', 'key-revoked'],
  ])('outside its certificate, when that is %s', async (state, reason) => {
    expect(await verify([...life.states.sound, ...stranger, ...newIn(state)])).toBe(reason);
    expect(await verify([...newIn(state), ...stranger, ...life.states.sound])).toBe(reason);
    const merged = await sop.mergeCerts(frame(life.states.sound), { updates: frame([...stranger, ...newIn(state)]) });
    expect(await verify(await split(merged))).toBe(reason);
  });

  test.each(['revoked', 'expired', 'subkeys revoked'])('with wrong check bytes, when it is %s', async (state) => {
    const packets = life.states[state].map((packet) =>
      isOld(packet) ? packet : { tag: 2, body: HARMFUL['the check bytes'](packet.body) },
    );
    expect(await verify(packets)).toBe(await verify(life.states[state]));
  });

  test('under a User ID that was made to fit its check bytes', async () => {
    const [revocation] = newIn('User ID revoked');
    const { signed, rest } = partsOf(revocation.body);
    const primary = life.states.sound[0].body;
    const fits = async (name) => {
      const parts = [
        [0x99],
        bigEndian(primary.length, 2),
        primary,
        [0xb4],
        bigEndian(name.length, 4),
        name,
        signed,
        [4, 255],
        bigEndian(signed.length, 4),
      ];
      const digest = new Uint8Array(await crypto.subtle.digest('SHA-512', join(...parts)));
      return digest[0] === rest[0] && digest[1] === rest[1];
    };
    let number = 0;
    while (!(await fits(utf8(`junk ${number}`)))) number++;
    const certs = frame([...life.states.sound, { tag: 13, body: utf8(`junk ${number}`) }, revocation]);
    expect(await sop.inspectCerts(certs)).toMatchObject([{ userIds: ['kept'], revokedUserIds: ['other'] }]);
  });

  test('when its back-signature has been taken out of the unhashed area', async () => {
    const { key, primary, signing } = await takeApart(await sop.armor(life.key));
    const [old] = signing.bindingSignatures;
    const properties = { signatureType: SignatureType.subkeyBinding, keyFlags: old.keyFlags, date: EDITED };
    const expiring = { ...properties, keyExpirationTime: 86_400, keyNeverExpires: false };
    const binding = await signaturePacket(primary, { key: primary, bind: signing.keyPacket }, expiring);
    expect(await verify(await split(join(key.toPublic().write(), serialize(binding))))).toBe('key-expired');
  });
});

describe('a revocation', async () => {
  const { privateKey: key } = await openpgp.generateKey({
    type: 'rsa',
    rsaBits: 2048,
    userIDs: { name: 'a' },
    format: 'object',
  });

  test.each(['md5', 'sha1', 'ripemd'])('that is hashed with %s counts', async (hash) => {
    const properties = { signatureType: SignatureType.keyRevocation, hashAlgorithm: openpgp.enums.hash[hash] };
    const revocation = serialize(await signaturePacket(key.keyPacket, { key: key.keyPacket }, properties));
    await refusal(
      sop.encrypt('x', { certs: [key.toPublic().write(), revocation] }),
      'CERT_CANNOT_ENCRYPT',
      'key-revoked',
    );
  });
});

describe('a certification by an authority', async () => {
  const bob = await person('Bob');
  const { key, primary } = await takeApart(bob.key);
  const signer = (await takeApart(authority.key)).primary;
  const { userID } = key.users[0];
  const signed = async (signatureType, properties) =>
    serialize(await signaturePacket(signer, { key: primary, userID }, { signatureType, ...properties }));
  const validate = (...signatures) =>
    outcomeOf(
      sop.validateUserId(join(key.toPublic().write(), ...signatures), {
        userId: userID.userID,
        authorities: authority.cert,
      }),
    );

  test.each([
    [0, 'user-id-not-certified'],
    [60, 'user-id-not-certified'],
    [119, 'user-id-not-certified'],
    [120, 'yes'],
  ])('with a trust amount of %i gives %s', async (trustAmount, outcome) => {
    expect(await validate(await signed(SignatureType.certGeneric, { trustLevel: 1, trustAmount }))).toBe(outcome);
  });

  test('stays withdrawn when the withdrawal is made to name the owner as its issuer', async () => {
    const certification = await signed(SignatureType.certGeneric);
    const [{ body }] = await split(await signed(SignatureType.certRevocation));
    const renamed = withUnhashed(body, () => subpacket(16, primary.getKeyID().write()));
    expect([await validate(certification), await validate(certification, packet(2, renamed))]).toEqual([
      'yes',
      'user-id-not-certified',
    ]);
  });

  test('stays withdrawn when the withdrawal goes through a handle or a split with the authority', async () => {
    const certified = join(key.toPublic().write(), await signed(SignatureType.certGeneric));
    const withdrawal = await signed(SignatureType.certRevocation);
    const by = (authorities) => outcomeOf(sop.validateUserId(certified, { userId: userID.userID, authorities }));
    const parts = await sop.splitCerts([authority.cert, withdrawal]);
    const handles = [
      await sop.loadCerts([authority.cert, withdrawal]),
      await sop.loadKeys(join(withdrawal, await sop.dearmor(authority.key))),
    ];
    expect(await by(authority.cert)).toBe('yes');
    for (const authorities of [parts.map(({ data }) => data), ...handles]) {
      expect(await by(authorities)).toBe('user-id-not-certified');
    }
  });

  test('that is not exportable stays in the key, and is left out of its certificate', async () => {
    const [local, shared] = [
      await signed(SignatureType.certGeneric, { exportable: false }),
      await signed(SignatureType.certCasual),
    ];
    const keys = await sop.changeKeyPassword(join(key.write(), local, shared), { newKeyPassword: 'pw' });
    const typesIn = async (packets) => (await split(packets)).filter(({ tag }) => tag === 2).map(({ body }) => body[1]);
    expect(await typesIn(keys)).toEqual(expect.arrayContaining([0x10, 0x12]));
    for (const cert of [await sop.extractCert(keys), await sop.revokeKey(keys, { keyPasswords: 'pw' })]) {
      expect((await typesIn(cert)).filter((type) => type === 0x10 || type === 0x12)).toEqual([0x12]);
    }
  });
});

test('misplaced signatures are tried against other components only up to the limit', async () => {
  const packets = await split((await person('Alice')).cert);
  const junk = {
    tag: 2,
    body: HARMFUL['the value'](packets.find(({ tag, body }) => tag === 2 && body[1] === 0x13).body),
  };
  const names = Array.from({ length: 60 }, (_, index) => [{ tag: 13, body: utf8(`junk ${index}`) }, junk]);
  const certs = frame([...packets, ...names.flat()]);
  await sop.encrypt('x', { certs });
  const error = await refusal(
    sop.encrypt('x', { certs, limits: { signatures: 2 } }),
    'UNSPECIFIED_FAILURE',
    'limit-exceeded',
  );
  expect(error.limit).toBe('signatures');
});

describe('a revocation in another encoding, after an armored certificate,', async () => {
  const { key, cert } = await person('Alice');
  const revoked = await sop.revokeKey(key);
  const bare = frame((await split(revoked)).filter(({ tag, body }) => tag === 2 && body[1] === 0x20));
  const armored = await sop.armor(bare);
  const base64 = (bytes) => btoa(String.fromCharCode(...bytes)).replace(/.{64}/g, '$&\n');
  const hex = (bytes, gap) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(gap);

  const refuse = (encoded) =>
    refusal(sop.encrypt('x', { certs: `${cert}\nIt is revoked:\n\n${encoded}\n` }), 'BAD_DATA', 'malformed-armor');

  test.each([
    ['bare base64', base64(bare)],
    ['bare base64 of the whole certificate', base64(await sop.dearmor(revoked))],
    ['hex', hex(bare, '')],
    ['hex with blanks', hex(bare, ' ')],
    ['base64 of armor with a byte-order mark', base64(utf8(`\ufeff${armored}`))],
    ['base64 of UTF-16 armor', base64(join([0xff, 0xfe], ...Array.from(utf8(armored), (byte) => [byte, 0])))],
    ['percent-encoded armor', encodeURIComponent(armored)],
    ['form-encoded armor', String(new URLSearchParams({ revocation: armored }))],
    ['quoted-printable armor', armored.replaceAll(' ', '=20')],
    ['armor as HTML', armored.replaceAll(' ', '&nbsp;')],
  ])('is refused as %s', async (_, encoded) => {
    expect((await refuse(encoded)).message).toBe((await refuse(hex(bare, ''))).message);
  });

  test('is not seen in a mail’s Autocrypt header, fingerprints or attachments', async () => {
    const header = `Autocrypt: addr=alice@example.org; keydata=\n${base64(await sop.dearmor(cert))}\n\n`;
    const attachment = `${base64(new Uint8Array(48))}${base64(bare)}`;
    const { ciphertext } = await sop.encrypt('x', {
      certs: `${header}${cert}\nC2F0 04E1 9B6D 1A57\n\n${attachment}\n`,
    });
    expect((await sop.decrypt(ciphertext, { keys: key })).data).toEqual(utf8('x'));
  });
});
