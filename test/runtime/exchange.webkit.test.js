// A fault that undoes itself in a round trip shows only against another platform.
import * as sop from 'sop-wasm';
import * as inline from 'sop-wasm/inline';
import * as worker from 'sop-wasm/worker';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { commands } from 'vitest/browser';
import { noise, person, refusal, text } from '../support/library.js';

const { writeInNode, decryptInNode } = commands;
const alice = await person('Alice');
afterAll(() => worker.terminateWorkers());

const letterOf = (size) => text(noise(size).map((byte) => 0x40 + (byte >> 3)));

/** Sends a signed letter each way. `here` and `there` are each a key, its certificate and its fingerprint. */
async function exchange(library, here, there, letter, choices) {
  const layers = (from, to) => [
    { type: 'encrypt', certs: to.cert, ...choices },
    { type: 'sign', keys: from.key },
  ];
  const message = await library.writeMessage(letter, { layers: layers(here, there) });
  const read = await decryptInNode(message, { keys: there.key, verifyWith: here.cert });
  expect([read.text === letter, read.signers]).toEqual([true, [here.fingerprint]]);

  const reply = await writeInNode(letter, layers(there, here));
  const { data, verifications } = await library.decrypt(reply, { keys: here.key, verifyWith: there.cert });
  expect([text(data) === letter, verifications[0].primaryKey]).toEqual([true, there.fingerprint]);
}

/** WebKitGTK fails to make about one Curve25519 key in a hundred. */
async function generateHeld(algorithm, usages) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await crypto.subtle.generateKey(algorithm, false, usages);
    } catch (error) {
      if (error.name !== 'OperationError' || attempt === 5) throw error;
    }
  }
}

test('the browser is WebKit', () => {
  expect(navigator.vendor).toBe('Apple Computer, Inc.');
});

test.each([
  ...(await sop.listProfiles('generate-key')).map(({ name }) => ({ profile: name })),
  ...['nistp256', 'nistp384', 'nistp521', 'ed448'].map((algorithm) => ({ profile: 'rfc9580', algorithm })),
])('a key made here with %j serves on both sides', async (options) => {
  const bob = await person('Bob', options);
  await exchange(sop, bob, bob, 'Grüße');
});

describe.each([
  ['none', ['encrypt AES-CBC']],
  ['gcm', ['encrypt AES-GCM', 'decrypt AES-GCM']],
  ['ocb', []],
  ['eax', []],
])('with the AEAD mode %s', (aead, handedOver) => {
  describe.each(['aes128', 'aes192', 'aes256'])('and %s', (cipher) => {
    test.each([
      [100, []],
      [600_001, handedOver],
    ])('%i bytes are exchanged, and WebCrypto does %j', async (size, expected) => {
      const spies = ['encrypt', 'decrypt'].map((use) => [use, vi.spyOn(crypto.subtle, use)]);
      onTestFinished(() => vi.restoreAllMocks());
      await exchange(sop, alice, alice, letterOf(size), { aead, cipher });
      const done = spies.flatMap(([use, spy]) =>
        spy.mock.calls
          .filter((_, index) => spy.mock.settledResults[index].type === 'fulfilled')
          .map(([{ name }]) => `${use} ${name}`),
      );
      expect([...new Set(done)]).toEqual(expected);
    });
  });

  test('a damaged message is refused', async () => {
    const layers = [{ type: 'encrypt', certs: alice.cert, aead }];
    const message = await sop.dearmor(await writeInNode(letterOf(100_000), layers));
    message[50_000] ^= 1;
    await refusal(sop.decrypt(message, { keys: alice.key }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  });
});

describe.each([
  ['sop-wasm', sop],
  ['sop-wasm/inline', inline],
  ['sop-wasm/worker', worker],
])('%s', (_, library) => {
  test.each(['none', 'gcm'])('exchanges a long message with the AEAD mode %s', (aead) =>
    exchange(library, alice, alice, letterOf(300_000), { aead }),
  );

  test('unlocks a key once, and refuses it after dispose', async () => {
    const bob = await person('Bob', { keyPassword: 'sesame' });
    const key = await library.loadKeys(bob.key, { keyPasswords: 'sesame' });
    await exchange(library, { ...bob, key }, alice, 'Grüße');
    await key.dispose();
    await refusal(library.sign('x', { keys: key }), 'UNSPECIFIED_FAILURE', 'disposed');
  });

  const ecdh = ['P-256', 'P-384', 'P-521'].map((namedCurve) => ({ name: 'ECDH', namedCurve }));
  test.each(['X25519', ...ecdh])(
    'signs with Ed25519 and decrypts with %j, as WebCrypto holds them',
    async (agreeing) => {
      const primary = await generateHeld('Ed25519', ['sign', 'verify']);
      const subkey = await generateHeld(agreeing, ['deriveBits']);
      const cert = await library.createCert({ userIds: 'Ann <ann@example.org>', primary, subkeys: [subkey] });
      const [{ fingerprint }] = await library.inspectCerts(cert);
      const key = await library.loadKeys(cert, { held: [primary, subkey] });
      onTestFinished(() => key.dispose());
      await exchange(library, { key, cert, fingerprint }, alice, 'Grüße');
    },
  );
});
