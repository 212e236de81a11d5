// Every row of docs/from-openpgpjs.md is run as the page has it, and the page accounts for all that OpenPGP.js exports.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { serialize } from '../support/forge.js';
import { day, join, MiB, noise, person, refusal, text, utf8 } from '../support/library.js';
import { keyWithoutFlags } from '../support/odd-keys.js';
import { rows, runOurs, runTheirs, withoutCounterpart } from './openpgpjs-page.js';

const { enums } = openpgp;
const LETTER = 'Dear Zoë';
const BINARY = noise(100_000);
const PASSWORD = 'sesame';
const BORN = day('2020-01-01');
const EXPIRES = day('2090-01-01');
const ALICE = { name: 'Alice', email: 'alice@example.org' };
const AT_WORK = { name: 'Alice', comment: 'work', email: 'alice@example.com' };
const USER_IDS = ['Alice <alice@example.org>', 'Alice (work) <alice@example.com>'];

const readKey = (armoredKey) => openpgp.readKey({ armoredKey });
const readMessage = (message) =>
  openpgp.readMessage(typeof message === 'string' ? { armoredMessage: message } : { binaryMessage: message });
const letter = () => openpgp.createMessage({ binary: utf8(LETTER) });
const armored = (key) => (typeof key === 'string' ? key : key.armor());
const inspect = async (key) => (await sop.inspectCerts(armored(key)))[0];
const packetsOf = async (data, options) => (await sop.readPacketPile(data, options)).descendants();
const upper = (id) => (typeof id === 'string' ? id : id.toHex()).toUpperCase();
const theirFingerprints = (keys) => keys.map((key) => upper(key.getFingerprint())).sort();
const ourFingerprints = (keys) => keys.map(({ fingerprint }) => fingerprint).sort();
const keyIdOf = (id) => (id.length === 64 ? id.slice(0, 16) : id.slice(-16));
const streamOf = (bytes) => new Blob([bytes]).stream();
const hex = (bytes) => Buffer.from(bytes).toString('hex').toUpperCase();
const drain = async (stream) => hex(await new Response(stream).arrayBuffer());
const theirKey = (options) => openpgp.generateKey({ userIDs: ALICE, date: BORN, ...options });

const stranger = await person('Stranger', { now: BORN });
const theirRsa = await theirKey({ type: 'rsa', rsaBits: 2048 });

/** What the rows' names stand for unless a check says otherwise, and the other forms of the key that checks need. */
async function worldOf(privateKey) {
  const parsed = await readKey(privateKey);
  const publicKey = parsed.toPublic().armor();
  const seal = async (options) =>
    openpgp.encrypt({ message: await letter(), encryptionKeys: parsed, passwords: PASSWORD, ...options });
  const sign = async (options) => openpgp.sign({ message: await letter(), signingKeys: parsed, ...options });
  const revoked = await parsed.revoke({}, day('2021-01-01'));
  const grown = await (await parsed.addSubkey({ date: day('2021-01-01') })).addSubkey({ sign: true });
  const lock = { privateKey: parsed, passphrase: PASSWORD, config: { s2kIterationCountByte: 0 } };
  return {
    privateKey,
    publicKey,
    key: privateKey,
    message: utf8(LETTER),
    text: LETTER,
    binary: BINARY,
    passwords: PASSWORD,
    passphrase: PASSWORD,
    name: 'Bob',
    email: 'bob@example.org',
    expires: EXPIRES,
    keyExpirationTime: (EXPIRES - BORN) / 1000,
    encrypted: await seal({ signingKeys: parsed }),
    unsigned: await seal(),
    signed: await sign(),
    signature: await sign({ detached: true }),
    cleartext: await sign({ message: await openpgp.createCleartextMessage({ text: LETTER }) }),
    fingerprint: upper(parsed.getFingerprint()),
    locked: (await openpgp.encryptKey(lock)).armor(),
    revoked: revoked.toPublic().armor(),
    revocationCertificate: await revoked.getRevocationCertificate(),
    grown: grown.armor(),
    expired: await sop.editKey(privateKey, { now: day('2021-01-01'), expires: day('2022-01-01') }),
  };
}

const THEIR_ALICE = { userIDs: [ALICE, AT_WORK] };
const worlds = {
  "OpenPGP.js's version 4 key": await worldOf((await theirKey(THEIR_ALICE)).privateKey),
  "OpenPGP.js's version 6 key": await worldOf(
    (await theirKey({ ...THEIR_ALICE, config: { v6Keys: true } })).privateKey,
  ),
  'our key': await worldOf(await sop.generateKey({ userIds: USER_IDS, now: BORN })),
};

/** One key ring of a secret key and someone else's certificate. */
async function keyring({ privateKey }) {
  const packets = join(await sop.dearmor(privateKey), await sop.dearmor(stranger.cert));
  return openpgp.armor(enums.armor.privateKey, packets);
}

/** Both libraries decrypt the message to the letter. With `publicKey`, both also require its signature. */
async function expectBothDecrypt(ciphertext, { privateKey, publicKey, passwords }) {
  const ours = await sop.decrypt(ciphertext, { keys: privateKey, passwords, verifyWith: publicKey });
  const theirs = await openpgp.decrypt({
    message: await readMessage(ciphertext),
    decryptionKeys: privateKey && (await readKey(privateKey)),
    verificationKeys: publicKey && (await readKey(publicKey)),
    expectSigned: Boolean(publicKey),
    passwords,
  });
  expect([text(ours.data), theirs.data]).toEqual([LETTER, LETTER]);
}

/** Both libraries find the letter and a good signature in one message, which is given in the form that each takes. */
async function expectBothVerify(message, armoredMessage, publicKey) {
  const checking = { verificationKeys: await readKey(publicKey), expectSigned: true };
  expect((await openpgp.verify({ message, ...checking })).data).toBe(LETTER);
  expect(text((await sop.inlineVerify(armoredMessage, { certs: publicKey })).data)).toBe(LETTER);
}

