// Keys that are unlocked once, and certificates that are read once.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import * as inWorker from 'sop-wasm/worker';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { GNUPG_LOCKED } from '../support/gnupg-locked.js';
import { day, join, person, recordingSink, refusal, text, utf8 } from '../support/library.js';
import { isInAnyInstance } from '../support/memories.js';

afterAll(() => inWorker.terminateWorkers());
const [alice, bob] = [await person('Alice', { keyPassword: 'sesame' }), await person('Bob')];
const load = (api = sop) => api.loadKeys(alice.key, { keyPasswords: 'sesame' });
const sealed = async (data, options) => (await sop.encrypt(data, { certs: alice.cert, ...options })).ciphertext;

/** A source that gives `data` once `open` is called, and tells when it is first asked. */
function gate(data) {
  const state = {};
  state.asked = new Promise((asked) => {
    state.source = (async function* () {
      await new Promise((open) => asked(Object.assign(state, { open })));
      yield utf8(data);
    })();
  });
  return state;
}

describe.each([
  ['in this thread', sop],
  ['in workers', inWorker],
])('%s', (_, api) => {
  test('a key that GnuPG locked is unlocked once, and decrypts 50 messages in turn and at once', async () => {
    const keyPasswords = vi.fn(() => 'sesame');
    const keys = await api.loadKeys(GNUPG_LOCKED, { keyPasswords });
    // More than a browser has instances.
    const mails = Array.from({ length: 50 }, (_, number) => `mail ${number}`);
    const messages = await Promise.all(mails.map((mail) => api.encrypt(mail, { certs: keys })));
    const open = async ({ ciphertext }) => text((await api.decrypt(ciphertext, { keys, keyPasswords })).data);
    for (const [number, message] of messages.entries()) expect(await open(message)).toBe(mails[number]);
    expect(await Promise.all(messages.map(open))).toEqual(mails);
    expect(keyPasswords).toHaveBeenCalledTimes(1);
    await keys.dispose();
  });

  test('a call under way finishes before dispose settles, and a later one is refused', async () => {
    const [keys, data, order] = [await load(api), gate('late'), []];
    const signing = api.sign(data.source, { keys });
    await data.asked;
    const disposing = keys.dispose().then(() => order.push('disposed'));
    const sink = recordingSink();
    const error = await refusal(api.sign('x', { keys, output: sink.stream }), 'UNSPECIFIED_FAILURE', 'disposed');
    expect([error.label, sink.size, sink.aborted, order]).toEqual(['keys', 0, error, []]);
    data.open();
    await sop.verify('late', { ...(await signing), certs: alice.cert });
    await Promise.all([disposing, keys.dispose()]);
  });

  test('dispose settles after a cancelled call, and after a callback that answers too late', async () => {
    const [keys, data, cancel] = [await load(api), gate('x'), new AbortController()];
    let answer;
    const asked = new Promise((resolve) => {
      answer = () => new Promise(resolve);
    });
    const calls = [
      api.sign(data.source, { keys, signal: cancel.signal }),
      api.decrypt(await sealed('x'), { keys: answer, signal: cancel.signal }),
    ];
    const [, give] = await Promise.all([data.asked, asked]);
    cancel.abort('stop');
    expect((await Promise.allSettled(calls)).map(({ reason }) => reason)).toEqual(['stop', 'stop']);
    give(keys);
    await new Promise((resolve) => setTimeout(resolve));
    await keys.dispose();
  });

  test('a handle from the other entry point is refused by name', async () => {
    const keys = await load(api === sop ? inWorker : sop);
    const error = await refusal(api.sign('x', { keys: [bob.key, keys] }), 'UNSUPPORTED_OPTION', 'invalid-option');
    expect(error.message).toContain('keys[1]');
  });
});

test('after dispose, neither the secret nor the password is in any instance', async () => {
  const open = await openpgp.readKey({
    armoredKey: await sop.changeKeyPassword(alice.key, { oldKeyPasswords: 'sesame' }),
  });
  const secrets = open.getKeys().map(({ keyPacket: { privateParams } }) => privateParams.seed ?? privateParams.d);
  const keys = await load();
  await sop.decrypt(await sealed('x', { signWith: keys }), { keys, verifyWith: keys });
  await sop.editKey(keys, { addSubkeys: 'sign' });
  await keys.dispose();
  expect([...secrets, utf8('sesame')].map(isInAnyInstance)).toEqual([false, false, false, false]);

  // The search does find what a call still holds.
  const rest = gate('');
  const holding = sop.loadCerts(
    (async function* () {
      yield secrets[0];
      yield* rest.source;
    })(),
  );
  await rest.asked;
  expect(isInAnyInstance(secrets[0])).toBe(true);
  rest.open();
  await expect(holding).rejects.toMatchObject({ code: 'BAD_DATA' });
});

