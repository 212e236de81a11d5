// The functions at which traces start and stop, by their names in the build.

/** @typedef {{ label: string, pattern: RegExp }} Functions */

/** @type {(label: string, pattern: RegExp) => Functions} */
const named = (label, pattern) => ({ label, pattern });
const backend = (name) => named(name, new RegExp(`^<[\\w:]+::Backend as [\\w:]+>::${name}$`));

// These two hold the whole private-key step: unsealing the secret from memory, parsing it, and using it.
export const SIGN = named('KeyPair::sign', /^<[\w:]+::Encrypted>::map::<.*KeyPair as [\w:]+::Signer>::sign::/);
export const DECRYPT = named('InModule::decrypt', /^<sop_wasm::[\w:]+::InModule>::decrypt$/);

const rsaKey = (method) =>
  named(`RsaPrivateKey::${method}`, new RegExp(`^<rsa::private_key::RsaPrivateKey>::${method}$`));
// RSA keys go around `KeyPair`, so that their numbers are checked once.
export const RSA_SIGN = [rsaKey('from_components'), rsaKey('sign')];
export const RSA_DECRYPT = [rsaKey('from_components'), rsaKey('decrypt')];

export const ED25519_SIGN = backend('ed25519_sign');
export const ED25519_VERIFY = backend('ed25519_verify');
export const DIFFIE_HELLMAN = named('diffie_hellman', /^elliptic_curve::ecdh::diffie_hellman::</);
export const SELECT_PAYLOAD = named('select_payload', /^rsa::padding::select_payload$/);

/** In signing it is given only the finished signature, whose leading zeros it drops. */
export const PUBLIC_MPI = named('MPI::new', /^<sequoia_openpgp::crypto::mpi::MPI>::new$/);
/** The key derivation of ECDH takes it in. In version 4 it is a SHA-1 that branches to detect collisions. */
export const FINGERPRINT = named('Key::fingerprint', /^<[\w:]+::Key4?<.*>>::fingerprint$/);
/** It samples by rejection from a seed that is part of the public key. */
export const PUBLIC_MATRIX = named('matrix_sample_ntt', /^ml_kem::[\w:]+::matrix_sample_ntt::</);

const context = (method) => named(method, new RegExp(` as sequoia_openpgp::crypto::aead::Context>::${method}$`));
const cfb = (type, method) => named(`${type}::${method}`, new RegExp(`::${type} as [\\w:]+::Context>::${method}$`));

const MDC = named('Sha1CD::update', /^<sha1collisiondetection::Sha1CD>::update$/);

// Each list has the key schedule as well as the work on the data.
export const CFB_ENCRYPT = [backend('encryptor'), cfb('CfbEncrypt', 'encrypt'), MDC];
export const CFB_DECRYPT = [backend('decryptor'), cfb('CfbDecrypt', 'decrypt'), MDC];
export const AEAD_ENCRYPT = [backend('hkdf_sha256'), backend('context'), context('encrypt_seal')];
export const AEAD_DECRYPT = [backend('hkdf_sha256'), backend('context'), context('decrypt_verify')];
