//! OpenPGP's work around a private-key step that is done outside the module, by a key's holder or by the platform.

use anyhow::{bail, ensure};
use sequoia_openpgp::crypto::mem::Protected;
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::crypto::{SessionKey, ecdh};
use sequoia_openpgp::types::{Curve, PublicKeyAlgorithm, SymmetricAlgorithm};

use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::public_half;

/// A signature by `key` from its bare bytes. Those of ECDSA and EdDSA are r and s, side by side.
pub fn signature(key: &PublicKey, bytes: &[u8]) -> mpi::Signature {
    let (r, s) = bytes.split_at(bytes.len() / 2);
    match (key.pk_algo(), <[u8; 64]>::try_from(bytes)) {
        (PublicKeyAlgorithm::Ed25519, Ok(whole)) => mpi::Signature::Ed25519 { s: Box::new(whole) },
        (PublicKeyAlgorithm::EdDSA, Ok(_)) => mpi::Signature::EdDSA { r: MPI::new(r), s: MPI::new(s) },
        (PublicKeyAlgorithm::ECDSA, _) => mpi::Signature::ECDSA { r: MPI::new(r), s: MPI::new(s) },
        _ => mpi::Signature::RSA { s: MPI::new(bytes) },
    }
}

/// The sender's point, for a key that decrypts by agreeing on a secret.
pub enum Point {
    X25519([u8; 32]),
    /// Uncompressed, and on its curve. From one that is not, a token that does not check would give away its secret.
    Nist(Vec<u8>),
}

impl Point {
    pub fn in_ciphertext(key: &PublicKey, ciphertext: &mpi::Ciphertext) -> Option<Self> {
        match (key.mpis(), ciphertext) {
            (mpi::PublicKey::ECDH { curve: Curve::Cv25519, .. }, mpi::Ciphertext::ECDH { e, .. }) => {
                e.decode_point(&Curve::Cv25519).ok()?.0.try_into().ok().map(Self::X25519)
            }
            (mpi::PublicKey::ECDH { curve, .. }, mpi::Ciphertext::ECDH { e, .. }) => {
                e.decode_point(curve).ok().and(public_half::nist_point(curve, e.value())).map(Self::Nist)
            }
            (mpi::PublicKey::X25519 { .. }, mpi::Ciphertext::X25519 { e, .. }) => Some(Self::X25519(**e)),
            _ => None,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::X25519(point) => point,
            Self::Nist(point) => point,
        }
    }

    /// `answer` as the shared secret, if it has the size of one.
    pub fn shared_secret(&self, answer: Vec<u8>) -> Option<Protected> {
        let size = if let Self::Nist(point) = self { point.len() / 2 } else { 32 };
        (answer.len() == size).then(|| answer.into())
    }
}

/// Finishes a decryption, given the secret that `key` shares with the sender.
pub fn unwrap(
    key: &PublicKey,
    shared: &Protected,
    ciphertext: &mpi::Ciphertext,
    size: Option<usize>,
) -> anyhow::Result<SessionKey> {
    match (key.mpis(), ciphertext) {
        (mpi::PublicKey::ECDH { .. }, _) => ecdh::decrypt_unwrap(key, shared, ciphertext, size),
        // RFC 9580, section 5.1.6.
        (mpi::PublicKey::X25519 { u }, mpi::Ciphertext::X25519 { e, key }) => {
            let input = Protected::from([&e[..], u, shared].concat());
            let mut wrapping_key = Protected::from(vec![0; 16]);
            let derived = hkdf::Hkdf::<sha2::Sha256>::new(None, &input).expand(b"OpenPGP X25519", &mut wrapping_key);
            ensure!(derived.is_ok(), "the wrapping key cannot be derived");
            Ok(ecdh::aes_key_unwrap(SymmetricAlgorithm::AES128, &wrapping_key, key)?.into())
        }
        _ => bail!("the ciphertext is for another kind of key"),
    }
}
