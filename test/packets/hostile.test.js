// Packets that made Sequoia panic, spin or fail to write. None may be reported as a fault of ours.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import * as inWorker from 'sop-wasm/worker';
import { afterAll, describe, expect, test } from 'vitest';
import { literal, packet, SignatureType, seal, serialize, signaturePacket } from '../support/forge.js';
import { join, utf8 } from '../support/library.js';

const bytes = (...parts) => join(...parts.map((part) => Uint8Array.from(typeof part === 'number' ? [part] : part)));
const filled = (size, byte = 0) => new Uint8Array(size).fill(byte);
const u16 = (n) => bytes(n >> 8, n);
const u32 = (n) => bytes(n >>> 24, n >> 16, n >> 8, n);
const digest = async (hash, ...parts) => new Uint8Array(await crypto.subtle.digest(hash, bytes(...parts)));

const toNumber = (digits) => digits.reduce((number, digit) => (number << 8n) | BigInt(digit), 0n);
function mpi(number) {
  const digits = [];
  for (let rest = number; rest > 0n; rest >>= 8n) digits.unshift(Number(rest & 255n));
  return bytes(u16(number ? number.toString(2).length : 0), digits);
}

const CREATED = 1.7e9;
const subpacket = (type, ...body) => bytes(bytes(...body).length + 1, type, ...body);
const longSubpacket = (type, body) => bytes(255, u32(body.length + 1), type, body);
const creationTime = subpacket(2, u32(CREATED));

/** The body of a version 4 signature that nobody made. */
const junk = (type, { hashed = creationTime, unhashed = [] }) =>
  bytes(4, type, 1, 8, u16(hashed.length), hashed, u16(unhashed.length), unhashed, 0, 0, mpi(1n));

const key = await sop.generateKey({ userIds: 'Alice', armor: false });
const cert = await sop.extractCert(key, { armor: false });
const { signatures } = await sop.sign('x', { keys: key, armor: false });
const data = literal(utf8('x'));
const onePass = packet(4, [3, 0, 8, 1], filled(8, 1), [1]);

async function expectOutcome(promise, outcome) {
  expect(
    await promise.then(
      () => 'yes',
      (error) => error.reason ?? error,
    ),
  ).toBe(outcome);
}

/** One test for each of `operations`. Each ends as `outcomes` says for it, or else as it says for `most`. */
const survives = (operations, input, outcomes = {}) =>
  test.each(Object.keys(operations))('%s', async (name) =>
    expectOutcome(operations[name](await input()), outcomes[name] ?? outcomes.most ?? 'yes'),
  );

const onCerts = {
  verify: (certs) => sop.verify('x', { signatures, certs }),
  encrypt: (certs) => sop.encrypt('x', { certs }),
  inspectCerts: (certs) => sop.inspectCerts(certs),
  mergeCerts: (updates) => sop.mergeCerts(cert, { updates }),
  certifyUserId: (certs) => sop.certifyUserId(certs, { keys: key, userIds: 'Alice' }),
  validateUserId: (certs) => sop.validateUserId(certs, { userId: 'Alice', authorities: cert }),
  readPacketPile: (certs) => sop.readPacketPile(certs),
};

const withSecrets = {
  sign: (keys) => sop.sign('x', { keys }),
  editKey: (keys) => sop.editKey(keys, { addUserIds: 'Bob', expires: new Date('2090-01-01') }),
  updateKey: (keys) => sop.updateKey(keys),
  revokeKey: (keys) => sop.revokeKey(keys),
  'certifyUserId, as the certifier': (keys) => sop.certifyUserId(cert, { keys, userIds: 'Alice' }),
};

const onKeys = {
  ...withSecrets,
  extractCert: (keys) => sop.extractCert(keys),
  changeKeyPassword: (keys) => sop.changeKeyPassword(keys),
};

const onMessages = {
  inlineVerify: (message) => sop.inlineVerify(message, { certs: cert }),
  inlineDetach: (message) => sop.inlineDetach(message),
  inspectMessage: (message) => sop.inspectMessage(message),
  readPacketPile: (message) => sop.readPacketPile(message),
};

function describeAppended(name, packets, outcomes) {
  describe(`${name}, after a certificate`, () => survives(onCerts, () => join(cert, packets), outcomes));
  describe(`${name}, after a key`, () => survives(onKeys, () => join(key, packets), outcomes));
}

const hugeKey = (tag) => packet(tag, [4], u32(CREATED), [99], filled(65_530, 0x55));
describeAppended('a version 4 subkey of 64 KiB', hugeKey(14));
describeAppended('a version 4 primary key of 64 KiB', hugeKey(6), {
  most: 'malformed-packet',
  verify: 'yes',
  mergeCerts: 'yes',
  readPacketPile: 'yes',
});