async function expectLocked(key, { encrypted }) {
  await refusal(sop.decrypt(encrypted, { keys: key }), 'KEY_IS_PROTECTED', 'key-locked');
  const unlocked = await openpgp.decryptKey({ privateKey: await readKey(key), passphrase: PASSWORD });
  await expectBothDecrypt(encrypted, { privateKey: unlocked.armor() });
}

async function expectRevoked(key, { fingerprint }, more) {
  expect(await (await readKey(armored(key))).isRevoked()).toBe(true);
  expect(await inspect(key)).toMatchObject({ fingerprint, revoked: true, ...more });
}

/** A check for a row whose sides give the same kind of thing, and must meet one expectation. */
const alike =
  (expectation, given = () => ({})) =>
  async ({ theirs, ours }, world) => {
    for (const side of [theirs, ours]) await expectation(await side(await given(world)), world);
  };

/** A check for a question about a key. `cases` gives pairs of a key and the answer that both sides must give. */
const answers =
  (cases, fromTheirs = (answer) => answer, fromOurs = (answer) => answer) =>
  async ({ theirs, ours }, world) => {
    for (const [key, expected] of await cases(world)) {
      expect(fromTheirs(await theirs({ key }))).toEqual(expected);
      expect(fromOurs(await ours({ key }))).toEqual(expected);
    }
  };

/** A check that both sides list the same parts of a key that has several subkeys. */
const sameParts =
  (fromTheirs, fromOurs) =>
  async ({ theirs, ours }, { grown: key }) => {
    const listed = fromTheirs(await theirs({ key }));
    expect(listed.length).toBeGreaterThan(1);
    expect(fromOurs(await ours({ key }))).toEqual(listed);
  };

async function samePackets({ theirs, ours }) {
  const tags = [...(await theirs())].map((packet) => packet.constructor.tag);
  expect((await ours()).map(({ tagNumber }) => tagNumber)).toEqual(tags);
}

const READING = {
  async 'Parse a certificate once'({ theirs, ours }, { publicKey: armoredKey, signed, fingerprint }) {
    const { verifications } = await sop.inlineVerify(signed, { certs: await ours({ armoredKey }) });
    expect([verifications[0].primaryKey]).toEqual(theirFingerprints([await theirs({ armoredKey })]));
    expect(verifications[0].primaryKey).toBe(fingerprint);
  },
  async 'Parse an unlocked key once'({ theirs, ours }, { privateKey: armoredKey, publicKey, encrypted }) {
    await expectBothDecrypt(encrypted, { privateKey: (await theirs({ armoredKey })).armor() });
    expect(text((await sop.decrypt(encrypted, { keys: await ours({ armoredKey }) })).data)).toBe(LETTER);
    await expect(theirs({ armoredKey: publicKey })).rejects.toThrow('not of type private key');
    await refusal(ours({ armoredKey: publicKey }), 'BAD_DATA', 'expected-key');
  },
  async 'Split a keyring'({ theirs, ours }, world) {
    const given = { armoredKeys: await keyring(world) };
    const [keys, parts] = [await theirs(given), await ours(given)];
    expect(parts.map(({ fingerprint }) => fingerprint)).toEqual([world.fingerprint, stranger.fingerprint]);
    for (const [index, { data }] of parts.entries()) expect(await inspect(data)).toEqual(await inspect(keys[index]));
  },
  async 'Take the secret keys from a keyring'({ theirs, ours }, world) {
    const given = { armoredKeys: await keyring(world) };
    expect(theirFingerprints(await theirs(given))).toEqual([world.fingerprint]);
    expect(ourFingerprints(await ours(given))).toEqual([world.fingerprint]);
  },
  async 'Pass text'({ theirs, ours }) {
    expect((await readMessage(await sop.writeMessage(await ours()))).getText()).toBe((await theirs()).getText());
  },
  async 'Pass bytes or a stream'({ theirs, ours }) {
    for (const binary of [() => BINARY, () => streamOf(BINARY)]) {
      const written = await readMessage(await sop.writeMessage(await ours({ binary: binary() })));
      expect(hex(written.getLiteralData())).toBe(await drain((await theirs({ binary: binary() })).getLiteralData()));
    }
  },
  async 'Pass a message'({ theirs, ours }, { signed: armoredMessage, publicKey }) {
    await expectBothVerify(await theirs({ armoredMessage }), await ours({ armoredMessage }), publicKey);
  },
  async 'Pass a cleartext message'({ theirs, ours }, { cleartext: cleartextMessage, publicKey }) {
    await expectBothVerify(await theirs({ cleartextMessage }), await ours({ cleartextMessage }), publicKey);
  },
  async 'Pass a signature'({ theirs, ours }, { signature: armoredSignature, publicKey: certs }) {
    const { verifications } = await sop.verify(LETTER, { signatures: await ours({ armoredSignature }), certs });
    const issuers = (await theirs({ armoredSignature })).getSigningKeyIDs().map(upper);
    expect(verifications.map(({ signingKey }) => keyIdOf(signingKey))).toEqual(issuers);
  },
  'Add armor': alike(
    (message, { privateKey }) => {
      expect(message).toMatch(/^-----BEGIN PGP MESSAGE-----\n/);
      return expectBothDecrypt(message, { privateKey });
    },
    async ({ encrypted }) => ({ binary: await sop.dearmor(encrypted) }),
  ),
  async 'Remove armor'({ theirs, ours }, { encrypted: armoredMessage }) {
    expect(hex(await ours({ armoredMessage }))).toBe(hex(await theirs({ armoredMessage })));
  },
  'List the packets': samePackets,
  async 'List the recipients'({ theirs, ours }) {
    expect((await ours()).map(keyIdOf)).toEqual([upper((await theirs())[0])]);
  },
  async 'List the claimed signers'({ theirs, ours }) {
    expect((await ours()).map(keyIdOf)).toEqual([upper((await theirs())[0])]);
  },
};

