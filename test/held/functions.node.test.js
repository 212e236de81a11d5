// Keys behind the caller's functions, and WebCrypto's.
import * as crypto from 'node:crypto';
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import * as inWorker from 'sop-wasm/worker';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { day, join, person, recordingSink, refusal, text } from '../support/library.js';
import { DIGEST_INFO } from '../support/pkcs1.js';
import { frame, split } from '../support/tamper.js';

afterAll(() => inWorker.terminateWorkers());
const { subtle } = crypto.webcrypto;
const CURVES = { 'P-256': 'nistP256', 'P-384': 'nistP384', 'P-521': 'nistP521' };
const spki = (key) => key.export({ type: 'spki', format: 'der' });

function rsa(use, modulusLength = 2048) {
  const { publicKey, privateKey } = crypto.generateKeyPairSync('rsa', { modulusLength });
  const sign = async (digest, { hash }) =>
    crypto.privateEncrypt(privateKey, join(Buffer.from(DIGEST_INFO[hash], 'hex'), digest));
  const decrypt = async (ciphertext) => {
    const padded = crypto.privateDecrypt({ key: privateKey, padding: crypto.constants.RSA_NO_PADDING }, ciphertext);
    if (padded[0] !== 0 || padded[1] !== 2) throw new Error('bad padding');
    return padded.subarray(padded.indexOf(0, 2) + 1);
  };
  return { publicKey: spki(publicKey), ...(use !== 'decrypt' && { sign }), ...(use !== 'sign' && { decrypt }) };
}

/** Neither node:crypto nor WebCrypto signs a digest with ECDSA, so OpenPGP.js does. */
async function ecdsa(namedCurve, form = 'raw') {
  const { privateKey } = await openpgp.generateKey({
    curve: CURVES[namedCurve],
    userIDs: { name: 'x' },
    format: 'object',
  });
  const { keyPacket } = privateKey;
  const point = await subtle.importKey('raw', keyPacket.publicParams.Q, { name: 'ECDSA', namedCurve }, true, []);
  const size = keyPacket.publicParams.Q.length >> 1;
  const sign = async (digest, { hash }) => {
    const packet = Object.assign(new openpgp.SignaturePacket(), {
      signatureType: 0,
      publicKeyAlgorithm: keyPacket.algorithm,
      hashAlgorithm: openpgp.enums.hash[hash],
      // With a stream in place of the data, it signs the digest that it is given.
      toHash: () => new Blob([]).stream(),
      hash: async () => digest,
    });
    await packet.sign(keyPacket, {}, new Date(), true, openpgp.config);
    const { r, s } = await packet.params;
    if (form === 'raw') return join(new Uint8Array(size - r.length), r, new Uint8Array(size - s.length), s);
    const integer = (number) =>
      number[0] === 0 ? integer(number.subarray(1)) : number[0] > 127 ? join([0], number) : number;
    const body = join(...[r, s].map(integer).map((number) => join([2, number.length], number)));
    return join([0x30], body.length > 127 ? [0x81] : [], [body.length], body);
  };
  return { publicKey: new Uint8Array(await subtle.exportKey('spki', point)), sign };
}

const ed25519 = () => subtle.generateKey('Ed25519', false, ['sign', 'verify']);
const x25519 = () => subtle.generateKey('X25519', false, ['deriveBits']);
const ecdh = (namedCurve) => subtle.generateKey({ name: 'ECDH', namedCurve }, false, ['deriveBits']);

async function holder(primary, subkeys, options, api = sop) {
  const cert = await api.createCert({ userIds: 'Held', primary, subkeys, ...options });
  return { cert, keys: await api.loadKeys(cert, { held: [primary, subkeys].flat() }) };
}

