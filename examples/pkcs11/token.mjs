// RSA and P-256 keys in a PKCS #11 token, as held keys for `createCert` and `loadKeys`.
// The token's library runs in this process, so the PIN and shared secrets pass through no file or command line.
import { createPublicKey, randomBytes } from 'node:crypto';
import p11 from 'pkcs11js';

/** The curve's object identifier in DER, which is how a token names it. */
const P256 = Buffer.from('06082a8648ce3d030107', 'hex');
const P256_SIZE = 32;

/** CKM_RSA_PKCS only pads, so the DER that names the hash must be put before the digest (RFC 8017, section 9.2). */
const DIGEST_INFO = {
  sha224: '302d300d06096086480165030402040500041c',
  sha256: '3031300d060960864801650304020105000420',
  sha384: '3041300d060960864801650304020205000430',
  sha512: '3051300d060960864801650304020305000440',
};

/** `{ CKA_LABEL: 'mail' }` in the form that pkcs11js takes. */
const template = (attributes) => Object.entries(attributes).map(([name, value]) => ({ type: p11[name], value }));

/**
 * Logs in to the token with this label. A process can have one token of each library open at a time.
 * @param {{ library: string, label: string, pin: string }} token `library` is the path of the vendor's shared library.
 */
export function openToken({ library, label, pin }) {
  const api = new p11.PKCS11(library);
  // The slow calls run on Node's thread pool.
  api.C_Initialize({ flags: p11.CKF_OS_LOCKING_OK });
  try {
    const slots = api.C_GetSlotList(true).filter((slot) => api.C_GetTokenInfo(slot).label.trimEnd() === label);
    const slot = theOnly(slots, `token labelled "${label}"`);
    // Only making a key needs to write.
    const isWritable = !(api.C_GetTokenInfo(slot).flags & p11.CKF_WRITE_PROTECTED);
    const session = api.C_OpenSession(slot, p11.CKF_SERIAL_SESSION | (isWritable ? p11.CKF_RW_SESSION : 0));
    api.C_Login(session, p11.CKU_USER, pin);
    return new Token(api, session);
  } catch (error) {
    api.C_Finalize();
    throw error;
  }
}

class Token {
  #api;
  #session;
  #queue = Promise.resolve();
  #closed;

  constructor(api, session) {
    this.#api = api;
    this.#session = session;
  }

