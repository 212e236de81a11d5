// An instance keeps the parsed public half of a loaded certificate. That must change no answer, and hold no secret.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { day, join, person, refusal, text, utf8 } from '../support/library.js';
import { isInAnyInstance } from '../support/memories.js';

const alice = await person('Alice', { now: day('2020-01-01'), expires: day('2022-01-01') });
const bob = await person('Bob');

test('expiry is judged anew on each call', async () => {
  const certs = await sop.loadCerts(alice.cert);
  for (let round = 0; round < 2; round++) {
    await sop.encrypt('x', { certs, now: day('2021-01-01') });
    await refusal(sop.encrypt('x', { certs, now: day('2023-01-01') }), 'CERT_CANNOT_ENCRYPT', 'key-expired');
  }
});

test('a revocation counts wherever it stands, and only in the calls that are given it', async () => {
  const certs = await sop.loadCerts(bob.cert);
  const [revoked, alone] = [await sop.revokeKey(bob.key), await sop.revokeKey(bob.key, { standalone: true })];
  const loadedRevoked = await sop.loadCerts(revoked);
  for (const given of [loadedRevoked, [certs, loadedRevoked], [certs, revoked], [certs, alone]]) {
    await sop.encrypt('x', { certs });
    await refusal(sop.encrypt('x', { certs: given }), 'CERT_CANNOT_ENCRYPT', 'key-revoked');
  }
  await sop.encrypt('x', { certs });
});

test('a loaded certificate gains no secret from its loaded key, and an edit changes neither', async () => {
  const [keys, certs] = [await sop.loadKeys(bob.key), await sop.loadCerts(bob.cert)];
  const before = [await sop.inspectCerts(keys), await sop.inspectCerts(certs)];
  expect(before).toEqual([await sop.inspectCerts(bob.key), await sop.inspectCerts(bob.cert)]);
  await sop.editKey(keys, { addSubkeys: 'sign' });
  await sop.changeKeyPassword(keys, { newKeyPassword: 'pw' });
  await refusal(sop.sign('x', { keys: certs }), 'BAD_DATA', 'expected-key');
  expect([await sop.inspectCerts(keys), await sop.inspectCerts(certs)]).toEqual(before);
});

test('more handles than an instance keeps each go on working', async () => {
  const people = await Promise.all(Array.from({ length: 20 }, (_, number) => person(`P${number}`)));
  const handles = await Promise.all(people.map(({ key }) => sop.loadKeys(key)));
  for (const [index, keys] of [...handles.entries(), ...handles.entries()]) {
    const { verifications } = await sop.verify('x', { ...(await sop.sign('x', { keys })), certs: keys });
    expect(verifications[0].primaryKey).toBe(people[index].fingerprint);
  }
});

test('a certificate that is first read in the middle of a decryption keeps no part of a secret', async () => {
  const [carol, dave] = [await person('Carol'), await person('Dave', { profile: 'rfc9580' })];
  for (const [from, to] of [
    [carol, dave],
    [dave, carol],
  ]) {
    const letter = `${crypto.randomUUID()}${crypto.randomUUID()}`;
    const sealed = await sop.encrypt(letter, { certs: to.cert, signWith: from.key, returnSessionKey: true });
    const [keys, verifyWith] = [await sop.loadKeys(to.key), await sop.loadCerts(from.cert)];
    expect(text((await sop.decrypt(sealed.ciphertext, { keys, verifyWith })).data)).toBe(letter);

    const parsed = await openpgp.readKey({ armoredKey: to.key });
    const numbers = parsed.getKeys().flatMap(({ keyPacket }) => Object.values(keyPacket.privateParams));
    const sessionKey = sealed.sessionKey.match(/(?<=:(?:..)*)../g).map((pair) => Number.parseInt(pair, 16));
    const secrets = join(...numbers, sessionKey, utf8(letter));
    const pieces = Array.from({ length: secrets.length / 8 }, (_, index) => secrets.subarray(8 * index, 8 * index + 8));
    expect(pieces.filter(isInAnyInstance)).toEqual([]);
    // The search does look at the instance that has kept it.
    expect(isInAnyInstance(utf8(from === carol ? '<carol@example.org>' : '<dave@example.org>'))).toBe(true);
  }
});

test('a loaded certificate given as a key is no obstacle to a password', async () => {
  const { ciphertext } = await sop.encrypt('x', { passwords: 'pw' });
  const opened = await sop.decrypt(ciphertext, { keys: await sop.loadCerts(bob.cert), passwords: 'pw' });
  expect(text(opened.data)).toBe('x');
});