async function sessionKeyOf({ encrypted, privateKey }) {
  return (await sop.decrypt(encrypted, { keys: privateKey, returnSessionKey: true })).sessionKey;
}

const ENCRYPTING = {
  Encrypt: alike((message, { privateKey }) => expectBothDecrypt(message, { privateKey })),
  'Encrypt and sign': alike((message, { privateKey, publicKey }) =>
    expectBothDecrypt(message, { privateKey, publicKey }),
  ),
  'Encrypt with a password': alike((message, { passwords }) => expectBothDecrypt(message, { passwords })),
  'Encrypt a stream': alike(
    async (stream, { passwords }) => expect(hex((await sop.decrypt(stream, { passwords })).data)).toBe(hex(BINARY)),
    () => ({ stream: streamOf(BINARY) }),
  ),
  'Decrypt to text': alike((data) => expect(data).toBe(LETTER)),
  'Decrypt with a password': alike(({ data }) => expect(text(data)).toBe(LETTER)),
  'Decrypt a stream': alike(
    async (stream) => expect(await new Response(stream).text()).toBe(LETTER),
    async ({ encrypted }) => ({ stream: streamOf(await sop.dearmor(encrypted)) }),
  ),
  async 'Decrypt, and require a signature'({ theirs, ours }, { unsigned: encrypted }) {
    expect([(await theirs()).data, text((await ours()).data)]).toEqual([LETTER, LETTER]);
    await expect(theirs({ encrypted })).rejects.toThrow('Message is not signed');
    await refusal(ours({ encrypted }), 'NO_SIGNATURE', 'not-signed');
    await expect(theirs({ publicKey: stranger.cert })).rejects.toThrow('Could not find signing key');
    await refusal(ours({ publicKey: stranger.cert }), 'NO_SIGNATURE', 'unknown-signer');
  },
  async 'Decrypt, and report any signature'({ theirs, ours }, { fingerprint }) {
    expect(await (await theirs()).signatures[0].verified).toBe(true);
    expect((await ours()).verifications).toMatchObject([{ primaryKey: fingerprint }]);
    const [their, our] = [await theirs({ publicKey: stranger.cert }), await ours({ publicKey: stranger.cert })];
    await expect(their.signatures[0].verified).rejects.toThrow('Could not find signing key');
    expect([their.data, text(our.data), our.verifications]).toEqual([LETTER, LETTER, []]);
  },
  async "Know a new message's session key"({ theirs, ours }) {
    const [{ algorithm, data }, { ciphertext, sessionKey }] = [await theirs(), await ours()];
    expect(sessionKey).toMatch(new RegExp(`^${enums.symmetric[algorithm]}:[0-9A-F]{${data.length * 2}}$`));
    expect(text((await sop.decrypt(ciphertext, { sessionKeys: sessionKey })).data)).toBe(LETTER);
  },
  'Encrypt with a given session key': alike(
    async (encrypted, { privateKey }) => {
      await expectBothDecrypt(encrypted, { privateKey });
      expect(await sessionKeyOf({ encrypted, privateKey })).toBe(`9:${hex(noise(32))}`);
    },
    () => ({ sessionKey: `9:${hex(noise(32))}` }),
  ),
  async "Learn a whole message's session key"({ theirs, ours }) {
    const [{ algorithm, data }] = await theirs();
    expect(await ours()).toBe(`${enums.symmetric[algorithm]}:${hex(data)}`);
  },
  'Decrypt with a session key': alike(
    ({ data }) => expect(text(data)).toBe(LETTER),
    async (world) => ({ sessionKey: await sessionKeyOf(world) }),
  ),
};

const SIGNING = {
  'Sign, detached': alike(async (armoredSignature, { publicKey }) => {
    const signature = await openpgp.readSignature({ armoredSignature });
    const verificationKeys = await readKey(publicKey);
    await openpgp.verify({ message: await letter(), signature, verificationKeys, expectSigned: true });
    await sop.verify(LETTER, { signatures: armoredSignature, certs: publicKey });
  }),
  'Sign, inline': alike(async (signed, { publicKey }) =>
    expectBothVerify(await readMessage(signed), signed, publicKey),
  ),
  'Sign, as cleartext': alike(async (cleartextMessage, { publicKey }) =>
    expectBothVerify(await openpgp.readCleartextMessage({ cleartextMessage }), cleartextMessage, publicKey),
  ),
  async 'Verify, detached'({ theirs, ours }) {
    const [[their], [our]] = [(await theirs()).signatures, (await ours()).verifications];
    expect([keyIdOf(our.signingKey), our.created]).toEqual([
      upper(their.keyID),
      (await their.signature).packets[0].created,
    ]);
    await expect(theirs({ message: 'altered' })).rejects.toThrow('Signed digest did not match');
    await refusal(ours({ message: 'altered' }), 'NO_SIGNATURE', 'bad-signature');
  },
  async 'Verify, inline or cleartext'({ theirs, ours }, world) {
    for (const signed of [world.signed, world.cleartext]) {
      expect([(await theirs({ signed })).data, text((await ours({ signed })).data)]).toEqual([LETTER, LETTER]);
      await expect(theirs({ signed, publicKey: stranger.cert })).rejects.toThrow('Could not find signing key');
      await refusal(ours({ signed, publicKey: stranger.cert }), 'NO_SIGNATURE', 'unknown-signer');
    }
  },
  async 'Read without verifying'({ theirs, ours }, world) {
    for (const signed of [world.signed, world.cleartext]) {
      expect([await theirs({ signed }), await ours({ signed })]).toEqual([LETTER, LETTER]);
    }
  },
};

const addsSubkey = (usage) =>
  alike(async (key, { privateKey }) => {
    const before = ourFingerprints((await inspect(privateKey)).subkeys);
    const added = (await inspect(key)).subkeys.filter(({ fingerprint }) => !before.includes(fingerprint));
    expect(added).toMatchObject([{ usage, secret: 'unlocked', problems: [] }]);
  });