  /**
   * Makes a key that cannot leave the token, and that has one usage.
   * @param {string} label
   * @param {{ algorithm: 'rsa2048' | 'rsa3072' | 'rsa4096' | 'nistp256', usage: 'sign' | 'decrypt' }} kind
   */
  generateKey(label, { algorithm, usage }) {
    return this.#inTurn(async () => {
      const bits = { rsa2048: 2048, rsa3072: 3072, rsa4096: 4096 }[algorithm];
      if (!bits && algorithm !== 'nistp256') throw new Error(`the algorithm ${algorithm} is not supported`);
      if (usage !== 'sign' && usage !== 'decrypt') throw new Error('the usage must be "sign" or "decrypt"');
      if (this.#find({ CKA_LABEL: label }).length > 0) throw new Error(`the label "${label}" is in use`);

      const common = { CKA_TOKEN: true, CKA_LABEL: label, CKA_ID: randomBytes(16) };
      const shape = bits
        ? { CKA_MODULUS_BITS: bits, CKA_PUBLIC_EXPONENT: Buffer.of(1, 0, 1) }
        : { CKA_EC_PARAMS: P256 };
      await this.#api.C_GenerateKeyPairAsync(
        this.#session,
        { mechanism: bits ? p11.CKM_RSA_PKCS_KEY_PAIR_GEN : p11.CKM_EC_KEY_PAIR_GEN },
        template({ ...common, ...shape }),
        template({
          ...common,
          CKA_PRIVATE: true,
          CKA_SENSITIVE: true,
          CKA_EXTRACTABLE: false,
          CKA_SIGN: usage === 'sign',
          CKA_DECRYPT: usage === 'decrypt' && Boolean(bits),
          CKA_DERIVE: usage === 'decrypt' && !bits,
          CKA_SIGN_RECOVER: false,
          CKA_UNWRAP: false,
        }),
      );
    });
  }

  /** The private key with this label, as a held key that has `sign`. */
  signingKey(label) {
    return this.#inTurn(() => {
      const key = this.#keyPair(label);
      this.#requireUsage(key, 'CKA_SIGN');
      return { publicKey: key.spki, sign: (digest, { hash }) => this.#inTurn(() => this.#sign(key, digest, hash)) };
    });
  }

  /** The private key with this label, as a held key that has `decrypt` if it is RSA, and `agree` if it is P-256. */
  decryptionKey(label) {
    return this.#inTurn(() => {
      const key = this.#keyPair(label);
      // Checked now, because a refusal while decrypting would look like any wrong key.
      this.#requireUsage(key, key.rsa ? 'CKA_DECRYPT' : 'CKA_DERIVE');
      return key.rsa
        ? { publicKey: key.spki, decrypt: (ciphertext) => this.#inTurn(() => this.#decrypt(key, ciphertext)) }
        : { publicKey: key.spki, agree: (point) => this.#inTurn(() => this.#agree(key, point)) };
    });
  }

  /** Lets the operations that are waiting finish, and logs out. */
  close() {
    this.#closed ??= this.#inTurn(() => this.#api.C_Finalize());
    return this.#closed;
  }

  /** A session does one operation at a time, while many OpenPGP calls may be under way. */
  #inTurn(operation) {
    if (this.#closed) return Promise.reject(new Error('the token is closed'));
    const result = this.#queue.then(operation);
    const forget = () => {};
    this.#queue = result.then(forget, forget);
    return result;
  }

  #sign({ handle, rsa, size }, digest, hash) {
    if (rsa && !DIGEST_INFO[hash]) throw new Error(`the hash ${hash} is not supported`);
    const input = Buffer.concat([Buffer.from(rsa ? DIGEST_INFO[hash] : '', 'hex'), digest]);
    this.#api.C_SignInit(this.#session, { mechanism: rsa ? p11.CKM_RSA_PKCS : p11.CKM_ECDSA }, handle);
    return this.#api.C_SignAsync(this.#session, input, Buffer.alloc(rsa ? size : 2 * size));
  }

  #decrypt({ handle, size }, ciphertext) {
    this.#api.C_DecryptInit(this.#session, { mechanism: p11.CKM_RSA_PKCS }, handle);
    return this.#api.C_DecryptAsync(this.#session, Buffer.from(ciphertext), Buffer.alloc(size));
  }

  /** A token gives a shared secret only as a new key object, which is read and then destroyed. */
  async #agree({ handle, size }, point) {
    const parameter = { type: p11.CK_PARAMS_EC_DH, kdf: p11.CKD_NULL, publicData: Buffer.from(point) };
    const secret = await this.#api.C_DeriveKeyAsync(
      this.#session,
      { mechanism: p11.CKM_ECDH1_DERIVE, parameter },
      handle,
      template({
        CKA_CLASS: p11.CKO_SECRET_KEY,
        CKA_KEY_TYPE: p11.CKK_GENERIC_SECRET,
        CKA_VALUE_LEN: size,
        CKA_TOKEN: false,
        CKA_SENSITIVE: false,
        CKA_EXTRACTABLE: true,
      }),
    );
    try {
      return this.#read(secret, 'CKA_VALUE');
    } finally {
      this.#api.C_DestroyObject(this.#session, secret);
    }
  }

  #keyPair(label) {
    const handle = theOnly(
      this.#find({ CKA_CLASS: p11.CKO_PRIVATE_KEY, CKA_LABEL: label }),
      `private key labelled "${label}"`,
    );
    const isOfType = (type) => this.#find({ CKA_CLASS: p11.CKO_PRIVATE_KEY, CKA_LABEL: label, CKA_KEY_TYPE: type })[0];
    const described = (rsa, size, jwk) => {
      const spki = createPublicKey({ key: jwk, format: 'jwk' }).export({ type: 'spki', format: 'der' });
      return { label, handle, rsa, size, spki };
    };

    if (isOfType(p11.CKK_RSA)) {
      const [n, e] = ['CKA_MODULUS', 'CKA_PUBLIC_EXPONENT'].map((name) => this.#read(handle, name));
      return described(true, n.length, { kty: 'RSA', n: n.toString('base64url'), e: e.toString('base64url') });
    }
    if (!isOfType(p11.CKK_EC) || !this.#read(handle, 'CKA_EC_PARAMS').equals(P256)) {
      throw new Error(`the key "${label}" is neither RSA nor P-256`);
    }
    // Only the public key's object has the point. The two halves share an ID, or failing that a label.
    const id = this.#read(handle, 'CKA_ID');
    const halves = this.#find({
      CKA_CLASS: p11.CKO_PUBLIC_KEY,
      ...(id.length ? { CKA_ID: id } : { CKA_LABEL: label }),
    });
    // Some tokens wrap the point in DER and some do not. Either way it ends with the two coordinates.
    const point = this.#read(theOnly(halves, `public key for "${label}"`), 'CKA_EC_POINT');
    const [x, y] = [point.subarray(-2 * P256_SIZE, -P256_SIZE), point.subarray(-P256_SIZE)];
    return described(false, P256_SIZE, {
      kty: 'EC',
      crv: 'P-256',
      x: x.toString('base64url'),
      y: y.toString('base64url'),
    });
  }

  #requireUsage({ handle, label }, usage) {
    if (!this.#read(handle, usage)[0]) throw new Error(`the key "${label}" does not have ${usage}`);
  }

  /** Up to two objects, which is enough to tell none, one and several apart. */
  #find(attributes) {
    this.#api.C_FindObjectsInit(this.#session, template(attributes));
    try {
      return this.#api.C_FindObjects(this.#session, 2);
    } finally {
      this.#api.C_FindObjectsFinal(this.#session);
    }
  }

  #read(object, attribute) {
    return this.#api.C_GetAttributeValue(this.#session, object, [{ type: p11[attribute] }])[0].value;
  }
}

function theOnly(found, what) {
  if (found.length !== 1) throw new Error(`there is ${found.length === 0 ? 'no' : 'more than one'} ${what}`);
  return found[0];
}
