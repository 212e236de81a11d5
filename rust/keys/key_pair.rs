//! An unlocked secret key at work, with the guards that its damaged or hostile forms need.

use sequoia_openpgp::crypto::{Decryptor, Password, SessionKey, Signer, mpi};
use sequoia_openpgp::types::HashAlgorithm;

use super::rsa::RsaKey;
use super::usability::Problem;
use super::{PublicKey, SecretKey};
use crate::{Code, Error, Reason, Result};

pub type BoxedSigner = Box<dyn Signer + Send + Sync>;

pub struct Unlocked {
    pub key: SecretKey,
    /// The password that opened it, if it was locked.
    pub password: Option<Password>,
}

fn mismatch(key: &PublicKey) -> Error {
    let predicate = "has a secret that does not match its public half, or cannot be used; restore it from a backup";
    Problem::new(key, Reason::SecretMismatch, predicate).into_error(Code::BadData)
}

impl Unlocked {
    /// `None` unless it is an RSA key.
    fn rsa(&self) -> Result<Option<RsaKey>> {
        match RsaKey::of(&self.key) {
            // OpenSSL would sign with it, and the signature would be worthless.
            Some(rsa) if !rsa.halves_match() => Err(mismatch(self.key.parts_as_public())),
            rsa => Ok(rsa),
        }
    }

    pub fn signer(&self) -> Result<BoxedSigner> {
        self.guarded_signer(false)
    }

    /// Verifies each signature that it makes. A revocation or a binding that is no good would go unnoticed for years.
    pub fn self_checking_signer(&self) -> Result<BoxedSigner> {
        self.guarded_signer(true)
    }

    fn guarded_signer(&self, verifies: bool) -> Result<BoxedSigner> {
        // Under 8 bits, the search for a nonce never ends.
        if matches!(self.key.mpis(), mpi::PublicKey::DSA { q, .. } if q.bits() < 160) {
            let problem =
                Problem::new(self.key.parts_as_public(), Reason::WeakKey, "is a DSA key with too small a group");
            return Err(problem.into_error(Code::KeyCannotSign));
        }
        let inner: BoxedSigner = match self.rsa()? {
            Some(rsa) => Box::new(rsa),
            None => Box::new(self.key.clone().into_keypair()?),
        };
        Ok(Box::new(GuardedSigner { inner, verifies }))
    }

    pub fn decryptor(&self) -> Result<Box<dyn Decryptor>> {
        let inner: Box<dyn Decryptor + Send + Sync> = match self.rsa()? {
            Some(rsa) => Box::new(rsa),
            None => Box::new(self.key.clone().into_keypair()?),
        };
        Ok(Box::new(GuardedDecryptor(inner)))
    }
}

/// Names the key when signing fails, which only a damaged secret can cause.
struct GuardedSigner {
    inner: BoxedSigner,
    verifies: bool,
}

impl Signer for GuardedSigner {
    fn public(&self) -> &PublicKey {
        self.inner.public()
    }

    fn acceptable_hashes(&self) -> &[HashAlgorithm] {
        self.inner.acceptable_hashes()
    }

    fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> anyhow::Result<mpi::Signature> {
        let signature = self.inner.sign(hash, digest).ok();
        let is_good =
            |signature: &mpi::Signature| !self.verifies || self.public().verify(signature, hash, digest).is_ok();
        Ok(signature.filter(is_good).ok_or_else(|| mismatch(self.public()))?)
    }
}

/// Sequoia panics if what a recipient's packet decrypts to is too short for a cipher's number and a checksum. Anyone
/// with the certificate can send such a packet.
struct GuardedDecryptor(Box<dyn Decryptor + Send + Sync>);

impl Decryptor for GuardedDecryptor {
    fn public(&self) -> &PublicKey {
        self.0.public()
    }

    fn decrypt(&mut self, ciphertext: &mpi::Ciphertext, size: Option<usize>) -> anyhow::Result<SessionKey> {
        let plaintext = self.0.decrypt(ciphertext, size)?;
        anyhow::ensure!(plaintext.len() >= 3, "too short for a session key");
        Ok(plaintext)
    }
}
