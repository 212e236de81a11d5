//! A public key as the world outside OpenPGP knows it, and the way between that and a key packet.

use std::time::SystemTime;

use p256::elliptic_curve::sec1::ToEncodedPoint;
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::packet::key::{Key4, Key6};
use sequoia_openpgp::types::{Curve, HashAlgorithm, PublicKeyAlgorithm, SymmetricAlgorithm};
use spki::der::Decode;
use spki::{ObjectIdentifier, SubjectPublicKeyInfoRef};

use super::key_packet::PublicKey;
use crate::base::time::Time;
use crate::{Code, Error, Reason, Result};

const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
const ELLIPTIC_CURVE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
const X25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.110");
const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");

#[derive(Clone, PartialEq)]
pub enum PublicHalf {
    Rsa {
        n: MPI,
        e: MPI,
    },
    /// With its point uncompressed.
    Nist(Curve, Vec<u8>),
    Ed25519([u8; 32]),
    X25519([u8; 32]),
}

/// `point` in uncompressed form, if it lies on `curve` and that is one of NIST's.
pub fn nist_point(curve: &Curve, point: &[u8]) -> Option<Vec<u8>> {
    Some(match curve {
        Curve::NistP256 => p256::PublicKey::from_sec1_bytes(point).ok()?.to_encoded_point(false).as_bytes().to_vec(),
        Curve::NistP384 => p384::PublicKey::from_sec1_bytes(point).ok()?.to_encoded_point(false).as_bytes().to_vec(),
        Curve::NistP521 => p521::PublicKey::from_sec1_bytes(point).ok()?.to_encoded_point(false).as_bytes().to_vec(),
        _ => return None,
    })
}

impl PublicHalf {
    pub fn from_spki(der: &[u8]) -> Result<Self> {
        let damaged =
            || Error::bad_data(Reason::InvalidHeldKey, "publicKey is not a sound SubjectPublicKeyInfo in DER");
        let info = SubjectPublicKeyInfoRef::from_der(der).map_err(|_| damaged())?;
        let key = info.subject_public_key.as_bytes().ok_or_else(damaged)?;
        let curve = info.algorithm.parameters_oid().ok().map(|oid| Curve::from_oid(oid.as_bytes()));
        let half = match (info.algorithm.oid, curve) {
            (RSA, _) => pkcs1::RsaPublicKey::from_der(key).ok().map(|key| Self::Rsa {
                n: MPI::new(key.modulus.as_bytes()),
                e: MPI::new(key.public_exponent.as_bytes()),
            }),
            (ED25519, _) => key.try_into().ok().map(Self::Ed25519),
            (X25519, _) => key.try_into().ok().map(Self::X25519),
            (ELLIPTIC_CURVE, Some(curve @ (Curve::NistP256 | Curve::NistP384 | Curve::NistP521))) => {
                nist_point(&curve, key).map(|point| Self::Nist(curve, point))
            }
            _ => {
                let message = "a held key must be an RSA, P-256, P-384, P-521, Ed25519 or X25519 key";
                return Err(Error::new(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedAlgorithm, message));
            }
        };
        half.ok_or_else(damaged)
    }

    /// `None` for a kind of key that cannot be held.
    pub fn of(key: &PublicKey) -> Option<Self> {
        let native = |point: &MPI| point.value().strip_prefix(&[0x40])?.try_into().ok();
        match key.mpis() {
            mpi::PublicKey::RSA { e, n } => Some(Self::Rsa { n: n.clone(), e: e.clone() }),
            mpi::PublicKey::Ed25519 { a } => Some(Self::Ed25519(*a)),
            mpi::PublicKey::X25519 { u } => Some(Self::X25519(*u)),
            mpi::PublicKey::EdDSA { curve: Curve::Ed25519, q } => native(q).map(Self::Ed25519),
            mpi::PublicKey::ECDH { curve: Curve::Cv25519, q, .. } => native(q).map(Self::X25519),
            mpi::PublicKey::ECDSA { curve, q } | mpi::PublicKey::ECDH { curve, q, .. } => {
                Some(Self::Nist(curve.clone(), q.value().to_vec()))
            }
            _ => None,
        }
    }

    /// The parameters of ECDH are RFC 9580's. They are part of the fingerprint, so they must never change.
    pub fn into_key(self, version: u8, signs: bool, created: Time) -> Result<PublicKey> {
        use {HashAlgorithm::*, PublicKeyAlgorithm as Algorithm, SymmetricAlgorithm::*};
        let ecdh = |curve, q| {
            let (hash, sym) = match curve {
                Curve::NistP384 => (SHA384, AES192),
                Curve::NistP521 => (SHA512, AES256),
                _ => (SHA256, AES128),
            };
            (Algorithm::ECDH, mpi::PublicKey::ECDH { curve, q, hash, sym })
        };
        let (algorithm, material) = match self {
            Self::Rsa { n, e } => (Algorithm::RSAEncryptSign, mpi::PublicKey::RSA { e, n }),
            Self::Nist(curve, point) if signs => {
                (Algorithm::ECDSA, mpi::PublicKey::ECDSA { curve, q: MPI::new(&point) })
            }
            Self::Nist(curve, point) => ecdh(curve, MPI::new(&point)),
            Self::Ed25519(a) if version == 6 => (Algorithm::Ed25519, mpi::PublicKey::Ed25519 { a }),
            Self::X25519(u) if version == 6 => (Algorithm::X25519, mpi::PublicKey::X25519 { u }),
            Self::Ed25519(a) => {
                (Algorithm::EdDSA, mpi::PublicKey::EdDSA { curve: Curve::Ed25519, q: MPI::new_compressed_point(&a) })
            }
            Self::X25519(u) => ecdh(Curve::Cv25519, MPI::new_compressed_point(&u)),
        };
        let created = SystemTime::from(created);
        Ok(match version {
            6 => Key6::new(created, algorithm, material)?.into(),
            _ => Key4::new(created, algorithm, material)?.into(),
        })
    }
}