const CHANGING = {
  'Make a key': alike(async (key) => {
    expect(await inspect(key)).toMatchObject({ userIds: ['Bob <bob@example.org>'], canEncrypt: true, canSign: true });
    const { ciphertext: encrypted } = await sop.encrypt(LETTER, { certs: await sop.extractCert(key) });
    await expectLocked(key, { encrypted });
  }),
  'Get its certificate': alike(async (cert, { publicKey }) => {
    expect(await inspect(cert)).toEqual({ ...(await inspect(publicKey)), secret: false });
  }),
  async 'Unlock it for use'({ theirs, ours }, { locked: privateKey, encrypted }) {
    await expectBothDecrypt(encrypted, { privateKey: (await theirs({ privateKey })).armor() });
    expect(text((await sop.decrypt(encrypted, { keys: await ours({ privateKey }) })).data)).toBe(LETTER);
    await expect(theirs({ privateKey, passphrase: 'wrong' })).rejects.toThrow('Incorrect key passphrase');
    await refusal(ours({ privateKey, passphrase: 'wrong' }), 'KEY_IS_PROTECTED', 'key-locked');
  },
  async 'Wipe it from memory'({ theirs, ours }, { privateKey, encrypted }) {
    const [decryptionKeys, keys] = [await readKey(privateKey), await sop.loadKeys(privateKey)];
    await theirs({ unlocked: decryptionKeys });
    await ours({ unlocked: keys });
    const message = await readMessage(encrypted);
    await expect(openpgp.decrypt({ message, decryptionKeys })).rejects.toThrow('Decryption key is not decrypted');
    await expect(sop.decrypt(encrypted, { keys })).rejects.toMatchObject({ reason: 'disposed' });
  },
  'Remove its password': alike(
    (privateKey, { encrypted }) => expectBothDecrypt(encrypted, { privateKey }),
    ({ locked }) => ({ privateKey: locked }),
  ),
  'Set a password': alike((key, world) => expectLocked(armored(key), world)),
  async 'Replace its User ID'({ theirs, ours }, { fingerprint }) {
    const renamed = { fingerprint, userIds: ['Bob <bob@example.org>'] };
    expect(await inspect(await theirs())).toMatchObject({ ...renamed, revokedUserIds: [] });
    const edited = await ours({ oldUserIds: USER_IDS });
    expect(await inspect(edited)).toMatchObject(renamed);
    expect((await inspect(edited)).revokedUserIds.sort()).toEqual(USER_IDS.toSorted());
    expect((await (await readKey(edited)).getPrimaryUser()).user.userID.name).toBe('Bob');
  },
  'Change its expiry': alike(
    async (key, { fingerprint }) => {
      expect(await (await readKey(key)).getExpirationTime()).toEqual(EXPIRES);
      expect(await inspect(key)).toMatchObject({ fingerprint, expires: EXPIRES });
    },
    () => ({ userIDs: [ALICE, AT_WORK] }),
  ),
  'Add an encryption subkey': addsSubkey(['encrypt-communications', 'encrypt-storage']),
  'Add a signing subkey': addsSubkey(['sign']),
  async 'Revoke a subkey'({ theirs, ours }, { privateKey }) {
    const theirCopy = await readKey(privateKey);
    const subkey = upper(theirCopy.subkeys[0].getFingerprint());
    theirCopy.subkeys[0] = await theirs({ subkey });
    for (const key of [theirCopy, await ours({ subkey })]) {
      const revoked = (await inspect(key)).subkeys.filter((each) => each.revoked);
      expect(revoked).toMatchObject([{ revocation: { reason: 'unspecified', hard: true } }]);
      expect(ourFingerprints(revoked)).toEqual([subkey]);
    }
  },
  'Revoke a key, for others': alike((key, world) => expectRevoked(key, world, { secret: false })),
  'Revoke a key, keeping its secrets': alike(async (key, world) => {
    await expectRevoked(key, world, { secret: true });
    await expectBothDecrypt(world.encrypted, { privateKey: armored(key) });
  }),
  'Make a revocation for later': alike(
    async (updates, world) => {
      expect(updates).toMatch(/^-----BEGIN PGP PUBLIC KEY BLOCK-----\n/);
      expect(await packetsOf(updates)).toMatchObject([{ tag: 'signature' }]);
      const said = { revocation: { reason: 'retired', message: 'I have left' } };
      await expectRevoked(await (await readKey(world.publicKey)).applyRevocationCertificate(updates), world, said);
      await expectRevoked(await sop.mergeCerts(world.publicKey, { updates }), world, said);
    },
    // OpenPGP.js does not write this text as UTF-8, so it is ASCII.
    () => ({ text: 'I have left' }),
  ),
  'Apply a revocation': alike((key, world) => expectRevoked(key, world)),
  'Update a certificate': alike(
    async (cert, { grown }) => expect(await inspect(cert)).toEqual(await inspect(await sop.extractCert(grown))),
    async ({ grown }) => ({ newer: await sop.extractCert(grown) }),
  ),
  'Update a secret key': alike(
    async (key, { grown }) => expect(await inspect(key)).toEqual(await inspect(grown)),
    ({ grown }) => ({ newer: grown }),
  ),
  'Write a key as text': alike(
    async (cert, { publicKey }) => expect(await inspect(await readKey(cert))).toEqual(await inspect(publicKey)),
    async ({ publicKey }) => ({ publicKey: await sop.dearmor(publicKey) }),
  ),
  async 'Write a key as bytes'({ theirs, ours }) {
    expect(hex(await ours())).toBe(hex(await theirs()));
  },
  "List a key's packets": samePackets,
};

