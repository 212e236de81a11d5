//! The names that options and results give to algorithms. They are part of the API, so none comes from Sequoia's
//! own formatting. An algorithm without a name is `unknown-` and its number.

use sequoia_openpgp::crypto::mpi::PublicKey;
use sequoia_openpgp::types::{
    AEADAlgorithm, CompressionAlgorithm, Curve, HashAlgorithm, PublicKeyAlgorithm, SignatureType, SymmetricAlgorithm,
};

use super::terms::Term;
use crate::{Error, Result};

type Table = &'static [(u8, &'static str)];

pub const CIPHERS: Table = &[
    (1, "idea"),
    (2, "3des"),
    (3, "cast5"),
    (4, "blowfish"),
    (7, "aes128"),
    (8, "aes192"),
    (9, "aes256"),
    (10, "twofish"),
    (11, "camellia128"),
    (12, "camellia192"),
    (13, "camellia256"),
];
pub const AEAD_MODES: Table = &[(1, "eax"), (2, "ocb"), (3, "gcm")];
pub const COMPRESSIONS: Table = &[(0, "uncompressed"), (1, "zip"), (2, "zlib"), (3, "bzip2")];
pub const HASHES: Table = &[
    (1, "md5"),
    (2, "sha1"),
    (3, "ripemd160"),
    (8, "sha256"),
    (9, "sha384"),
    (10, "sha512"),
    (11, "sha224"),
    (12, "sha3-256"),
    (14, "sha3-512"),
];
const PUBLIC_KEYS: Table = &[
    (1, "rsa"),
    (2, "rsa"),
    (3, "rsa"),
    (16, "elgamal"),
    (17, "dsa"),
    (18, "ecdh"),
    (19, "ecdsa"),
    (20, "elgamal"),
    (22, "eddsa"),
    (25, "x25519"),
    (26, "x448"),
    (27, "ed25519"),
    (28, "ed448"),
    (30, "mldsa65-ed25519"),
    (31, "mldsa87-ed448"),
    (32, "slhdsa-128s"),
    (33, "slhdsa-128f"),
    (34, "slhdsa-256s"),
    (35, "mlkem768-x25519"),
    (36, "mlkem1024-x448"),
];
const SIGNATURE_TYPES: Table = &[
    (0x00, "binary"),
    (0x01, "text"),
    (0x02, "standalone"),
    (0x10, "generic-certification"),
    (0x11, "persona-certification"),
    (0x12, "casual-certification"),
    (0x13, "positive-certification"),
    (0x16, "certification-approval"),
    (0x18, "subkey-binding"),
    (0x19, "primary-key-binding"),
    (0x1f, "direct-key"),
    (0x20, "key-revocation"),
    (0x28, "subkey-revocation"),
    (0x30, "certification-revocation"),
    (0x40, "timestamp"),
    (0x50, "confirmation"),
];

fn name(table: Table, number: u8) -> String {
    table.iter().find(|row| row.0 == number).map_or_else(|| format!("unknown-{number}"), |row| row.1.to_owned())
}

/// Looks up what a caller chose for `option`, among the names in `table` that are `fit` to be written.
pub fn choose<T: From<u8>>(table: Table, option: &'static str, chosen: &str, fit: impl Fn(u8) -> bool) -> Result<T> {
    let choices = || table.iter().filter(|row| fit(row.0));
    choices().find(|row| row.1 == chosen).map(|row| row.0.into()).ok_or_else(|| {
        let names: Vec<_> = choices().map(|row| row.1).collect();
        Error::invalid_option(Term::Option(option)).then(format!(" must be one of {}", names.join(", ")))
    })
}

pub fn cipher(algorithm: SymmetricAlgorithm) -> String {
    name(CIPHERS, algorithm.into())
}

pub fn aead(algorithm: AEADAlgorithm) -> String {
    name(AEAD_MODES, algorithm.into())
}

pub fn compression(algorithm: CompressionAlgorithm) -> String {
    name(COMPRESSIONS, algorithm.into())
}

pub fn hash(algorithm: HashAlgorithm) -> String {
    name(HASHES, algorithm.into())
}

pub fn public_key(algorithm: PublicKeyAlgorithm) -> String {
    name(PUBLIC_KEYS, algorithm.into())
}

pub fn signature_type(kind: SignatureType) -> String {
    name(SIGNATURE_TYPES, kind.into())
}

pub fn curve_of(key: &PublicKey) -> Option<&Curve> {
    match key {
        PublicKey::ECDH { curve, .. } | PublicKey::ECDSA { curve, .. } | PublicKey::EdDSA { curve, .. } => Some(curve),
        _ => None,
    }
}

pub fn curve(curve: &Curve) -> String {
    const SECP256K1: &[u8] = &[0x2b, 0x81, 0x04, 0x00, 0x0a];
    match curve {
        Curve::NistP256 => "p256".into(),
        Curve::NistP384 => "p384".into(),
        Curve::NistP521 => "p521".into(),
        Curve::BrainpoolP256 => "brainpoolP256r1".into(),
        Curve::BrainpoolP384 => "brainpoolP384r1".into(),
        Curve::BrainpoolP512 => "brainpoolP512r1".into(),
        Curve::Ed25519 => "ed25519".into(),
        Curve::Cv25519 => "cv25519".into(),
        other if other.oid() == SECP256K1 => "secp256k1".into(),
        other => format!("unknown-{}", sequoia_openpgp::fmt::hex::encode(other.oid())),
    }
}
