//! New key material.

use std::time::SystemTime;

use sequoia_openpgp::packet::key::{Key4, Key6};
use sequoia_openpgp::types::{Curve, PublicKeyAlgorithm};

use super::usability::Usage;
use super::{PublicKey, SecretKey, rsa};
use crate::Result;
use crate::base::names;
use crate::base::time::Time;

/// Algorithms that go together.
#[derive(Clone, Copy, PartialEq)]
pub enum Suite {
    Curve25519V4,
    Rsa3072,
    Curve25519V6,
    PostQuantum,
    /// Only for new subkeys, whose owner may be bound to NIST's curves.
    P384V4,
}

impl Suite {
    /// The suite for new subkeys: one that whoever reads `primary` reads too.
    pub fn matching(primary: &PublicKey) -> Self {
        use PublicKeyAlgorithm::*;
        match (primary.version(), primary.pk_algo()) {
            (6, MLDSA65_Ed25519 | MLDSA87_Ed448 | SLHDSA128s | SLHDSA128f | SLHDSA256s) => Self::PostQuantum,
            (6, _) => Self::Curve25519V6,
            (_, ECDSA) => Self::P384V4,
            _ if names::curve_of(primary.mpis()).is_some() || matches!(primary.pk_algo(), Ed25519 | Ed448) => {
                Self::Curve25519V4
            }
            _ => Self::Rsa3072,
        }
    }

    /// One key for each usage.
    pub fn generate(self, usages: &[Usage], created: Time) -> Result<Vec<SecretKey>> {
        let created = SystemTime::from(created);
        let make = |usage: &Usage| -> Result<SecretKey> {
            let signs = matches!(usage, Usage::Certify | Usage::Sign);
            let mut key: SecretKey = match (self, signs) {
                (Self::P384V4, _) => Key4::generate_ecc(signs, Curve::NistP384)?.into(),
                (Self::Curve25519V6, true) => Key6::generate_ed25519()?.into(),
                (Self::Curve25519V6, false) => Key6::generate_x25519()?.into(),
                (Self::PostQuantum, true) => Key6::generate_mldsa65_ed25519()?.into(),
                (Self::PostQuantum, false) => Key6::generate_mlkem768_x25519()?.into(),
                (_, true) => Key4::generate_ecc(true, Curve::Ed25519)?.into(),
                (_, false) => Key4::generate_ecc(false, Curve::Cv25519)?.into(),
            };
            key.set_creation_time(created)?;
            Ok(key)
        };
        match self {
            Self::Rsa3072 => {
                Ok(rsa::generate(usages.len() as u8, 3072, created)?.into_iter().map(Into::into).collect())
            }
            _ => usages.iter().map(make).collect(),
        }
    }
}
