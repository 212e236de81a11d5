import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test } from 'vitest';
import { expectSameBytes, join, MiB, noise, person, recordingSink, refusal, text, utf8 } from '../support/library.js';

const [alice, bob, mallory] = await Promise.all(['Alice', 'Bob', 'Mallory'].map((name) => person(name)));
const modern = await person('Modern', { profile: 'rfc9580' });

describe.each(['draft-koch-eddsa-for-openpgp-00', 'rfc4880', 'rfc9580', 'rfc9980'])(
  'a key of the profile %s',
  (profile) => {
    test('signs, encrypts, decrypts and verifies', async () => {
      const { key, cert, fingerprint } = await person('Zoë', { profile });
      const data = noise(20_000);
      const { ciphertext } = await sop.encrypt(data, { certs: cert, signWith: key });
      const opened = await sop.decrypt(ciphertext, { keys: key, verifyWith: { label: 'zoë', source: cert } });
      expectSameBytes(opened.data, data);
      const signingKey = (await sop.inspectCerts(cert))[0].subkeys.find(({ usage }) =>
        usage.includes('sign'),
      ).fingerprint;
      expect(opened.verifications).toEqual([
        { created: expect.any(Date), signingKey, primaryKey: fingerprint, mode: 'binary', signers: ['zoë'] },
      ]);

      const { signatures } = await sop.sign(data, { keys: key });
      expect((await sop.verify(data, { signatures, certs: cert })).verifications).toHaveLength(1);
      await refusal(sop.verify(data.subarray(1), { signatures, certs: cert }), 'NO_SIGNATURE', 'bad-signature');

      const isVersion4 = !profile.startsWith('rfc9');
      const clearsigned = await sop.inlineSign('hi', { keys: key, as: 'clearsigned' });
      for (const armored of [key, cert, ciphertext, signatures, clearsigned])
        expect(/^=.{4}$/m.test(armored)).toBe(isVersion4);
    });
  },
);

test('profiles and their aliases are listed, the default first', async () => {
  const profiles = await sop.listProfiles('generate-key');
  expect(profiles.map(({ name }) => name)).toEqual([
    'draft-koch-eddsa-for-openpgp-00',
    'rfc4880',
    'rfc9580',
    'rfc9980',
  ]);
  const [{ primaryKey }] = await sop.inspectCerts(await sop.generateKey({ profile: 'security' }));
  expect(primaryKey.algorithm).toBe('mldsa65-ed25519');
  expect(await sop.version()).toMatchObject({
    name: 'sop-wasm',
    sopSpec: 'draft-dkg-openpgp-stateless-cli-16',
    sopv: '1.2',
  });
});

test('what the recipients can read overrides the profile', async () => {
  const aeadOf = async (options) => (await sop.inspectMessage((await sop.encrypt('x', options)).ciphertext)).aead;
  expect(await aeadOf({ certs: modern.cert })).toBe('ocb');
  expect(await aeadOf({ certs: [modern.cert, alice.cert], profile: 'rfc9580' })).toBe(null);
  expect(await aeadOf({ passwords: 'pw', profile: 'rfc9580' })).toBe('ocb');
  expect(await aeadOf({ passwords: 'pw' })).toBe(null);
});

