//! A key whose secret stays with the caller. Only the private-key step is done there, and its answer is never trusted.

use anyhow::{Context as _, ensure};
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::crypto::{Decryptor, SessionKey, Signer};
use sequoia_openpgp::types::{Curve, HashAlgorithm, KeyFlags, PublicKeyAlgorithm};
use serde::Deserialize;
use spki::der::Decode;
use spki::der::asn1::UintRef;

use super::step::{self, Point};
use crate::base::names;
use crate::io::key_channel::{KeyChannel, KeyRequest};
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::public_half::PublicHalf;
use crate::keys::cert::usage::Usage;
use crate::{Code, Error, Reason, Result};

/// A held key as the caller gives it, before it has a place in a certificate.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct HeldKeyOffer {
    pub channel: KeyChannel,
    pub spki: Vec<u8>,
    pub has_sign: bool,
    pub has_decrypt: bool,
    pub has_agree: bool,
}

/// An offer that has been read, with what its functions and its algorithm together allow.
pub struct Offered {
    pub channel: KeyChannel,
    pub half: PublicHalf,
    pub signs: bool,
    pub decrypts: bool,
}

impl HeldKeyOffer {
    pub fn read(self) -> Result<Offered> {
        let half = PublicHalf::from_spki(&self.spki).map_err(|error| error.labelled(&self.channel.label))?;
        let (signs, decrypts, needed) = match half {
            PublicHalf::Rsa { .. } => (self.has_sign, self.has_decrypt, "sign or decrypt"),
            PublicHalf::Nist(..) => (self.has_sign, self.has_agree, "sign or agree"),
            PublicHalf::Ed25519(_) => (self.has_sign, false, "sign"),
            PublicHalf::X25519(_) => (false, self.has_agree, "agree"),
        };
        let offered = Offered { channel: self.channel, half, signs, decrypts };
        if signs || decrypts { Ok(offered) } else { Err(offered.unfit(&format!("a key of this kind needs {needed}"))) }
    }
}

impl Offered {
    pub fn unfit(&self, why: &str) -> Error {
        Error::bad_data(Reason::InvalidHeldKey, why).labelled(&self.channel.label)
    }

    pub fn serves_as(&self, key: &PublicKey, flags: Option<KeyFlags>) -> bool {
        // RSA can do both, so only the flags tell.
        let (may_sign, may_decrypt) = flags.map_or((true, true), |flags| {
            let encrypting = &flags & &Usage::Encrypt.flags();
            (flags != encrypting, !encrypting.is_empty())
        });
        let is_able = self.signs && may_sign && key.pk_algo().for_signing()
            || self.decrypts && may_decrypt && key.pk_algo().for_encryption();
        is_able && PublicHalf::of(key).as_ref() == Some(&self.half)
    }
}

#[derive(Clone)]
pub struct HeldKey {
    pub public: PublicKey,
    pub channel: KeyChannel,
}

impl HeldKey {
    /// Key services tie each key to one hash, which is the shortest that suits it.
    pub fn usual_hash(&self) -> HashAlgorithm {
        match PublicHalf::of(&self.public) {
            Some(PublicHalf::Rsa { .. } | PublicHalf::Nist(Curve::NistP256, _)) => HashAlgorithm::SHA256,
            Some(PublicHalf::Nist(Curve::NistP384, _)) => HashAlgorithm::SHA384,
            _ => HashAlgorithm::SHA512,
        }
    }

    /// The signatures that `answer` may be. ECDSA's two forms can have the same length.
    fn readings(&self, answer: &[u8]) -> Vec<mpi::Signature> {
        let ecdsa =
            |[r, s]: [UintRef; 2]| mpi::Signature::ECDSA { r: MPI::new(r.as_bytes()), s: MPI::new(s.as_bytes()) };
        let in_der = Decode::from_der(answer).ok().filter(|_| self.public.pk_algo() == PublicKeyAlgorithm::ECDSA);
        in_der.map(ecdsa).into_iter().chain([step::signature(&self.public, answer)]).collect()
    }
}

impl Signer for HeldKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> anyhow::Result<mpi::Signature> {
        let answer = self.channel.ask(KeyRequest::Sign(names::hash(hash)), digest)?;
        let good = self.readings(&answer).into_iter().find(|reading| self.public.verify(reading, hash, digest).is_ok());
        Ok(good.ok_or_else(|| {
            let predicate = "is held elsewhere, and its sign function answered with no good signature";
            let error = Problem::new(&self.public, Reason::HeldKeyFailed, predicate);
            error.into_error(Code::HardwareKeyFailure).labelled(&self.channel.label)
        })?)
    }
}

/// Sequoia drops these errors, so that every failure looks like a wrong key.
impl Decryptor for HeldKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    fn decrypt(&mut self, ciphertext: &mpi::Ciphertext, size: Option<usize>) -> anyhow::Result<SessionKey> {
        if let (mpi::PublicKey::RSA { n, .. }, mpi::Ciphertext::RSA { c }) = (self.public.mpis(), ciphertext) {
            return Ok(self.channel.ask(KeyRequest::Decrypt, &c.value_padded(n.value().len())?)?.into());
        }
        let point = Point::in_ciphertext(&self.public, ciphertext).context("the ciphertext has no sound point")?;
        // Any scalar takes a point of small order to zero.
        let is_small = matches!(point, Point::X25519(point) if x25519_dalek::x25519([1; 32], point) == [0; 32]);
        ensure!(!is_small, "the point has a small order");
        let shared = point.shared_secret(self.channel.ask(KeyRequest::Agree, point.bytes())?);
        step::unwrap(&self.public, &shared.context("the shared secret has the wrong size")?, ciphertext, size)
    }
}
