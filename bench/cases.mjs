// The work that is timed, the same in Node and in Chromium. Each case gives both libraries the same job.
//
// OpenPGP.js gets parsed keys, ours get them as armored text. Where it can be called with bytes or with a stream,
// both are timed and the faster counts. Every output is checked, outside the timing.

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
 * @returns {Case[]}
 */
export function cases(sop, openpgp) {
  const identities = new Map();
  /** @param {string} kind a profile, or `p256` */
  function identity(kind) {
    const make = async () => {
      const options = { type: 'ecc', curve: 'nistP256', userIDs: USER };
      const key =
        kind === 'p256'
          ? (await openpgp.generateKey(options)).privateKey
          : await sop.generateKey({ profile: kind, userIds: 'Bench' });
      const parsed = await openpgp.readPrivateKey({ armoredKey: key });
      return { key, cert: await sop.extractCert(key), parsed, parsedCert: parsed.toPublic() };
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
    const { ciphertext } = await sop.encrypt(data, { certs: cert, armor });
    // OpenPGP.js reads its own chunk size faster than Sequoia's, so under SEIPDv2 each reads its own message.
    const own =
      kind === 'rfc9580'
        ? await openpgp.encrypt({ message: await message(data), encryptionKeys: parsedCert, format: 'binary' })
        : ciphertext;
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
    const { key, cert, parsedCert } = await identity(kind);
    const data = randomBytes(size);
    const input = () => (size === BULK ? streamOf(data) : data);
    const signatures = [];
    while (signatures.length < rounds) signatures.push((await sop.sign(data, { keys: key })).signatures);
    const keyring = await certsOf?.(cert);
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

  /** A key with one signing secret, which is all that either has to unlock. */
  const unlock = async () => {
    const { privateKey, publicKey } = await openpgp.generateKey({ userIDs: USER, subkeys: [], passphrase: 'password' });
    const [locked, data] = [await openpgp.readPrivateKey({ armoredKey: privateKey }), randomBytes(1024)];
    const theirs = async () => {
      const signingKeys = await openpgp.decryptKey({ privateKey: locked, passphrase: 'password' });
      return openpgp.sign({ message: await message(data), signingKeys, detached: true });
    };
    return {
      ours: async () => (await sop.sign(data, { keys: privateKey, keyPasswords: 'password' })).signatures,
      theirs: [theirs],
      check: (signatures) => sop.verify(data, { signatures, certs: publicKey }),
    };
  };

  const small = (name, prepare) => ({ name: `1 KiB, Curve25519: ${name}`, rounds: 300, target: [2, 1.2], prepare });
  const bulk = (name, target, prepare, rounds = 5) => ({
    name: `64 MiB ${name}`,
    rounds,
    target,
    bytes: BULK,
    prepare,
  });
  return [
    small('encrypt', encrypt('default', 1024, true)),
    small('decrypt', decrypt('default', 1024, true)),
    small('sign', sign('default', 1024)),
    small('verify', verify('default', 1024)),
    bulk('SEIPDv1: encrypt, binary', [1.3, 1.2], encrypt('default', BULK, false)),
    bulk('SEIPDv1: decrypt, binary', [1.3, 1.2], decrypt('default', BULK, false)),
    bulk('SEIPDv1: encrypt, armored', [1.3, 1.2], encrypt('default', BULK, true), 3),
    bulk('SEIPDv1: decrypt, armored', [1.3, 1.2], decrypt('default', BULK, true), 3),
    bulk('SEIPDv2, OCB: encrypt', [25, 15], encrypt('rfc9580', BULK, false), 1),
    bulk('SEIPDv2, OCB: decrypt', [25, 15], decrypt('rfc9580', BULK, false), 1),
    bulk('streamed: sign', [1, 1.5], sign('default', BULK)),
    bulk('streamed: verify', [1, 1.5], verify('default', BULK)),
    { name: 'RSA-3072: generate three keys', rounds: 15, target: [0.8, 0.8], prepare: generateRsa },
    { name: 'RSA-3072: sign', rounds: 30, target: [0.8], prepare: sign('rfc4880', 1024) },
    { name: 'RSA-3072: decrypt', rounds: 30, target: [0.8], prepare: decrypt('rfc4880', 1024, true) },
    {
      name: 'verify against 5,000 certificates',
      rounds: 3,
      target: [10, 10],
      prepare: verify('default', 1024, keyringAround),
    },
    { name: '1 KiB, P-256: encrypt', rounds: 100, prepare: encrypt('p256', 1024, true) },
    { name: '1 KiB, P-256: decrypt', rounds: 100, prepare: decrypt('p256', 1024, true) },
    { name: '1 KiB, P-256: sign', rounds: 100, prepare: sign('p256', 1024) },
    { name: '1 KiB, P-256: verify', rounds: 100, prepare: verify('p256', 1024) },
    { name: 'unlock a key and sign', rounds: 7, prepare: unlock },
  ];
}