test.each(['rfc4880', 'rfc9580'])(
  'a message under several passwords and a key opens with each (%s)',
  async (profile) => {
    const passwords = ['first', 'second', utf8('third')];
    const { ciphertext, sessionKey } = await sop.encrypt('secret', {
      passwords,
      certs: modern.cert,
      profile,
      returnSessionKey: true,
    });
    expect(sessionKey).toMatch(/^9:[0-9A-F]{64}$/);
    for (const secret of [
      ...passwords.map((one) => ({ passwords: one })),
      { keys: modern.key },
      { sessionKeys: sessionKey.toLowerCase() },
    ]) {
      const opened = await sop.decrypt(ciphertext, { ...secret, returnSessionKey: true });
      expect([text(opened.data), opened.sessionKey]).toEqual(['secret', sessionKey]);
    }
    await refusal(sop.decrypt(ciphertext, { passwords: 'fourth' }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  },
);

test('message passwords and key passwords are never used for each other', async () => {
  const locked = await person('Locked', { keyPassword: 'same' });
  const toKey = await sop.encrypt('x', { certs: locked.cert });
  await refusal(
    sop.decrypt(toKey.ciphertext, { keys: locked.key, passwords: 'same' }),
    'KEY_IS_PROTECTED',
    'key-locked',
  );
  const toPassword = await sop.encrypt('x', { passwords: 'same' });
  await refusal(
    sop.decrypt(toPassword.ciphertext, { keys: bob.key, keyPasswords: 'same' }),
    'CANNOT_DECRYPT',
    'wrong-key-or-damaged',
  );
});

describe('decrypt with verifyWith', () => {
  test.each([
    ['unsigned', {}, 'not-signed'],
    ['signed by someone else', { signWith: mallory.key }, 'unknown-signer'],
  ])('gives nothing of a message that is %s', async (_, signing, reason) => {
    const { ciphertext } = await sop.encrypt(noise(MiB), { certs: bob.cert, ...signing });
    const sink = recordingSink();
    const options = { keys: bob.key, verifyWith: alice.cert };
    const error = await refusal(
      sop.decrypt(ciphertext, { ...options, output: sink.stream, holdBack: 0 }),
      'NO_SIGNATURE',
      reason,
    );
    await expect.poll(() => sink.aborted).toBe(error);
    expect(sink.size).toBe(0);
    expect((await sop.decrypt(ciphertext, { ...options, requireSignature: false })).verifications).toEqual([]);
  });

  test('throws when the list of certificates is empty', async () => {
    const { ciphertext } = await sop.encrypt('x', { certs: bob.cert, signWith: alice.key });
    await refusal(sop.decrypt(ciphertext, { keys: bob.key, verifyWith: [] }), 'NO_SIGNATURE', 'unknown-signer');
  });
});

test('inlineVerify releases nothing of 60 MiB under the wrong certificate', async () => {
  const message = await sop.inlineSign(new Uint8Array(60 * MiB), { keys: alice.key, armor: false });
  const sink = recordingSink();
  await refusal(sop.inlineVerify(message, { certs: bob.cert, output: sink.stream }), 'NO_SIGNATURE', 'unknown-signer');
  expect(sink.size).toBe(0);
});

describe.each([
  ['SEIPDv1', bob],
  ['SEIPDv2', modern],
])('a damaged %s message', (_, { key, cert }) => {
  const data = utf8('attack at dawn');

  test('gives an error or the original, wherever a bit is flipped or it is cut', async () => {
    const { ciphertext } = await sop.encrypt(data, { certs: cert, signWith: key, armor: false });
    const containerBody = (await sop.readPacketPile(ciphertext)).children[1].offset + 4;
    const wrongKey = await sop.decrypt(ciphertext, { keys: mallory.key }).catch((error) => error);
    for (let index = 0; index < ciphertext.length; index++) {
      const flipped = ciphertext.slice();
      flipped[index] ^= 1 << (index % 8);
      for (const damaged of [flipped, ciphertext.subarray(0, index)]) {
        const outcome = await sop.decrypt(damaged, { keys: key }).catch((error) => error);
        if (index >= containerBody)
          expect([outcome.reason, outcome.message]).toEqual([wrongKey.reason, wrongKey.message]);
        else if (outcome instanceof sop.SopError) expect(outcome.reason).not.toBe('internal-error');
        else expect(outcome.data).toEqual(data);
      }
    }
  });

  test('withholds its last bytes from a sink, and aborts it', async () => {
    const { ciphertext } = await sop.encrypt(noise(3 * MiB), { certs: cert, armor: false });
    ciphertext[ciphertext.length - 1] ^= 1;
    for (const [holdBack, least, most] of [
      [undefined, 0, 0],
      [MiB, MiB, 2 * MiB],
    ]) {
      const sink = recordingSink();
      await refusal(
        sop.decrypt(ciphertext, { keys: key, output: sink.stream, holdBack }),
        'CANNOT_DECRYPT',
        'wrong-key-or-damaged',
      );
      expect(sink.size >= least && sink.size <= most && !sink.closed, `${sink.size} bytes were released`).toBe(true);
    }
  });

  test('is told from two whole messages', async () => {
    const { ciphertext } = await sop.encrypt(data, { certs: cert, armor: false });
    await refusal(sop.decrypt(join(ciphertext, ciphertext), { keys: key }), 'BAD_DATA', 'multiple-messages');
    await refusal(
      sop.decrypt((await sop.armor(ciphertext)).slice(0, -40), { keys: key }),
      'CANNOT_DECRYPT',
      'wrong-key-or-damaged',
    );
  });
});

describe('cleartext', () => {
  test('comes back as it was signed, and detaches to what verifies', async () => {
    const unit = fc.constantFrom(
      '-',
      '- ',
      'From ',
      '\n',
      '\r\n',
      '\r',
      ' ',
      '\t',
      'é',
      'a',
      '-----BEGIN PGP SIGNATURE-----',
    );
    const roundTrips = async (original) => {
      const message = await sop.inlineSign(original, { keys: [alice.key, modern.key], as: 'clearsigned' });
      const { data, verifications } = await sop.inlineVerify(message, { certs: [alice.cert, modern.cert] });
      expect(verifications.map(({ mode }) => mode)).toEqual(['text', 'text']);
      if (!/\r(?!\n)/.test(original)) expect(text(data)).toBe(original.replace(/[ \t]+(?=\r?\n|$)/g, ''));
      const detached = await sop.inlineDetach(message);
      expect(detached.data).toEqual(data);
      await sop.verify(detached.data, { signatures: detached.signatures, certs: alice.cert });
      expect((await sop.inlineVerify(await sop.dearmor(message), { certs: modern.cert })).data).toEqual(data);
      expect(await sop.armor(message)).toBe(message);
    };
    await fc.assert(fc.asyncProperty(fc.string({ unit, maxLength: 12 }), roundTrips), { seed: 7, numRuns: 150 });
  });

  test('leaves out the unsigned text around it', async () => {
    const message = await sop.inlineSign('pay 10', { keys: alice.key, as: 'clearsigned' });
    expect(text((await sop.inlineVerify(`pay 99\n${message}pay 99\n`, { certs: alice.cert })).data)).toBe('pay 10');
    await refusal(
      sop.inlineVerify(message.replace('10', '99'), { certs: alice.cert }),
      'NO_SIGNATURE',
      'bad-signature',
    );
  });
});

test('text signatures survive a change of line ends, and binary ones do not', async () => {
  const [asText, asBinary] = await Promise.all(
    ['text', 'binary'].map((as) => sop.sign('a\nb\n', { keys: alice.key, as })),
  );
  expect((await sop.verify('a\r\nb\r\n', { ...asText, certs: alice.cert })).verifications[0].mode).toBe('text');
  await refusal(sop.verify('a\r\nb\r\n', { ...asBinary, certs: alice.cert }), 'NO_SIGNATURE', 'bad-signature');
});

test('micalg is given for MIME text only', async () => {
  expect((await sop.sign('a\r\n', { keys: alice.key, micalg: true })).micalg).toBe('pgp-sha512');
  for (const data of ['a\n', 'a \r\n', 'é\r\n', 'a ']) {
    await refusal(sop.sign(data, { keys: alice.key, micalg: true }), 'EXPECTED_TEXT', 'not-canonical-text');
  }
});

test('signatures can be attached, put first, padded, repeated and many', async () => {
  const { signatures } = await sop.sign('data', { keys: [alice.key, modern.key], armor: false });
  const certs = [alice.cert, modern.cert];
  const attached = await sop.inlineAttach('data', { signatures });
  expect((await sop.inlineVerify(attached, { certs })).verifications).toHaveLength(2);

  const literal = (data) => sop.writeMessage(data, { armor: false });
  expect((await sop.inlineVerify(join(signatures, await literal('data')), { certs })).verifications).toHaveLength(2);
  await refusal(sop.inlineVerify(join(signatures, await literal('other')), { certs }), 'NO_SIGNATURE', 'bad-signature');

  const padding = Uint8Array.of(0xd5, 2, 0, 0);
  const many = join(padding, ...Array(50).fill(signatures), padding);
  expect((await sop.verify('data', { signatures: many, certs })).verifications).toHaveLength(2);
  await refusal(sop.verify('data', { signatures: attached, certs }), 'BAD_DATA', 'expected-signatures');
});

test('armor and dearmor restore the same bytes, under the right label', async () => {
  const { signatures } = await sop.sign('x', { keys: modern.key });
  const { ciphertext } = await sop.encrypt('x', { certs: alice.cert });
  for (const armored of [
    alice.key,
    modern.cert,
    signatures,
    ciphertext,
    await sop.inlineSign('x', { keys: alice.key }),
  ]) {
    const binary = await sop.dearmor(armored);
    expect(await sop.dearmor(binary)).toEqual(binary);
    expect([await sop.armor(binary), await sop.armor(armored)]).toEqual([armored, armored]);
  }
  await refusal(sop.armor(Uint8Array.of(0xcd, 1, 0x61)), 'BAD_DATA', 'malformed-message');
});
