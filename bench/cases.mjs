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

export const MAIL = `Subject: Bench\r\n\r\n${`${'x'.repeat(62)}\r\n`.repeat(64)}`;

/** OpenPGP.js reads no MIME, so it is given the mail's armor. */
export async function openWithOpenpgp(openpgp, mail, decryptionKeys, verificationKeys) {
  const [armoredMessage] = /-----BEGIN PGP MESSAGE.*END PGP MESSAGE-----/s.exec(new TextDecoder().decode(mail));
  const message = await openpgp.readMessage({ armoredMessage });
  return (await openpgp.decrypt({ message, decryptionKeys, verificationKeys, expectSigned: true, format: 'binary' }))
    .data;
}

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
 * @param {() => Promise<typeof import('sop-wasm')>} inWorkers
 * @returns {Case[]}
 */
export function cases(sop, openpgp, debianKeyring, inWorkers) {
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

  /** An inbox of mails of 4 KiB, each signed and encrypted with RSA-4096, which are all opened at once. */
  const openMails = (library) => async () => {
    const { armoredKey, armoredCert, key, cert, parsed, parsedCert } = await identity('rsa4096');
    const [mails, api] = [[], await library()];
    while (mails.length < 50) mails.push(await sop.protectMail(MAIL, { certs: cert, signWith: key }));
    const [keys, verifyWith] = [await api.loadKeys(armoredKey), await api.loadCerts(armoredCert)];
    return {
      ours: () => Promise.all(mails.map(async (mail) => (await api.openMail(mail, { keys, verifyWith })).payload)),
      theirs: [() => Promise.all(mails.map((mail) => openWithOpenpgp(openpgp, mail, parsed, parsedCert)))],
      check: (all) => all.filter((payload) => payload.length > 4096).length === 50,
    };
  };

  /** `targets` are for encrypting, decrypting, signing and verifying. */
  const small = (name, kind, rounds, targets) =>
    Object.entries({ encrypt, decrypt, sign, verify }).map(([work, contest], index) => ({
      name: `1 KiB, ${name}: ${work}`,
      rounds,
      target: targets[index],
      prepare: work.endsWith('crypt') ? contest(kind, 1024, true) : contest(kind, 1024),
    }));
  const bulk = (name, prepare, rounds = 5) => ({
    name: `64 MiB ${name}`,
    rounds,
    bytes: BULK,
    prepare,
  });
  return [
    ...small('Curve25519', 'default', 300, [undefined, [1.2, 0.8], [1.2, 0.8]]),
    { name: '1 KiB, Curve25519: decrypt, armored key', rounds: 300, prepare: decryptWithArmoredKey },
    ...small('RSA-4096', 'rsa4096', 100, [[0.9], [5, 0.55], [0.95, 0.8]]),
    ...small('P-256', 'p256', 100, [undefined, [1, 0.8], [0.9, 0.8]]),
    { name: '50 signed RSA-4096 mails', rounds: 3, prepare: openMails(() => sop) },
    { name: '50 signed RSA-4096 mails, in workers', rounds: 3, prepare: openMails(inWorkers) },
    bulk('SEIPDv1: encrypt, binary', encrypt('default', BULK, false)),
    bulk('SEIPDv1: decrypt, binary', decrypt('default', BULK, false)),
    bulk('SEIPDv1: encrypt, armored', encrypt('default', BULK, true), 3),
    bulk('SEIPDv1: decrypt, armored', decrypt('default', BULK, true), 3),
    bulk('SEIPDv2, OCB: encrypt', encrypt('ocb', BULK, false), 1),
    bulk('SEIPDv2, OCB: decrypt', decrypt('ocb', BULK, false), 1),
    bulk('SEIPDv2, their key: encrypt', encrypt('gcm', BULK, false), 3),
    bulk('SEIPDv2, their GCM: decrypt', decrypt('gcm', BULK, false), 3),
    bulk('streamed: sign', sign('default', BULK)),
    bulk('streamed: verify', verify('default', BULK)),
    { name: 'RSA-3072: generate three keys', rounds: 15, prepare: generateRsa },
    {
      name: 'verify against 5,000 certificates',
      rounds: 7,
      prepare: verify('default', 1024, keyringAround),
    },
    { name: "inspect Debian's keyring", rounds: 1, prepare: inspectDebian },
    { name: 'unlock a key that GnuPG locked', rounds: 5, prepare: unlock },
  ];
}