describe.each(['default', 'rfc9580'])('with the profile %s', (profile) => {
  test.each([
    ['Curve25519', 'sha512', async () => [await ed25519(), await x25519()]],
    ['RSA', 'sha256', async () => [rsa('sign'), rsa('decrypt')]],
    ['P-256', 'sha256', async () => [await ecdsa('P-256'), await ecdh('P-256')]],
    ['P-384 in DER', 'sha384', async () => [await ecdsa('P-384', 'der'), await ecdh('P-384')]],
    ['P-521 in DER', 'sha512', async () => [await ecdsa('P-521', 'der'), await ecdh('P-521')]],
  ])('%s keys sign for OpenPGP.js with %s, and decrypt its messages', async (_, hash, make) => {
    for (const api of [sop, inWorker]) {
      const { cert, keys } = await holder(...(await make()), { profile }, api);
      const theirs = await openpgp.readKey({ armoredKey: cert });
      const message = await openpgp.createMessage({ text: 'hello' });
      for (const wildcard of [false, true]) {
        const ciphertext = await openpgp.encrypt({ message, encryptionKeys: theirs, wildcard });
        expect(text((await api.decrypt(ciphertext, { keys })).data)).toBe('hello');
      }
      const { signatures, micalg } = await api.sign('hello', { keys, micalg: true });
      const signature = await openpgp.readSignature({ armoredSignature: signatures });
      await openpgp.verify({ message, signature, verificationKeys: theirs, expectSigned: true });
      expect([micalg, theirs.keyPacket.version]).toEqual([`pgp-${hash}`, profile === 'default' ? 4 : 6]);
    }
  });
});

const [primary, agreeing] = [await ed25519(), await x25519()];

test('the same keys and time give the same fingerprints, and a signing subkey accepts its primary key', async () => {
  const options = { now: day('2024-01-01'), expires: day('2090-01-01') };
  const subkeys = [agreeing, rsa('sign')];
  const [one, other] = [await holder(primary, subkeys, options), await holder(primary, subkeys, options)];
  const [info] = await sop.inspectCerts(one.cert);
  expect([info]).toEqual(await sop.inspectCerts(other.cert));
  expect(info).toMatchObject({ expires: options.expires, secret: false, primaryKey: { usage: ['certify', 'sign'] } });
  const { verifications } = await sop.verify('x', { ...(await sop.sign('x', { keys: one.keys })), certs: one.cert });
  expect(verifications[0].signingKey).toBe(info.subkeys.find(({ algorithm }) => algorithm === 'rsa').fingerprint);
});