/** The key with one of its User IDs revoked, and one that its owner never signed. */
async function withBadUserIds({ privateKey }) {
  const edited = await sop.editKey(privateKey, { revokeUserIds: USER_IDS[1] });
  const packets = (await readKey(edited)).toPublic().toPacketList();
  return sop.armor(serialize(...packets, openpgp.UserIDPacket.fromObject({ name: 'Mallory' })));
}

/** The key with each of its Ed25519 secrets altered. */
async function withWrongSecrets(armoredKey) {
  const key = await readKey(armoredKey);
  for (const { keyPacket } of key.getKeys()) if (keyPacket.privateParams.seed) keyPacket.privateParams.seed[5] ^= 1;
  return key.armor();
}

/** OpenPGP.js answers by throwing where we give a boolean. */
async function capability({ theirs, ours }, { revoked, expired }) {
  expect([Boolean(await theirs()), await ours()]).toEqual([true, true]);
  for (const key of [revoked, expired]) {
    await expect(theirs({ key })).rejects.toThrow(/Primary key is (revoked|expired)/);
    expect(await ours({ key })).toBe(false);
  }
}

const ASKING = {
  'The fingerprint': answers(({ key, fingerprint }) => [[key, fingerprint]], upper),
  async 'Whether two keys are one'({ theirs, ours }, { revoked }) {
    for (const side of [theirs, ours]) {
      expect([await side({ other: revoked }), await side({ other: stranger.cert })]).toEqual([true, false]);
    }
  },
  'The key ID': answers(({ key, fingerprint }) => [[key, keyIdOf(fingerprint)]], upper),
  'All key IDs': sameParts(
    (ids) => ids.map(upper).sort(),
    (ids) => ids.sort(),
  ),
  'The primary key and subkeys': sameParts(theirFingerprints, ourFingerprints),
  'The subkeys': sameParts(theirFingerprints, ourFingerprints),
  async 'The algorithm'({ theirs, ours }) {
    const key = theirRsa.publicKey;
    expect([await theirs({ key }), await ours({ key })]).toEqual([
      { algorithm: 'rsaEncryptSign', bits: 2048 },
      ['rsa', 2048],
    ]);
    expect([await theirs({ key: stranger.cert }), await ours({ key: stranger.cert })]).toEqual([
      { algorithm: 'eddsaLegacy', curve: 'ed25519Legacy' },
      ['eddsa', 'ed25519'],
    ]);
  },
  'The creation time': answers(({ key }) => [[key, BORN]]),
  'The expiry': answers(({ key, expired }) => [
    [key, Infinity],
    [expired, day('2022-01-01')],
  ]),
  'Whether it is revoked': answers(({ key, revoked }) => [
    [key, false],
    [revoked, true],
  ]),
  async 'Why it cannot be used'({ theirs, ours }, world) {
    expect([await theirs(), await ours()]).toEqual([undefined, []]);
    for (const state of ['revoked', 'expired']) {
      await expect(theirs({ key: world[state] })).rejects.toThrow(`Primary key is ${state}`);
      expect(await ours({ key: world[state] })).toMatchObject([{ reason: `key-${state}` }]);
    }
  },
  'Whether it can encrypt': async (sides, world) => {
    await capability(sides, world);
    const key = await sop.generateKey({ userIds: 'Signer', signingOnly: true });
    await expect(sides.theirs({ key })).rejects.toThrow('Could not find valid encryption key');
    expect(await sides.ours({ key })).toBe(false);
  },
  'Whether it can sign': capability,
  'The subkeys that decrypt': sameParts(theirFingerprints, ourFingerprints),
  'Whether it has secrets': answers(({ locked, publicKey }) => [
    [locked, true],
    [publicKey, false],
  ]),
  'Whether it is unlocked': answers(({ key, locked }) => [
    [key, true],
    [locked, false],
  ]),
  async 'Whether its secrets are sound'({ theirs, ours }, { privateKey }) {
    expect([await theirs(), await ours()]).toEqual([undefined, undefined]);
    const key = await withWrongSecrets(privateKey);
    await expect(theirs({ key })).rejects.toThrow('Key is invalid');
    await refusal(ours({ key }), 'BAD_DATA', 'secret-mismatch');
  },
  'All User IDs': answers(
    async (world) => [[await withBadUserIds(world), [...USER_IDS, 'Mallory'].sort()]],
    (userIds) => userIds.sort(),
    (userIds) => userIds.sort(),
  ),
  'The valid User IDs': answers(
    async (world) => [[await withBadUserIds(world), [USER_IDS[0]]]],
    (users) => users.filter(({ valid }) => valid).map(({ userID }) => userID),
  ),
  async 'The primary User ID, in parts'({ theirs, ours }, { privateKey }) {
    const key = await sop.editKey(privateKey, { primaryUserId: USER_IDS[1] });
    for (const side of [theirs, ours]) {
      expect(await side()).toMatchObject(ALICE);
      expect(await side({ key })).toMatchObject(AT_WORK);
    }
  },
  async "The owner's notations"({ theirs, ours }) {
    const notation = { name: 'proof@example.org', humanReadable: true };
    const { publicKey: key } = await theirKey({ signatureNotations: { ...notation, value: utf8(LETTER) } });
    expect(await theirs({ key })).toEqual({ [notation.name]: LETTER });
    expect(await ours({ key })).toContainEqual({ ...notation, value: LETTER });
  },
};

// The page says why the key that certifies must be one of OpenPGP.js's for both libraries to agree.
const notary = await theirKey({ userIDs: { name: 'Notary' } });

const certifies = (userIds) =>
  alike(
    async (cert) => {
      const results = await (await readKey(armored(cert))).verifyAllUsers([await readKey(notary.publicKey)]);
      const certified = results.filter(({ valid }) => valid).map(({ userID }) => userID);
      expect(certified.sort()).toEqual(userIds.toSorted());
      for (const userId of userIds) await sop.validateUserId(armored(cert), { userId, authorities: notary.publicKey });
    },
    ({ publicKey }) => ({ key: publicKey, privateKey: notary.privateKey }),
  );

