// The work that is timed, the same in Node and in Chromium. Each case gives both libraries the same job.
//
// Both get keys that they have read beforehand, except where a row says otherwise. Where OpenPGP.js can be called with
// bytes or with a stream, both are timed and the faster counts. Every output is checked, outside the timing.
import { GNUPG_LOCKED } from '../test/support/gnupg-locked.js';

/**
 * @typedef {(round: number) => Promise<unknown>} Job
 * @typedef {{ ours: Job, theirs: Job[], check: (output: any) => unknown }} Contest
 * @typedef {{ name: string, rounds: number, target?: [number, number?], bytes?: number, prepare: (rounds: number) => Promise<Contest> }} Case
 */

const MiB = 1 << 20;
const BULK = 64 * MiB;
const USER = { name: 'Bench', email: 'bench@example.org' };

/** @param {number} size */
export function randomBytes(size) {
  const bytes = new Uint8Array(size);
  for (let start = 0; start < size; start += 65_536) crypto.getRandomValues(bytes.subarray(start, start + 65_536));
  return bytes;
}

/** @param {Uint8Array} bytes */
export function streamOf(bytes) {
  let start = 0;
  return new ReadableStream({
    pull(controller) {
      if (start >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(start, start + MiB));
      start += MiB;
    },
  });
}

/** Pieces are left unjoined, which spares OpenPGP.js a copy that ours makes. @param {ReadableStream} stream */
async function drain(stream) {
  const pieces = [];
  const reader = stream.getReader();
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) pieces.push(piece.value);
  return pieces;
}

/** @param {unknown} output @returns {Promise<Uint8Array>} */
const bytesOf = async (output) =>
  new Uint8Array(await new Blob(Array.isArray(output) ? output : [output]).arrayBuffer());

/** @param {Uint8Array} expected */
const equals = (expected) => async (output) => {
  const [a, b] = await Promise.all(
    [await bytesOf(output), expected].map((bytes) => crypto.subtle.digest('SHA-256', bytes)),
  );
  return new Uint8Array(a).join() === new Uint8Array(b).join();
};

/**
 * @param {typeof import('sop-wasm')} sop
 * @param {typeof import('openpgp')} openpgp
 * @param {() => Promise<Uint8Array>} debianKeyring
 * @returns {Case[]}
 */