test('a held key edits, certifies and revokes, but gets no subkey that is not held', async () => {
  const { cert, keys } = await holder(rsa('sign'), agreeing);
  const edited = await sop.editKey(keys, { addUserIds: 'More', expires: day('2090-01-01') });
  expect(await sop.inspectCerts(edited)).toMatchObject([{ userIds: ['Held', 'More'], expires: day('2090-01-01') }]);
  const certified = await sop.certifyUserId((await person('Bob')).cert, { keys, userIds: 'Bob <bob@example.org>' });
  await sop.validateUserId(certified, { userId: 'Bob <bob@example.org>', authorities: cert });
  await refusal(sop.encrypt('x', { certs: await sop.revokeKey(keys) }), 'CERT_CANNOT_ENCRYPT', 'key-revoked');
  expect(await sop.updateKey(keys)).toBe(cert);
  await refusal(sop.editKey(keys, { addSubkeys: 'sign' }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
  await refusal(sop.changeKeyPassword(keys, { newKeyPassword: 'x' }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
});

test('what cannot be held is refused by its name', async () => {
  const [signing, secp256k1] = [rsa('sign'), crypto.generateKeyPairSync('ec', { namedCurve: 'secp256k1' })];
  const webEcdsa = await subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
  for (const [subkey, code, reason] of [
    [rsa('both'), 'BAD_DATA', 'invalid-held-key'],
    [{ publicKey: signing.publicKey, decrypt() {} }, 'BAD_DATA', 'invalid-held-key'],
    [{ publicKey: rsa('sign').publicKey }, 'BAD_DATA', 'invalid-held-key'],
    [{ ...signing, publicKey: signing.publicKey.subarray(1) }, 'BAD_DATA', 'invalid-held-key'],
    [{ ...agreeing, publicKey: agreeing.privateKey }, 'BAD_DATA', 'invalid-held-key'],
    [await subtle.generateKey('X25519', false, ['deriveKey']), 'BAD_DATA', 'invalid-held-key'],
    [rsa('decrypt', 1024), 'BAD_DATA', 'weak-key'],
    [webEcdsa, 'UNSUPPORTED_ASYMMETRIC_ALGO', 'unsupported-algorithm'],
    [{ publicKey: spki(secp256k1.publicKey), sign() {} }, 'UNSUPPORTED_ASYMMETRIC_ALGO', 'unsupported-algorithm'],
  ]) {
    const error = await refusal(sop.createCert({ primary: signing, subkeys: [subkey] }), code, reason);
    expect(error.label).toBe('subkeys[0]');
  }
  await refusal(sop.createCert({ primary: agreeing }), 'BAD_DATA', 'invalid-held-key');
  await refusal(sop.createCert({ primary: 'key' }), 'UNSUPPORTED_OPTION', 'invalid-option');
  await refusal(sop.createCert({}), 'MISSING_ARG', 'missing-argument');
  await refusal(sop.createCert({ primary, profile: 'rfc9980' }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');

  const { cert } = await holder(primary, []);
  const unmatched = await refusal(sop.loadKeys(cert, { held: [primary, agreeing] }), 'BAD_DATA', 'held-key-unmatched');
  expect(unmatched.label).toBe('held[1]');
});

test('a sign function that throws or answers wrongly gives an error that names it, and no output', async () => {
  const [good, cause] = [rsa('sign'), new Error('the token is gone')];
  const cert = await sop.createCert({ primary: good });
  const answers = [
    () => Promise.reject(cause),
    () => undefined,
    () => 'text',
    () => new Uint8Array(256),
    rsa('sign').sign,
  ];
  for (const [place, sign] of answers.entries()) {
    const [keys, sink] = [await sop.loadKeys(cert, { held: { ...good, sign } }), recordingSink()];
    const error = await refusal(
      sop.sign('x', { keys, output: sink.stream }),
      'HARDWARE_KEY_FAILURE',
      'held-key-failed',
    );
    expect([error.label, error.cause, sink.size]).toEqual(['held', place === 0 ? cause : undefined, 0]);
    expect(error.fingerprint).toBe((await sop.inspectCerts(cert))[0].fingerprint);
    await refusal(sop.createCert({ primary: { ...good, sign } }), 'HARDWARE_KEY_FAILURE', 'held-key-failed');
  }
});

test('an RSA key that can only sign is no match for an encryption subkey', async () => {
  const decrypting = rsa('decrypt');
  const { cert } = await holder(primary, decrypting);
  const held = { publicKey: decrypting.publicKey, sign: async () => new Uint8Array(256) };
  await refusal(sop.loadKeys(cert, { held }), 'BAD_DATA', 'held-key-unmatched');
});

test('any failure to decrypt looks like a wrong key', async () => {
  const good = rsa('decrypt');
  const { cert } = await holder(primary, good);
  const { ciphertext } = await sop.encrypt('x', { certs: cert });
  const wrongKey = await sop.decrypt(ciphertext, { keys: (await person('Eve')).key }).catch((error) => error);
  const answers = [
    () => Promise.reject(new Error('bad padding')),
    () => null,
    () => Uint8Array.of(9),
    () => new Uint8Array(35),
  ];
  for (const decrypt of answers) {
    const keys = await sop.loadKeys(cert, { held: { ...good, decrypt } });
    const error = await refusal(sop.decrypt(ciphertext, { keys }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
    expect([{ ...error }, error.message, 'cause' in error]).toEqual([{ ...wrongKey }, wrongKey.message, false]);
  }
});

test.each([
  ['off the curve', 'ec', (body) => body.with(20, body[20] ^ 1)],
  ['of small order', 'x25519', (body) => body.slice().fill(0, 13, 45)],
])('agree never sees a point that is %s', async (_, type, spoil) => {
  const agree = vi.fn();
  const held = { publicKey: spki(crypto.generateKeyPairSync(type, { namedCurve: 'P-256' }).publicKey), agree };
  const { cert, keys } = await holder(primary, held);
  const [recipient, data] = await split((await sop.encrypt('x', { certs: cert })).ciphertext);
  for (const [body, calls] of [
    [spoil(recipient.body), 0],
    [recipient.body, 1],
  ]) {
    await refusal(sop.decrypt(frame([{ tag: 1, body }, data]), { keys }), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
    expect(agree).toHaveBeenCalledTimes(calls);
  }
});
