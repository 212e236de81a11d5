import * as sop from 'sop-wasm';
import { expect, test, vi } from 'vitest';
import { person, refusal, text } from '../support/library.js';

const [alice, bob] = await Promise.all([person('Alice'), person('Bob')]);
const locked = await person('Locked', { keyPassword: 'right' });
const unneeded = () => expect.unreachable('this was not needed');
const opens = async (ciphertext, options) => expect(text((await sop.decrypt(ciphertext, options)).data)).toBe('hello');
const encrypt = async (options) => (await sop.encrypt('hello', options)).ciphertext;

test('keys and certificates are found by the recipients and the issuers', async () => {
  const ciphertext = await encrypt({ certs: bob.cert, signWith: alice.key });
  const [keys, verifyWith] = [vi.fn(async () => bob.key), vi.fn(() => [{ label: 'directory', source: alice.cert }])];
  const { verifications } = await sop.decrypt(ciphertext, { keys, verifyWith });
  expect(keys.mock.calls).toEqual([[(await sop.inspectMessage(ciphertext)).recipients]]);
  expect(verifyWith.mock.calls).toEqual([[[verifications[0].signingKey]]]);
  expect(verifications[0].signers).toEqual(['directory']);
  await refusal(sop.decrypt(ciphertext, { keys, verifyWith: () => undefined }), 'NO_SIGNATURE', 'unknown-signer');
});

test('a password is asked for until it is right, or the caller gives up', async () => {
  const ciphertext = await encrypt({ certs: locked.cert, passwords: 'right' });
  const thirdTime = () => vi.fn(({ attempt }) => (attempt < 3 ? 'wrong' : 'right'));
  const [keyPasswords, passwords] = [thirdTime(), thirdTime()];
  await opens(ciphertext, { keys: locked.key, keyPasswords, passwords: unneeded });
  expect(keyPasswords.mock.calls.flat()).toMatchObject(
    [1, 2, 3].map((attempt) => ({ attempt, fingerprint: locked.fingerprint })),
  );
  await opens(ciphertext, { passwords });
  expect(passwords.mock.calls.flat()).toEqual([{ attempt: 1 }, { attempt: 2 }, { attempt: 3 }]);
  await refusal(
    sop.decrypt(ciphertext, { keys: locked.key, keyPasswords: () => undefined }),
    'KEY_IS_PROTECTED',
    'key-locked',
  );
  await refusal(
    sop.decrypt(ciphertext, { passwords: () => 'never', limits: { derivations: 2 } }),
    'UNSPECIFIED_FAILURE',
    'limit-exceeded',
  );
});

test('one answer serves for all the subkeys that it opens', async () => {
  const oldKeyPasswords = vi.fn(() => 'right');
  await sop.changeKeyPassword(locked.key, { oldKeyPasswords });
  expect(oldKeyPasswords).toHaveBeenCalledOnce();
});

test.each([false, true])('cheap ways go first (hidden recipients: %s)', async (hideRecipients) => {
  const to = { certs: [locked.cert, bob.cert], passwords: 'pw', hideRecipients, returnSessionKey: true };
  const { ciphertext, sessionKey } = await sop.encrypt('hello', to);
  const asking = { keyPasswords: unneeded, passwords: unneeded };
  await opens(ciphertext, { ...asking, keys: unneeded, sessionKeys: async () => sessionKey });
  await opens(ciphertext, { ...asking, keys: [locked.key, bob.key], sessionKeys: () => undefined });
  await opens(ciphertext, { ...asking, keys: locked.key, passwords: 'pw' });
});

test('nobody is asked for a password that cannot help', async () => {
  const options = { keys: locked.key, keyPasswords: unneeded, passwords: unneeded };
  await refusal(sop.decrypt(await encrypt({ certs: bob.cert }), options), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
});

test('a cache of session keys can tell messages apart', async () => {
  const ids = [];
  const [one, other] = [await encrypt({ certs: bob.cert }), await encrypt({ certs: bob.cert })];
  for (const ciphertext of [one, other, await sop.dearmor(one)]) {
    await opens(ciphertext, { keys: bob.key, sessionKeys: ({ id }) => void ids.push(id) });
  }
  expect([ids[0] === ids[1], ids[0] === ids[2]]).toEqual([false, true]);
});

test.each(['keys', 'keyPasswords', 'sessionKeys', 'verifyWith'])('what %s throws reaches the caller', async (name) => {
  const thrown = { not: 'even an error' };
  const options = { keys: locked.key, keyPasswords: 'right', [name]: () => Promise.reject(thrown) };
  await expect(sop.decrypt(await encrypt({ certs: locked.cert, signWith: alice.key }), options)).rejects.toBe(thrown);
});

test('300 calls at once can each call the library from a callback', async () => {
  const ciphertext = await encrypt({ certs: bob.cert, signWith: alice.key });
  const wrappedKey = (await sop.encrypt(bob.key, { certs: alice.cert })).ciphertext;
  const options = {
    keys: async () => (await sop.decrypt(wrappedKey, { keys: () => sop.armor(alice.key) })).data,
    verifyWith: () => sop.extractCert(alice.key),
  };
  await Promise.all(Array.from({ length: 300 }, () => opens(ciphertext, options)));
});
