// Autocrypt headers and Web Key Directory URLs.
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { day, join, person, refusal } from '../support/library.js';

const address = 'alice@example.org';
const key = await sop.generateKey({ userIds: ['Work <alice@example.com>', 'Alice <Alice@Example.org>'] });
const bob = await person('Bob');
const base64 = (bytes) => btoa(String.fromCharCode(...bytes));
const keydata = `keydata=${base64(await sop.dearmor(bob.cert))}`;

test('a header has a minimal certificate that encrypts and verifies, and no secret', async () => {
  const certified = await sop.certifyUserId(await sop.extractCert(key), {
    keys: bob.key,
    userIds: 'Alice <Alice@Example.org>',
  });
  const value = await sop.autocryptHeader(key, { address });
  expect(value).toMatch(/^addr=alice@example\.org; keydata=(\r\n [\w+/=]{1,76})+$/);
  expect(await sop.autocryptHeader(certified, { address })).toBe(value);

  const { cert, ...said } = await sop.readAutocryptHeader(value);
  expect(said).toEqual({ address, preferEncrypt: false });
  expect((await sop.inspectCerts(cert))[0].userIds).toEqual(['Alice <Alice@Example.org>']);
  const { ciphertext } = await sop.encrypt('x', { certs: cert, signWith: key });
  expect((await sop.decrypt(ciphertext, { keys: key, verifyWith: cert })).verifications).toHaveLength(1);
});

test('an address that no User ID has gets the primary one, and the preference comes back', async () => {
  const value = await sop.autocryptHeader(key, { address: 'Other@example.net', preferEncrypt: true });
  const { cert, ...said } = await sop.readAutocryptHeader(value);
  expect(said).toEqual({ address: 'other@example.net', preferEncrypt: true });
  expect((await sop.inspectCerts(cert))[0].userIds).toEqual(['Work <alice@example.com>']);
});

test('no header is made of two certificates, or of one that cannot encrypt', async () => {
  const write = (cert) => sop.autocryptHeader(cert, { address });
  await refusal(write(key + bob.key), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
  await refusal(write(await sop.generateKey({ signingOnly: true })), 'CERT_CANNOT_ENCRYPT', 'wrong-key-usage');
  const expired = await sop.generateKey({ now: day('2020-01-01'), expires: day('2021-01-01') });
  await refusal(write(expired), 'CERT_CANNOT_ENCRYPT', 'key-expired');
});

test('a reader skips what the standard lets it skip, and refuses the rest', async () => {
  const read = await sop.readAutocryptHeader(` _x=1; addr=${address} ;prefer-encrypt=yes;\r\n\t${keydata};`);
  expect(read).toEqual({ address, preferEncrypt: false, cert: expect.stringContaining('PUBLIC KEY') });
  const two = join(await sop.dearmor(bob.cert), await sop.extractCert(key, { armor: false }));
  for (const value of [
    keydata,
    `addr=${address}`,
    `addr=${address}; critical=1; ${keydata}`,
    `addr=${address}; addr=eve@example.org; ${keydata}`,
    `addr=Alice <${address}>; ${keydata}`,
    `addr=${address}; ${keydata}!`,
    `addr=${address}; keydata=`,
    `addr=${address}; keydata=${btoa(bob.cert)}`,
    `addr=${address}; keydata=${base64(two)}`,
  ]) {
    await refusal(sop.readAutocryptHeader(value), 'BAD_DATA', 'malformed-autocrypt');
  }
  const secret = `addr=${address}; keydata=${base64(await sop.dearmor(key))}`;
  await refusal(sop.readAutocryptHeader(secret), 'BAD_DATA', 'expected-certificate');
});

test("the URLs are those of the Web Key Directory's own example", async () => {
  const name = 'hu/iy9q119eutrkn8s1mk4r39qejnbu3n5q?l=Joe.Doe';
  expect(await sop.wkdUrls('Joe.Doe@Example.ORG')).toEqual({
    advanced: `https://openpgpkey.example.org/.well-known/openpgpkey/example.org/${name}`,
    direct: `https://example.org/.well-known/openpgpkey/${name}`,
  });
});

test('whatever a local part has stays in its parameter', async () => {
  const localPart = 'a+b/../c?d=e&f#g%20é';
  const url = new URL((await sop.wkdUrls(`${localPart}@example.org`)).direct);
  expect([url.host, url.hash, [...url.searchParams]]).toEqual(['example.org', '', [['l', localPart]]]);
});

test.each([
  '',
  'alice',
  '@example.org',
  'alice@',
  'a@b@example.org',
  'Alice <alice@example.org>',
  'alice@example.org\r\nBcc: eve@example.org',
  'a\u2028b@example.org',
  'a;keydata=x@example.org',
  'alice@example.org/path',
  'alice@example.org:8080',
  'alice@example.org#',
  'alice@..',
  'alice@localhost',
  'alice@192.0.2.1',
  'alice@[192.0.2.1]',
  'alice@exämple.org',
  `${'a'.repeat(250)}@example.org`,
])('%j goes into no header and no URL', async (bad) => {
  await refusal(sop.wkdUrls(bad), 'BAD_DATA', 'invalid-address');
  await refusal(sop.autocryptHeader(key, { address: bad }), 'BAD_DATA', 'invalid-address');
});

test('an Autocrypt header of over 10 KiB is not made', async () => {
  const large = await sop.generateKey({ userIds: '<alice@example.org>', profile: 'rfc9980' });
  const making = sop.autocryptHeader(large, { address: 'alice@example.org' });
  expect((await refusal(making, 'UNSPECIFIED_FAILURE', 'limit-exceeded')).limit).toBe('autocryptSize');
});
