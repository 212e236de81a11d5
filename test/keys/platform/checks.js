// Who does each private-key step, with OpenPGP.js as the judge of the result. It needs no test runner, as Firefox has none.
import * as openpgp from 'openpgp';

const [PLATFORM, MODULE] = ['platform', 'module'];
const [SHORT, LONG] = [32_000, 33_000].map((size) => new Uint8Array(size).fill(7));

/** Each with who signs short data, who signs long data and who decrypts, once the key is loaded. */
export const KINDS = [
  ...['default', 'rfc9580'].flatMap((profile) => [
    [{ profile, algorithm: 'ed25519' }, [PLATFORM, PLATFORM, PLATFORM]],
    [{ profile, algorithm: 'nistp256' }, [PLATFORM, MODULE, PLATFORM]],
    [{ profile, algorithm: 'rsa2048' }, [PLATFORM, MODULE, MODULE]],
  ]),
  [{ algorithm: 'nistp384' }, [PLATFORM, MODULE, PLATFORM]],
  [{ algorithm: 'nistp521' }, [PLATFORM, MODULE, PLATFORM]],
  [{ profile: 'rfc9580', algorithm: 'ed448' }, [MODULE, MODULE, MODULE]],
];

/** Runs `work` with some methods of `owner` wrapped. */
export async function wrapping(owner, names, wrap, work) {
  const usual = names.map((name) => [name, owner[name]]);
  for (const [name, method] of usual) owner[name] = (...args) => wrap(() => method.apply(owner, args), args);
  try {
    return await work();
  } finally {
    for (const [name, method] of usual) owner[name] = method;
  }
}

/** Wraps the methods with which a platform does a private-key step. */
export const onWebCrypto = (wrap, work) => wrapping(crypto.subtle, ['sign', 'deriveBits'], wrap, work);

function refuse() {
  throw new Error('refused');
}

async function whoDoesEachStep(sop, onPlatform, keys, armoredKey) {
  const cert = await openpgp.readKey({ armoredKey });
  const who = [];
  async function watched(work) {
    who.push(MODULE);
    const note = (answer) => who.splice(-1, 1, PLATFORM) && answer;
    const wrap = (step) => {
      const answer = step();
      return answer instanceof Promise ? answer.then(note) : note(answer);
    };
    return onPlatform(wrap, work);
  }
  for (const binary of [SHORT, LONG]) {
    const { signatures: armoredSignature } = await watched(() => sop.sign(binary, { keys }));
    const [message, signature] = [
      await openpgp.createMessage({ binary }),
      await openpgp.readSignature({ armoredSignature }),
    ];
    await openpgp.verify({ message, signature, verificationKeys: cert, expectSigned: true });
  }
  const ciphertext = await openpgp.encrypt({
    message: await openpgp.createMessage({ text: 'x' }),
    encryptionKeys: cert,
  });
  if ((await watched(() => sop.decrypt(ciphertext, { keys, as: 'text' }))).data !== 'x') throw new Error('wrong data');
  return who;
}

/** The failures of a bad point, a point of small order, another key and a changed byte. */
async function failures(sop, keys, cert, stranger) {
  const { ciphertext } = await sop.encrypt('x', { certs: cert, hideRecipients: true, armor: false });
  const [{ map }] = (await sop.readPacketPile(ciphertext, { map: true })).children;
  const { offset, length } = map.find((field) => field.length >= 32);
  const flipped = (at) => ciphertext.map((byte, index) => (index === at ? byte ^ 1 : byte));
  const other = (await sop.encrypt('x', { certs: stranger, hideRecipients: true })).ciphertext;
  const zeros = ciphertext.slice().fill(0, offset + (length % 2), offset + length);
  const errors = [];
  for (const message of [flipped(offset + 9), zeros, other, flipped(ciphertext.length - 1)]) {
    const { code, reason, message: words } = await sop.decrypt(message, { keys }).catch((error) => error);
    errors.push({ code, reason, words });
  }
  return errors;
}

/** What a test compares with `expected`. */
export async function check(sop, onPlatform, kind) {
  const generate = () => sop.generateKey({ userIds: 'Test', ...kind });
  const withZeros = (draw, [bytes]) => draw().fill(0, 0, bytes.length < 32 ? 0 : 2);
  const [key, short] = [await generate(), await wrapping(crypto, ['getRandomValues'], withZeros, generate)];
  const [cert, shortCert] = [await sop.extractCert(key), await sop.extractCert(short)];
  const locked = await sop.changeKeyPassword(key, { newKeyPassword: 'x' });
  const loaded = await sop.loadKeys(locked, { keyPasswords: 'x' });
  const steps = (keys, theirs = cert, watch = onPlatform) => whoDoesEachStep(sop, watch, keys, theirs);
  const refusing = (_, work) => onPlatform(refuse, work);
  const lacking = (wrap, work) =>
    wrapping(
      crypto.subtle,
      ['importKey'],
      (load, [format]) => (format === 'pkcs8' ? refuse() : load()),
      () => onPlatform(wrap, work),
    );

  const [errors, inModule] = [
    await failures(sop, loaded, cert, shortCert),
    await onPlatform(refuse, () => failures(sop, loaded, cert, shortCert)),
  ];
  const renewed = await sop.extractCert(await sop.editKey(loaded, { addUserIds: 'Second' }));
  return {
    loaded: await steps(loaded, renewed),
    leadingZeros: await steps(await sop.loadKeys(short), shortCert),
    plain: await steps(key),
    refused: await steps(loaded, cert, refusing),
    lacking: await steps(await sop.loadKeys(key), cert, lacking),
    reasons: errors.map(({ reason }) => reason),
    hasSameErrors: JSON.stringify(errors) === JSON.stringify(inModule),
  };
}

/** In a browser. A key that is not loaded goes to the platform only where that repays importing it. */
export function expected({ algorithm }, loaded) {
  const none = [MODULE, MODULE, MODULE];
  const plain = algorithm === 'rsa2048' ? loaded : algorithm.startsWith('nist') ? [MODULE, MODULE, PLATFORM] : none;
  const reasons = Array(4).fill('wrong-key-or-damaged');
  return { loaded, leadingZeros: loaded, plain, refused: none, lacking: none, reasons, hasSameErrors: true };
}

export const ROUNDS = 600;
export const SWEPT = ['ed25519', 'nistp256', 'rsa2048'];

/** One secret, digest or result in 256 has a leading zero, which a platform might drop. Gives how many rounds succeeded. */
export async function manyRoundTrips(sop, algorithm) {
  let [count, keys] = [0];
  for (let round = 0; round < ROUNDS; round++) {
    // No platform decrypts with RSA, and its keys are slow to make.
    const isRsa = algorithm === 'rsa2048';
    if (!keys || !isRsa) keys = await sop.loadKeys(await sop.generateKey({ algorithm }));
    const { verifications } = isRsa
      ? await sop.inlineVerify(await sop.inlineSign('x', { keys }), { certs: keys })
      : await sop.decrypt((await sop.encrypt('x', { certs: keys, signWith: keys })).ciphertext, {
          keys,
          verifyWith: keys,
        });
    count += verifications.length;
  }
  return count;
}