const CERTIFYING = {
  'Certify the primary User ID': certifies([USER_IDS[0]]),
  'Certify every User ID': certifies(USER_IDS),
  async 'Check a certification'({ theirs, ours }, { publicKey: plain }) {
    const key = await sop.certifyUserId(plain, { keys: notary.privateKey, userIds: USER_IDS[0] });
    const vouches = async (given) => (await theirs(given)).some(({ valid }) => valid);
    expect(await vouches({ key, publicKey: notary.publicKey })).toBe(true);
    await ours({ key, publicKey: notary.publicKey });
    expect(await vouches({ key: plain, publicKey: notary.publicKey })).toBe(false);
    await refusal(ours({ key: plain, publicKey: notary.publicKey }), 'CERT_USERID_NO_MATCH', 'user-id-not-certified');
  },
};

// A row of options is spread into one of these pairs of calls.
const CALLS = {
  encrypt: {
    theirs: async (options, { publicKey }) =>
      openpgp.encrypt({ message: await letter(), encryptionKeys: await readKey(publicKey), ...options }),
    ours: async (options, { publicKey }) => (await sop.encrypt(LETTER, { certs: publicKey, ...options })).ciphertext,
  },
  encryptWithPassword: {
    theirs: async (options, { passwords }) => openpgp.encrypt({ message: await letter(), passwords, ...options }),
    ours: async (options, { passwords }) => (await sop.encrypt(LETTER, { passwords, ...options })).ciphertext,
  },
  writeMessage: {
    theirs: async (options, { passwords }) => openpgp.encrypt({ message: await letter(), passwords, ...options }),
    ours: (options, { passwords }) =>
      sop.writeMessage(LETTER, { layers: [{ type: 'encrypt', passwords }], ...options }),
  },
  decrypt: {
    theirs: async (options, { encrypted, privateKey }) => {
      const [message, decryptionKeys] = [await readMessage(encrypted), await readKey(privateKey)];
      return (await openpgp.decrypt({ message, decryptionKeys, ...options })).data;
    },
    ours: async (options, { encrypted, privateKey }) =>
      text((await sop.decrypt(encrypted, { keys: privateKey, ...options })).data),
  },
  sign: {
    theirs: async (options, { privateKey }) =>
      openpgp.sign({ message: await letter(), signingKeys: await readKey(privateKey), detached: true, ...options }),
    ours: async (options, { privateKey }) => (await sop.sign(LETTER, { keys: privateKey, ...options })).signatures,
  },
  generateKey: {
    theirs: async (options) => (await theirKey(options)).privateKey,
    ours: (options) => sop.generateKey({ userIds: USER_IDS[0], now: BORN, ...options }),
  },
};

/** A check that the options have the same effect on both libraries' `call`. */
const effect =
  (call, expectation, given = () => ({})) =>
  async (sides, world) => {
    const names = { ...world, ...(await given(world)) };
    for (const side of ['theirs', 'ours']) {
      await expectation(await CALLS[call][side](await sides[side](names), names), names);
    }
  };

/** A check that each library's `call` refuses something, and that the options let it in. */
const letsIn = (call, theirError, ourError, given) => async (sides, world) => {
  await effect(
    call,
    (result) => expect(result).toMatch(call === 'decrypt' ? LETTER : 'BEGIN PGP'),
    given,
  )(sides, world);
  const names = { ...world, ...(await given(world)) };
  await expect(CALLS[call].theirs({}, names)).rejects.toThrow(theirError);
  await refusal(CALLS[call].ours({}, names), ...ourError);
};

const makesKey = (expected) => effect('generateKey', async (key) => expect(await inspect(key)).toMatchObject(expected));
const hasLayer =
  (layer) =>
  async (message, { passwords }) =>
    expect((await sop.decrypt(message, { passwords })).layers).toContainEqual(expect.objectContaining(layer));

/** A key with two subkeys for `usage`, and the older of them, which OpenPGP.js would not choose by itself. */
const olderSubkey = (usage) => async (world) => {
  const privateKey = await sop.editKey(world.privateKey, { addSubkeys: usage, now: day('2021-01-01') });
  const key = await readKey(await sop.editKey(privateKey, { addSubkeys: usage, now: day('2022-01-01') }));
  const subkey = upper(key.subkeys.find((each) => each.getCreationTime().getUTCFullYear() === 2021).getFingerprint());
  return { privateKey: key.armor(), publicKey: key.toPublic().armor(), subkey, keyId: keyIdOf(subkey) };
};

async function encryptedToSigningKey() {
  const key = await readKey(theirRsa.privateKey);
  key.subkeys = [];
  (await key.getPrimarySelfSignature()).keyFlags[0] |= enums.keyFlags.encryptCommunication;
  const encrypted = await openpgp.encrypt({ message: await letter(), encryptionKeys: key });
  return { encrypted, privateKey: theirRsa.privateKey };
}

