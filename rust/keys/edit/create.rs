//! New key material.

use std::time::SystemTime;

use sequoia_openpgp::packet::key::{Key4, Key6, SecretParts, UnspecifiedRole};
use sequoia_openpgp::types::{Curve, PublicKeyAlgorithm};
use serde::Deserialize;
use sop_host::platform::{Operation, receive};

use crate::base::names;
use crate::base::time::Time;
use crate::keys::cert::key_packet::{PublicKey, SecretKey};
use crate::keys::cert::usage::Usage;
use crate::{Error, Result};

/// The kind of a new key. Each curve's subkey for encryption is on the curve that goes with it.
#[derive(Clone, Copy, PartialEq, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum KeyAlgorithm {
    Rsa2048,
    Rsa3072,
    Rsa4096,
    Nistp256,
    Nistp384,
    Nistp521,
    Ed25519,
    Ed448,
}

/// A key version, and algorithms that go together.
#[derive(Clone, Copy, PartialEq)]
pub enum Suite {
    V4(KeyAlgorithm),
    V6(KeyAlgorithm),
    PostQuantum,
}

impl Suite {
    /// The suite for new subkeys: one that whoever reads `primary` reads too, and that is no weaker.
    pub fn matching(primary: &PublicKey) -> Self {
        use PublicKeyAlgorithm::*;
        let algorithm = match (primary.pk_algo(), names::curve_of(primary.mpis())) {
            (MLDSA65_Ed25519 | MLDSA87_Ed448 | SLHDSA128s | SLHDSA128f | SLHDSA256s, _) => return Self::PostQuantum,
            (ECDSA, Some(Curve::NistP256)) => KeyAlgorithm::Nistp256,
            (ECDSA, Some(Curve::NistP521)) => KeyAlgorithm::Nistp521,
            (ECDSA, _) => KeyAlgorithm::Nistp384,
            (Ed448, _) => KeyAlgorithm::Ed448,
            (Ed25519, _) | (_, Some(_)) => KeyAlgorithm::Ed25519,
            _ if primary.mpis().bits() >= Some(4096) => KeyAlgorithm::Rsa4096,
            _ => KeyAlgorithm::Rsa3072,
        };
        if primary.version() == 6 { Self::V6(algorithm) } else { Self::V4(algorithm) }
    }

    pub fn with_algorithm(self, algorithm: Option<KeyAlgorithm>) -> Result<Self> {
        match (self, algorithm) {
            (_, None) => Ok(self),
            (Self::V4(_), Some(algorithm)) => Ok(Self::V4(algorithm)),
            (Self::V6(_), Some(algorithm)) => Ok(Self::V6(algorithm)),
            (Self::PostQuantum, Some(_)) => {
                Err(Error::incompatible("the profile rfc9980 takes no algorithm, as none of them is post-quantum"))
            }
        }
    }

    /// One key for each usage.
    pub fn generate(self, usages: &[Usage], created: Time) -> Result<Vec<SecretKey>> {
        let created = SystemTime::from(created);
        let keys = match self.rsa_bits() {
            Some(bits) => generate_rsa(usages.len() as u8, bits, created)?.into_iter().map(Into::into).collect(),
            None => usages.iter().map(|usage| self.on_curve(usage.signs())).collect::<Result<Vec<_>>>()?,
        };
        // Whichever version the material was made as, it is put in a packet of ours.
        let wrap = |key: SecretKey| -> Result<SecretKey> {
            let (algorithm, public, secret) = (key.pk_algo(), key.mpis().clone(), key.take_secret().1);
            Ok(match self {
                Self::V4(_) => Key4::with_secret(created, algorithm, public, secret)?.into(),
                _ => Key6::with_secret(created, algorithm, public, secret)?.into(),
            })
        };
        keys.into_iter().map(wrap).collect()
    }

    fn rsa_bits(self) -> Option<u16> {
        match self {
            Self::V4(KeyAlgorithm::Rsa2048) | Self::V6(KeyAlgorithm::Rsa2048) => Some(2048),
            Self::V4(KeyAlgorithm::Rsa3072) | Self::V6(KeyAlgorithm::Rsa3072) => Some(3072),
            Self::V4(KeyAlgorithm::Rsa4096) | Self::V6(KeyAlgorithm::Rsa4096) => Some(4096),
            _ => None,
        }
    }

    fn on_curve(self, signs: bool) -> Result<SecretKey> {
        use KeyAlgorithm::*;
        Ok(match (self, signs) {
            (Self::PostQuantum, true) => Key6::generate_mldsa65_ed25519()?.into(),
            (Self::PostQuantum, false) => Key6::generate_mlkem768_x25519()?.into(),
            (Self::V4(Nistp256) | Self::V6(Nistp256), _) => Key4::generate_ecc(signs, Curve::NistP256)?.into(),
            (Self::V4(Nistp384) | Self::V6(Nistp384), _) => Key4::generate_ecc(signs, Curve::NistP384)?.into(),
            (Self::V4(Nistp521) | Self::V6(Nistp521), _) => Key4::generate_ecc(signs, Curve::NistP521)?.into(),
            (Self::V4(Ed448) | Self::V6(Ed448), true) => Key4::generate_ed448()?.into(),
            (Self::V4(Ed448) | Self::V6(Ed448), false) => Key4::generate_x448()?.into(),
            (Self::V6(_), true) => Key6::generate_ed25519()?.into(),
            (Self::V6(_), false) => Key6::generate_x25519()?.into(),
            (Self::V4(_), true) => Key4::generate_ecc(true, Curve::Ed25519)?.into(),
            (Self::V4(_), false) => Key4::generate_ecc(false, Curve::Cv25519)?.into(),
        })
    }
}

/// Makes `count` RSA keys. The platform makes them side by side.
fn generate_rsa(count: u8, bits: u16, created: SystemTime) -> anyhow::Result<Vec<Key4<SecretParts, UnspecifiedRole>>> {
    let size = usize::from(bits / 8);
    let mut numbers = vec![0; usize::from(count) * 3 * size];
    if Operation::RsaGenerate.ask_and_wait(&[&[count], &(bits / 8).to_le_bytes()]) && receive(&mut numbers) {
        let import = |key: &[u8]| {
            Key4::import_secret_rsa(&key[..size], trim(&key[size..2 * size]), trim(&key[2 * size..]), created)
        };
        return numbers.chunks(3 * size).map(import).collect();
    }
    (0..count).map(|_| Key4::generate_rsa(bits.into())).collect()
}

/// Sequoia orders the primes by their length first.
fn trim(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}