export function cases(sop, openpgp, debianKeyring) {
  const identities = new Map();
  const theirKey = async (options) => (await openpgp.generateKey({ userIDs: USER, ...options })).privateKey;
  const makers = {
    default: () => sop.generateKey({ userIds: 'Bench' }),
    ocb: () => sop.generateKey({ profile: 'rfc9580', userIds: 'Bench' }),
    // OpenPGP.js asks for GCM in its own version 6 keys, and writes it to them.
    gcm: () => theirKey({ type: 'curve25519', config: { v6Keys: true, aeadProtect: true } }),
    p256: () => theirKey({ type: 'ecc', curve: 'nistP256' }),
    rsa4096: () => sop.generateKey({ algorithm: 'rsa4096', userIds: 'Bench' }),
  };
  /** @param {keyof typeof makers} kind */
  function identity(kind) {
    const make = async () => {
      const armoredKey = await makers[kind]();
      const [armoredCert, parsed] = [await sop.extractCert(armoredKey), await openpgp.readPrivateKey({ armoredKey })];
      const [key, cert] = [await sop.loadKeys(armoredKey), await sop.loadCerts(armoredCert)];
      return { key, cert, armoredKey, armoredCert, parsed, parsedCert: parsed.toPublic() };
    };
    if (!identities.has(kind)) identities.set(kind, make());
    return identities.get(kind);
  }
  const message = (binary) => openpgp.createMessage({ binary });

  const encrypt = (kind, size, armor) => async () => {
    const { key, cert, parsedCert } = await identity(kind);
    const data = randomBytes(size);
    const theirs = async (input) =>
      openpgp.encrypt({
        message: await message(input),
        encryptionKeys: parsedCert,
        format: armor ? 'armored' : 'binary',
      });
    return {
      ours: async () => (await sop.encrypt(data, { certs: cert, armor })).ciphertext,
      theirs: [() => theirs(data), async () => drain(await theirs(streamOf(data)))],
      check: async (output) => equals(data)((await sop.decrypt(await bytesOf(output), { keys: key })).data),
    };
  };

  const decrypt = (kind, size, armor) => async () => {
    const { key, cert, parsed, parsedCert } = await identity(kind);
    const data = randomBytes(size);
    const written = async () =>
      openpgp.encrypt({ message: await message(data), encryptionKeys: parsedCert, format: 'binary' });
    const ciphertext = kind === 'gcm' ? await written() : (await sop.encrypt(data, { certs: cert, armor })).ciphertext;
    if (kind === 'gcm' && (await sop.inspectMessage(ciphertext)).aead !== 'gcm') throw new Error('it is not GCM');
    // OpenPGP.js reads its own chunk size faster than Sequoia's, so under OCB each reads its own message.
    const own = kind === 'ocb' ? await written() : ciphertext;
    const asStream = () =>
      armor ? streamOf(new TextEncoder().encode(own)).pipeThrough(new TextDecoderStream()) : streamOf(own);
    const theirs = async (input) => {
      const read = await openpgp.readMessage(armor ? { armoredMessage: input } : { binaryMessage: input });
      const config = { allowUnauthenticatedStream: true };
      return (await openpgp.decrypt({ message: read, decryptionKeys: parsed, format: 'binary', config })).data;
    };
    return {
      ours: async () => (await sop.decrypt(ciphertext, { keys: key })).data,
      theirs: [() => theirs(own), async () => drain(await theirs(asStream()))],
      check: equals(data),
    };
  };

  const sign = (kind, size) => async () => {
    const { key, cert, parsed } = await identity(kind);
    const data = randomBytes(size);
    const input = () => (size === BULK ? streamOf(data) : data);
    const theirs = async () => {
      const signature = await openpgp.sign({ message: await message(input()), signingKeys: parsed, detached: true });
      return size === BULK ? drain(signature) : signature;
    };
    return {
      ours: async () => (await sop.sign(input(), { keys: key })).signatures,
      theirs: [theirs],
      check: async (output) => sop.verify(data, { signatures: await bytesOf(output), certs: cert }),
    };
  };

  /** Each round has a signature of its own, so that Sequoia's cache answers for none. */
  const verify = (kind, size, certsOf) => async (rounds) => {
    const { key, cert, armoredCert, parsedCert } = await identity(kind);
    const data = randomBytes(size);
    const input = () => (size === BULK ? streamOf(data) : data);
    const signatures = [];
    while (signatures.length < rounds) signatures.push((await sop.sign(data, { keys: key })).signatures);
    const keyring = await certsOf?.(armoredCert);
    const theirs = async (round) => {
      const signature = await openpgp.readSignature({ armoredSignature: signatures[round] });
      const verificationKeys = keyring ? await openpgp.readKeys({ binaryKeys: keyring }) : parsedCert;
      const result = await openpgp.verify({
        message: await message(input()),
        signature,
        verificationKeys,
        format: 'binary',
      });
      if (size === BULK) await drain(result.data);
      return result.signatures[0].verified;
    };
    return {
      ours: async (round) =>
        (await sop.verify(input(), { signatures: signatures[round], certs: keyring ?? cert })).verifications.length ===
        1,
      theirs: [theirs],
      check: (verified) => verified === true,
    };
  };

  async function keyringAround(cert) {
    const certs = [];
    while (certs.length < 4999) {
      const key = await sop.generateKey({
        userIds: `Person ${certs.length} <p${certs.length}@example.org>`,
        armor: false,
      });
      certs.push(await sop.extractCert(key, { armor: false }));
    }
    return bytesOf(certs.toSpliced(2500, 0, await sop.dearmor(cert)));
  }

  /** Three keys each. */
  const generateRsa = async () => ({
    ours: () => sop.generateKey({ profile: 'rfc4880', userIds: 'Bench' }),
    theirs: [
      async () =>
        (await openpgp.generateKey({ type: 'rsa', rsaBits: 3072, userIDs: USER, subkeys: [{ sign: true }, {}] }))
          .privateKey,
    ],
    check: async (key) => (await sop.inspectCerts(key))[0].subkeys.filter(({ bits }) => bits === 3072).length === 2,
  });

  /** Both unlock its two secrets, each of which GnuPG locked with its largest count. */
  const unlock = async () => {
    const [privateKey, passphrase] = [await openpgp.readPrivateKey({ armoredKey: GNUPG_LOCKED }), 'sesame'];
    return {
      ours: () => sop.loadKeys(GNUPG_LOCKED, { keyPasswords: passphrase }),
      theirs: [() => openpgp.decryptKey({ privateKey, passphrase })],
      check: (keys) => keys.isDecrypted?.() ?? sop.sign('x', { keys }),
    };
  };

  const decryptWithArmoredKey = async () => {
    const { armoredKey, cert } = await identity('default');
    const data = randomBytes(1024);
    const { ciphertext } = await sop.encrypt(data, { certs: cert });
    const theirs = async () => {
      const decryptionKeys = await openpgp.readPrivateKey({ armoredKey });
      const read = await openpgp.readMessage({ armoredMessage: ciphertext });
      return (await openpgp.decrypt({ message: read, decryptionKeys, format: 'binary' })).data;
    };
    return {
      ours: async () => (await sop.decrypt(ciphertext, { keys: armoredKey })).data,
      theirs: [theirs],
      check: equals(data),
    };
  };

  /** One round only, as Sequoia would remember the signatures that it has checked. */
  const inspectDebian = async () => {
    const binaryKeys = await debianKeyring();
    const theirs = async () => {
      const found = [];
      for (const key of await openpgp.readKeys({ binaryKeys })) {
        found.push(await Promise.allSettled([key.getEncryptionKey(), key.getSigningKey()]));
      }
      return found;
    };
    const { length } = await sop.splitCerts(binaryKeys, { armor: false });
    return { ours: () => sop.inspectCerts(binaryKeys), theirs: [theirs], check: (all) => all.length === length };
  };

  /** `targets` are for encrypting, decrypting, signing and verifying. */
  const small = (name, kind, rounds, targets) =>
    Object.entries({ encrypt, decrypt, sign, verify }).map(([work, contest], index) => ({
      name: `1 KiB, ${name}: ${work}`,
      rounds,
      target: targets[index],
      prepare: work.endsWith('crypt') ? contest(kind, 1024, true) : contest(kind, 1024),
    }));
  const bulk = (name, target, prepare, rounds = 5) => ({
    name: `64 MiB ${name}`,
    rounds,
    target,
    bytes: BULK,
    prepare,
  });
  return [
    ...small('Curve25519', 'default', 300, Array(4).fill([2, 1.3])),
    { name: '1 KiB, Curve25519: decrypt, armored key', rounds: 300, prepare: decryptWithArmoredKey },
    ...small('RSA-4096', 'rsa4096', 100, [
      [1.2, 0.7],
      [1, 0.6],
      [0.9, 0.2],
      [1.2, 0.7],
    ]),
    ...small('P-256', 'p256', 100, Array(4).fill([0.8, 0.5])),
    bulk('SEIPDv1: encrypt, binary', [1.2, 1.2], encrypt('default', BULK, false)),
    bulk('SEIPDv1: decrypt, binary', [1.2, 1.2], decrypt('default', BULK, false)),
    bulk('SEIPDv1: encrypt, armored', [1.2, 1.2], encrypt('default', BULK, true), 3),
    bulk('SEIPDv1: decrypt, armored', [1.2, 1.2], decrypt('default', BULK, true), 3),
    bulk('SEIPDv2, OCB: encrypt', [25, 15], encrypt('ocb', BULK, false), 1),
    bulk('SEIPDv2, OCB: decrypt', [25, 15], decrypt('ocb', BULK, false), 1),
    bulk('SEIPDv2, their key: encrypt', [1, 0.8], encrypt('gcm', BULK, false), 3),
    bulk('SEIPDv2, their GCM: decrypt', [0.8, 0.8], decrypt('gcm', BULK, false), 3),
    bulk('streamed: sign', [1, 1.5], sign('default', BULK)),
    bulk('streamed: verify', [0.9, 4], verify('default', BULK)),
    { name: 'RSA-3072: generate three keys', rounds: 15, target: [0.8, 0.8], prepare: generateRsa },
    {
      name: 'verify against 5,000 certificates',
      rounds: 7,
      target: [10, 10],
      prepare: verify('default', 1024, keyringAround),
    },
    { name: "inspect Debian's keyring", rounds: 1, target: [1, 0.7], prepare: inspectDebian },
    { name: 'unlock a key that GnuPG locked', rounds: 5, target: [1, 1], prepare: unlock },
  ];
}