const OPTIONS = {
  'Get bytes': effect('encrypt', (message, { privateKey }) => {
    expect(message).toBeInstanceOf(Uint8Array);
    return expectBothDecrypt(message, { privateKey });
  }),
  'Set the present time': effect(
    'sign',
    async (signature, { date }) => expect(await packetsOf(signature)).toMatchObject([{ created: date }]),
    () => ({ date: day('2023-04-05') }),
  ),
  'Hide the recipients': effect('encrypt', async (message, { privateKey }) => {
    expect((await sop.inspectMessage(message)).recipients).toEqual([expect.stringMatching(/^0+$/)]);
    await expectBothDecrypt(message, { privateKey });
  }),
  'Encrypt to one subkey': effect(
    'encrypt',
    async (message, { keyId }) => expect((await sop.inspectMessage(message)).recipients.map(keyIdOf)).toEqual([keyId]),
    olderSubkey('encrypt'),
  ),
  'Sign with one subkey': effect(
    'sign',
    async (signature, { keyId }) => expect((await sop.inspectMessage(signature)).signers.map(keyIdOf)).toEqual([keyId]),
    olderSubkey('sign'),
  ),
  'Name the file': effect(
    'encrypt',
    async (message, { privateKey: keys, filename }) =>
      expect((await sop.decrypt(message, { keys })).literal).toMatchObject({ filename }),
    () => ({ filename: 'letter.txt' }),
  ),
  'Add a notation, in `sign`': effect(
    'sign',
    async (signature, { name }) =>
      expect((await packetsOf(signature))[0].notations).toContainEqual({ name, value: LETTER, humanReadable: true }),
    () => ({ name: 'note@example.org' }),
  ),
  'Add an armor comment, in `writeMessage`': effect('writeMessage', (message) =>
    expect(message).toContain(`\nComment: ${LETTER}\n`),
  ),
  Compress: effect('encryptWithPassword', hasLayer({ type: 'compress', algorithm: 'zlib' })),
  'Choose the cipher': effect('encryptWithPassword', hasLayer({ type: 'encrypt', cipher: 'aes128' })),
  'Choose the hash': effect(
    'sign',
    async (signature) => expect(await packetsOf(signature)).toMatchObject([{ hash: 'sha256' }]),
    // With an Ed25519 key, OpenPGP.js may take a longer hash than it was asked for.
    () => theirRsa,
  ),
  'Use AEAD and Argon2 with a password': effect('encryptWithPassword', async (message) =>
    expect(await packetsOf(message)).toMatchObject([{ derivation: 'argon2' }, { tag: 'seipd', version: 2 }]),
  ),
  'Make an RSA key': makesKey({ primaryKey: { algorithm: 'rsa', bits: 2048, version: 4 }, canEncrypt: true }),
  'Make a NIST key': makesKey({ primaryKey: { algorithm: 'ecdsa', bits: 384, version: 4 }, canEncrypt: true }),
  'Make a version 6 key': makesKey({ primaryKey: { algorithm: 'ed25519', version: 6 }, canEncrypt: true }),
  'Make a Curve448 key': makesKey({ primaryKey: { algorithm: 'ed448', version: 6 }, canEncrypt: true }),
  'Make a key that only signs': makesKey({ canSign: true, canEncrypt: false }),
  'Make a key that expires': makesKey({ expires: EXPIRES }),
  'Accept a short RSA key': letsIn('encrypt', 'RSA keys shorter than', ['CERT_CANNOT_ENCRYPT', 'weak-key'], () =>
    theirKey({ type: 'rsa', rsaBits: 1024, config: { minRSABits: 1024 } }),
  ),
  'Accept a key that states no usage': letsIn(
    'encrypt',
    'None of the key flags is set',
    ['CERT_CANNOT_ENCRYPT', 'missing-key-flags'],
    async () => ({ publicKey: (await keyWithoutFlags()).cert }),
  ),
  'Decrypt with a signing key': letsIn(
    'decrypt',
    'No decryption key packets found',
    ['CANNOT_DECRYPT', 'encrypted-to-signing-key'],
    encryptedToSigningKey,
  ),
  async 'Bound what a message expands to'({ theirs, ours }, world) {
    const layers = [{ type: 'encrypt', certs: world.publicKey }, { type: 'compress' }];
    const large = { ...world, encrypted: await sop.writeMessage(new Uint8Array(2 * MiB), { layers }) };
    await expect(CALLS.decrypt.theirs(await theirs(), large)).rejects.toThrow('Maximum decompressed message size');
    await expect(CALLS.decrypt.ours(await ours(), large)).rejects.toMatchObject({
      reason: 'limit-exceeded',
      limit: 'memory',
    });
    await effect('decrypt', (data) => expect(data).toBe(LETTER))({ theirs, ours }, world);
  },
};

const CHECKS = { ...READING, ...ENCRYPTING, ...SIGNING, ...CHANGING, ...ASKING, ...CERTIFYING, ...OPTIONS };

describe.each(Object.entries(worlds))('with %s', (_, world) => {
  test.each(rows.map((row) => [row.job, row]))('the row: %s', async (job, row) => {
    const ran = new Set();
    const side = (name, run) => (given) => {
      ran.add(name);
      return run(row[name], { ...world, ...given });
    };
    await CHECKS[job]({ theirs: side('theirs', runTheirs), ours: side('ours', runOurs) }, world);
    expect([...ran].sort()).toEqual(['ours', 'theirs']);
  });
});

describe('the page is complete', () => {
  const excused = withoutCounterpart.flatMap(({ names }) => names);
  const inRow = (pattern) => rows.some(({ theirs }) => new RegExp(pattern).test(theirs));
  const methods = [Object.getPrototypeOf(openpgp.PublicKey), openpgp.PublicKey, openpgp.PrivateKey]
    .flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))
    .filter((name) => name !== 'constructor');

  test('each row has one check, and each check one row', () => {
    expect(rows.map(({ job }) => job)).toEqual(Object.keys(CHECKS));
  });

  test('each export of OpenPGP.js is called in a row, or listed as having no counterpart', () => {
    expect(Object.keys(openpgp)).toContain('encrypt');
    const isMissing = (name) => !inRow(`(?<![\\w.])${name}\\(`) && !excused.includes(name);
    expect(Object.keys(openpgp).filter(isMissing)).toEqual([]);
  });

  test('so is each method of Key, PublicKey and PrivateKey', () => {
    expect(methods).toContain('getFingerprint');
    const receiver = '(\\b(key|publicKey|privateKey|unlocked)|\\))';
    const isMissing = (name) => !inRow(`${receiver}\\.${name}\\(`) && !excused.includes(`key.${name}`);
    expect(methods.filter(isMissing)).toEqual([]);
  });

  test('what is listed as having no counterpart exists, and has a reason', () => {
    const existing = [
      ...Object.keys(openpgp),
      ...methods.map((name) => `key.${name}`),
      ...Object.keys(openpgp.config).map((name) => `config.${name}`),
    ];
    expect(excused.filter((name) => !existing.includes(name))).toEqual([]);
    for (const { why } of withoutCounterpart) expect(why).toMatch(/^[A-Z].{30,}\.$/);
  });
});