test('a handle shows nothing, and its clone is no handle', async () => {
  const keys = await load();
  expect([JSON.stringify(keys), Reflect.ownKeys(keys), structuredClone(keys)]).toEqual(['{}', [], {}]);
  await refusal(sop.sign('x', { keys: structuredClone(keys) }), 'UNSUPPORTED_OPTION', 'invalid-option');
  await refusal(sop.armor(keys), 'UNSUPPORTED_OPTION', 'invalid-option');
  keys[Symbol.dispose]();
  await refusal(sop.inspectCerts(keys), 'UNSPECIFIED_FAILURE', 'disposed');
});

test('a post-quantum key is loaded too', async () => {
  const keys = await sop.loadKeys(await sop.generateKey({ profile: 'rfc9980', keyPassword: 'pw' }), {
    keyPasswords: 'pw',
  });
  const { ciphertext } = await sop.encrypt('x', { certs: keys, signWith: keys });
  expect(text((await sop.decrypt(ciphertext, { keys, verifyWith: keys })).data)).toBe('x');
});

test('loading fails as using would', async () => {
  const error = await refusal(sop.loadKeys(alice.key, { keyPasswords: 'no' }), 'KEY_IS_PROTECTED', 'key-locked');
  expect(error.fingerprint).toBe(alice.fingerprint);
  await refusal(sop.loadKeys([bob.key, alice.cert]), 'BAD_DATA', 'expected-key');
  await refusal(sop.loadCerts(bob.key), 'BAD_DATA', 'expected-certificate');
  await refusal(sop.sign('x', { keys: await sop.loadCerts(bob.cert) }), 'BAD_DATA', 'expected-key');
});

test('handles go alone, beside plain sources, under a label and from a callback', async () => {
  const [keys, certs] = [await load(), await sop.loadCerts([alice.cert, { label: 'bob', source: bob.cert }])];
  for (const hideRecipients of [false, true]) {
    const ciphertext = await sealed('x', { signWith: [keys, bob.key], hideRecipients });
    const signers = async (keys, verifyWith) =>
      (await sop.decrypt(ciphertext, { keys, verifyWith })).verifications.flatMap(({ signers }) => signers).sort();
    expect(await signers(keys, certs)).toEqual(['bob', 'verifyWith']);
    expect(await signers([bob.key, keys], [keys, bob.cert])).toEqual(['verifyWith[0]', 'verifyWith[1]']);
    expect(
      await signers(
        () => keys,
        async () => [certs],
      ),
    ).toEqual(['bob', 'verifyWith[0]']);
    expect(await signers(await sop.loadKeys(keys), { label: 'all', source: certs })).toEqual(['all', 'all']);
  }
  const stranger = await sop.sign('x', { keys: (await person('Eve')).key });
  await refusal(sop.verify('x', { ...stranger, certs }), 'NO_SIGNATURE', 'unknown-signer');
});

test('loaded keys give no secret where a certificate is written, and stay locked where a key is', async () => {
  const keys = await load();
  const certs = [
    await sop.extractCert(keys),
    await sop.mergeCerts(keys, { updates: keys }),
    await sop.certifyUserId(keys, { keys, userIds: 'More', requireSelfSig: false }),
    await sop.minimizeCerts(keys),
    await sop.revokeKey(keys),
  ];
  for (const cert of certs) expect(await sop.inspectCerts(cert)).toMatchObject([{ secret: false }]);
  const written = [
    await sop.editKey(keys, { addSubkeys: ['sign', 'encrypt'] }),
    await sop.updateKey(keys),
    await sop.mergeKeys(keys, { updates: alice.cert }),
    (await sop.splitCerts(keys))[0].data,
  ];
  for (const key of written) {
    const [{ primaryKey, subkeys }] = await sop.inspectCerts(key);
    expect(new Set([primaryKey, ...subkeys].map(({ secret }) => secret))).toEqual(new Set(['locked']));
    await sop.loadKeys(key, { keyPasswords: 'sesame' });
  }
});

test('expiry and revocation are judged on each call, whichever input holds them', async () => {
  const old = await person('Old', { now: day('2020-01-01'), expires: day('2021-01-01') });
  const keys = await sop.loadKeys(old.key);
  await sop.sign('x', { keys, now: day('2020-06-01') });
  await refusal(sop.sign('x', { keys }), 'KEY_CANNOT_SIGN', 'key-expired');

  const signed = await sop.sign('x', { keys: bob.key });
  const revocation = await sop.revokeKey(bob.key, { standalone: true, armor: false });
  const behindAnother = join(await sop.dearmor(bob.cert), await sop.dearmor(alice.cert), revocation);
  const inputs = [
    [await sop.loadCerts(bob.cert), revocation],
    await sop.loadCerts([revocation, bob.cert]),
    await sop.loadCerts(behindAnother),
  ];
  for (const certs of inputs) await refusal(sop.verify('x', { ...signed, certs }), 'NO_SIGNATURE', 'key-revoked');
});

test('loadKeys does not drop the revocation of a key that it is not given', async () => {
  const [one, other] = [await person('One'), await person('Other')];
  const revocation = await sop.revokeKey(other.key, { standalone: true });
  await refusal(sop.loadKeys(revocation + one.key), 'BAD_DATA', 'expected-certificate');
});