describeAppended(
  'two signatures whose long subpackets state their length in different ways',
  join(
    packet(2, junk(0x10, { hashed: longSubpacket(100, filled(8383)) })),
    packet(2, junk(0x10, { hashed: bytes(224, 0, 100, filled(8383)) })),
  ),
);

const version3 = (issuer) => packet(2, [3, 5, 0x10], u32(CREATED), filled(8, issuer), [1, 8, 0, 0], mpi(1n));
describeAppended('two version 3 signatures that differ only in their issuer', join(version3(1), version3(2)));

describeAppended('an MDC packet', packet(19, filled(20)));

const endless = bytes(255, u32(0xffff_ffff), 100, 0, 0);
const oddFingerprint = (type, version) => subpacket(type, version, filled(32, 1));
const embedded = (areas) => subpacket(32, junk(0x19, areas));

// How a message with such a signature ends: the signature after the data, before it, and inside encryption.
const DAMAGED = { inlineVerify: 'malformed-message', inlineDetach: 'malformed-message' };
const BREAKS_MESSAGE = [DAMAGED, DAMAGED, 'wrong-key-or-damaged'];
const UNREADABLE = [
  DAMAGED,
  { inlineVerify: 'malformed-signature', inlineDetach: 'not-signed' },
  'wrong-key-or-damaged',
];
const BY_NOBODY = [{ inlineVerify: 'unknown-signer' }, { inlineVerify: 'unknown-signer' }, 'unknown-signer'];

describe.each([
  ['a subpacket of 4 GiB', BREAKS_MESSAGE, (type) => junk(type, { unhashed: endless })],
  [
    'a subpacket of 4 GiB in its embedded signature',
    BREAKS_MESSAGE,
    (type) => junk(type, { unhashed: embedded({ hashed: endless }) }),
  ],
  [
    'a version 6 area of 4 GiB',
    BREAKS_MESSAGE,
    (type) => bytes(6, type, 27, 8, u32(0xffff_ffff), 255, u32(0xffff_fff8), 100, filled(40)),
  ],
  ['an unhashed issuer fingerprint of version 5', BY_NOBODY, (type) => junk(type, { unhashed: oddFingerprint(33, 5) })],
  [
    'a hashed issuer fingerprint of version 9',
    UNREADABLE,
    (type) => junk(type, { hashed: bytes(creationTime, oddFingerprint(33, 9)) }),
  ],
  [
    'an intended recipient of version 9',
    UNREADABLE,
    (type) => junk(type, { hashed: bytes(creationTime, oddFingerprint(35, 9)) }),
  ],
  [
    'an issuer fingerprint of version 9 in its embedded signature',
    BY_NOBODY,
    (type) => junk(type, { unhashed: embedded({ unhashed: oddFingerprint(33, 9) }) }),
  ],
])('a signature with %s', (_, [after, before, encrypted], body) => {
  const signature = packet(2, body(SignatureType.binary));
  const message = join(onePass, data, signature);

  test('beside a good one', () =>
    expectOutcome(sop.verify('x', { signatures: join(signatures, signature), certs: cert }), 'yes'));
  test('attached to data', () =>
    expectOutcome(sop.inlineAttach('x', { signatures: signature }), 'malformed-signature'));
  describe('after the data', () => survives(onMessages, () => message, after));
  describe('before the data', () => survives(onMessages, () => join(signature, data), before));
  describe('inside compression', () => survives(onMessages, () => packet(8, [0], message), after));
  test('inside encryption', async () => {
    const { ciphertext, sessionKeys } = await seal(message);
    await expectOutcome(sop.decrypt(ciphertext, { sessionKeys, verifyWith: cert }), encrypted);
  });
  describeAppended('as a certification', packet(2, body(SignatureType.certGeneric)));
});

const generate = async (options) =>
  (await openpgp.generateKey({ userIDs: { name: 'Carol' }, format: 'object', ...options })).privateKey;
const [rsa, nist] = [await generate({ type: 'rsa', rsaBits: 2048 }), await generate({ curve: 'nistP256' })];