describe('what the page says beside its rows', () => {
  const world = worlds["OpenPGP.js's version 4 key"];
  const { privateKey: keys, publicKey: certs } = world;
  const theirEncrypt = async (content) =>
    openpgp.encrypt({ message: await openpgp.createMessage(content), encryptionKeys: await readKey(certs) });

  test("OpenPGP.js's CRLF is not changed back", async () => {
    expect(text((await sop.decrypt(await theirEncrypt({ text: 'a\nb' }), { keys })).data)).toBe('a\r\nb');
  });

  test('a string is signed as binary', async () => {
    const { signatures } = await sop.sign(LETTER, { keys });
    expect((await sop.verify(LETTER, { signatures, certs })).verifications).toMatchObject([{ mode: 'binary' }]);
  });

  test('a secret key serves as a certificate only when it is loaded', async () => {
    await refusal(sop.encrypt(LETTER, { certs: keys }), 'BAD_DATA', 'expected-certificate');
    const { ciphertext } = await sop.encrypt(LETTER, { certs: await sop.loadKeys(keys) });
    await expectBothDecrypt(ciphertext, { privateKey: keys });
  });

  test('we encrypt to every encryption subkey, and OpenPGP.js to one', async () => {
    const names = { publicKey: await sop.extractCert(world.grown) };
    const count = async (call) => (await sop.inspectMessage(await call({}, names))).recipients.length;
    expect([await count(CALLS.encrypt.theirs), await count(CALLS.encrypt.ours)]).toEqual([1, 2]);
  });

  test('a new password loses its trailing white space, and one of OpenPGP.js keeps it', async () => {
    await expectLocked(await sop.changeKeyPassword(keys, { newKeyPassword: `${PASSWORD} ` }), world);
    const locked = await openpgp.encryptKey({ privateKey: await readKey(keys), passphrase: `${PASSWORD} ` });
    await refusal(sop.loadKeys(locked.armor(), { keyPasswords: PASSWORD }), 'KEY_IS_PROTECTED', 'key-locked');
    await (await sop.loadKeys(locked.armor(), { keyPasswords: `${PASSWORD} ` })).dispose();
  });

  test('a signature from before a reformatKey needs the older certificate', async () => {
    const { signatures } = await sop.sign(LETTER, { keys, now: day('2021-01-01') });
    const { publicKey } = await openpgp.reformatKey({ privateKey: await readKey(keys), userIDs: ALICE });
    const alone = sop.verify(LETTER, { signatures, certs: publicKey });
    await refusal(alone, 'NO_SIGNATURE', 'signature-predates-certificate');
    await sop.verify(LETTER, { signatures, certs: [publicKey, certs] });
  });

  test('with a key of ours, the libraries do not count the certifications that the other makes', async () => {
    const [userId, authority] = [USER_IDS[0], await readKey(stranger.cert)];
    const ours = await readKey(await sop.certifyUserId(certs, { keys: stranger.key, userIds: userId }));
    expect(await ours.verifyPrimaryUser([authority])).toContainEqual({ keyID: authority.getKeyID(), valid: false });
    const theirs = await (await readKey(certs)).signPrimaryUser([await readKey(stranger.key)]);
    const checked = sop.validateUserId(theirs.armor(), { userId, authorities: stranger.cert });
    await refusal(checked, 'CERT_USERID_NO_MATCH', 'user-id-not-certified');
  });

  test('loadKeys checks that a secret matches its public half, as decryptKey does', async () => {
    const locked = await sop.changeKeyPassword(await withWrongSecrets(keys), { newKeyPassword: PASSWORD });
    const theirs = openpgp.decryptKey({ privateKey: await readKey(locked), passphrase: PASSWORD });
    await expect(theirs).rejects.toThrow('Key is invalid');
    await refusal(sop.loadKeys(locked, { keyPasswords: PASSWORD }), 'BAD_DATA', 'secret-mismatch');
  });

  test("another key's revocation is ignored, where OpenPGP.js throws", async () => {
    const updates = world.revocationCertificate;
    await expect((await readKey(stranger.cert)).applyRevocationCertificate(updates)).rejects.toThrow(
      'does not match key',
    );
    expect(await inspect(await sop.mergeCerts(stranger.cert, { updates }))).toMatchObject({ revoked: false });
  });

  test('OpenPGP.js needs a User ID on a version 4 key, and we refuse brackets in its parts', async () => {
    const publicKey = await sop.extractCert(await sop.generateKey());
    await expect(CALLS.encrypt.theirs({}, { publicKey })).rejects.toThrow('Could not find primary user');
    await refusal(sop.generateKey({ userIds: { name: 'Alice (work)' } }), 'BAD_DATA', 'invalid-user-id');
  });

  test('a session key is given only with intact data, and packets that were stored apart can be joined', async () => {
    const whole = await sop.dearmor(await theirEncrypt({ text: LETTER }));
    const [, { offset }] = await packetsOf(whole);
    const [keyPacket, dataPacket] = [whole.slice(0, offset), whole.slice(offset)];
    const open = (message) => sop.decrypt(message, { keys, returnSessionKey: true });
    const [{ data }] = await openpgp.decryptSessionKeys({
      message: await readMessage(keyPacket.slice()),
      decryptionKeys: await readKey(keys),
    });
    expect((await open(join(keyPacket, dataPacket))).sessionKey).toBe(`9:${hex(data)}`);
    await refusal(open(keyPacket), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
    dataPacket[dataPacket.length - 1] ^= 1;
    await refusal(open(join(keyPacket, dataPacket)), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  });
});