/** The fields of a PKESK from the algorithm on, which decrypt to `size` bytes. */
const encryptedTo = {
  async ECDH(size) {
    const { keyPacket } = nist.subkeys[0];
    const { oid, Q, kdfParams } = keyPacket.publicParams;
    const curve = { name: 'ECDH', namedCurve: 'P-256' };
    const { subtle } = crypto;
    const ephemeral = await subtle.generateKey(curve, true, ['deriveBits']);
    const theirs = await subtle.importKey('raw', Q, curve, false, []);
    const shared = new Uint8Array(await subtle.deriveBits({ ...curve, public: theirs }, ephemeral.privateKey, 256));
    const context = [oid.write(), 18, kdfParams.write(), utf8('Anonymous Sender    '), keyPacket.getFingerprintBytes()];
    const secret = (await digest('SHA-256', u32(1), shared, ...context)).subarray(0, 16);
    // WebCrypto wraps only keys, so the padded bytes pose as one.
    const padded = await subtle.importKey('raw', filled(16, 16 - size), 'AES-KW', true, ['wrapKey']);
    const wrapper = await subtle.importKey('raw', secret, 'AES-KW', false, ['wrapKey']);
    const wrapped = new Uint8Array(await subtle.wrapKey('raw', padded, wrapper, 'AES-KW'));
    const point = new Uint8Array(await subtle.exportKey('raw', ephemeral.publicKey));
    return bytes(18, mpi(toNumber(point)), wrapped.length, wrapped);
  },
  RSA(size) {
    const n = toNumber(rsa.subkeys[0].keyPacket.publicParams.n);
    const padded = toNumber(bytes(2, filled(253 - size, 0xff), 0, filled(size, 9)));
    // The exponent is 2 ** 16 + 1.
    let power = padded;
    for (let squarings = 0; squarings < 16; squarings++) power = (power * power) % n;
    return bytes(1, mpi((power * padded) % n));
  },
};

describe.each([
  ['ECDH', nist],
  ['RSA', rsa],
])('a session key under %s', (algorithm, recipient) => {
  const keys = recipient.write();
  const operations = {
    decrypt: (message) => sop.decrypt(message, { keys }),
    readPacketPile: (message) => sop.readPacketPile(message, { keys }),
  };
  describe.each([
    [0, 3],
    [0, 6],
    [1, 6],
  ])('of %i bytes, in a version %i packet', (size, version) => {
    const hiddenRecipient = filled(version === 3 ? 8 : 1);
    survives(
      operations,
      async () =>
        join(packet(1, [version], hiddenRecipient, await encryptedTo[algorithm](size)), packet(18, [1], filled(60))),
      { most: 'wrong-key-or-damaged' },
    );
  });
});

const unlocked = (...numbers) => {
  const secret = bytes(...numbers.map(mpi));
  return bytes(0, secret, u16(secret.reduce((sum, byte) => sum + byte, 0)));
};

describe.each([0n, 1n, 2n])('an RSA secret whose numbers are all %d', (number) => {
  const [, ...rest] = rsa.toPacketList();
  const primary = packet(5, rsa.keyPacket.writePublicKey(), unlocked(number, number, number, number));
  survives(withSecrets, () => join(primary, serialize(...rest)), { most: 'secret-mismatch', updateKey: 'yes' });
});

describe('a self-signature that leaves no room for another subpacket', () =>
  survives(
    withSecrets,
    async () => {
      const [primary, { userID }] = [nist.keyPacket, nist.users[0]];
      const properties = {
        signatureType: SignatureType.certPositive,
        keyFlags: [3],
        date: primary.created,
        subpackets: [longSubpacket(100, filled(65_480))],
      };
      return serialize(primary, userID, await signaturePacket(primary, { key: primary, userID }, properties));
    },
    { editKey: 'malformed-signature' },
  ));

/** A DSA key with a large p and a q of 3, for which r = s = 1 is a good signature over anything. */
async function tinyDsa(secret) {
  const g = 1n << 1024n;
  const body = bytes(4, u32(CREATED), 17, ...[g * g + g + 1n, 3n, g, g].map(mpi));
  const area = bytes(creationTime, subpacket(27, 3));
  const fields = bytes(4, SignatureType.certPositive, 17, 10, u16(area.length), area);
  const signed = [0x99, u16(body.length), body, 0xb4, u32(1), utf8('D'), fields, 4, 255, u32(fields.length)];
  const check = (await digest('SHA-512', ...signed)).subarray(0, 2);
  const signature = packet(2, fields, u16(0), check, mpi(1n), mpi(1n));
  return join(packet(5, body, unlocked(secret)), packet(13, utf8('D')), signature);
}

describe('a DSA secret of zero', () => survives(withSecrets, () => tinyDsa(0n), { most: 'weak-key' }));

// Only a worker can be stopped in an endless loop.
describe('a DSA key whose q is shorter than a byte', () => {
  afterAll(() => inWorker.terminateWorkers());
  const signal = () => AbortSignal.timeout(20_000);
  const operations = {
    sign: (keys) => inWorker.sign('x', { keys, signal: signal() }),
    revokeKey: (keys) => inWorker.revokeKey(keys, { signal: signal() }),
  };
  survives(operations, () => tinyDsa(1n), { most: 'weak-key' });
});
