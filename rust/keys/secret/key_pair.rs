//! A key that is ready for work, with the guards that its damaged or hostile forms need.

use rsa::RsaPrivateKey;
use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::{Decryptor, KeyPair, Password, SessionKey, Signer, mpi};
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::key::SecretKeyMaterial;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::types::{Curve, HashAlgorithm};

use super::held::HeldKey;
use crate::framing;
use crate::io::key_channel::{KeyChannel, KeyRequest, LoadedKey};
use crate::keys::cert::key_packet::{PublicKey, SecretKey};
use crate::keys::cert::material;
use crate::keys::cert::problem::Problem;
use crate::{Code, Error, Reason, Result};

/// Where the password of an unlocked secret is.
pub enum Lock {
    None,
    Given(Password),
    /// With the host, which is asked only if something must be locked under it.
    Loaded(KeyChannel),
}

pub enum Unlocked {
    Secret(SecretKey, Lock),
    Held(HeldKey),
}

pub fn mismatch(key: &PublicKey) -> Error {
    let predicate = "has a secret that does not match its public half, or cannot be used; restore it from a backup";
    Problem::new(key, Reason::SecretMismatch, predicate).into_error(Code::BadData)
}

/// Whether the numbers of an unlocked RSA key belong together, or `None` for any other key. Some programs write `u`
/// wrongly, so nothing depends on that.
fn rsa_halves_match(key: &SecretKey) -> Option<bool> {
    let (mpi::PublicKey::RSA { e, n }, SecretKeyMaterial::Unencrypted(secret)) = (key.mpis(), key.secret()) else {
        return None;
    };
    Some(secret.map(|secret| match secret {
        mpi::SecretKeyMaterial::RSA { d, p, q, .. } => {
            RsaPrivateKey::from_components(n.into(), e.into(), d.into(), vec![p.into(), q.into()]).is_ok()
        }
        _ => false,
    }))
}

/// An RSA key is checked now, so that its fault is named, and before anything has been written.
fn key_pair(key: &SecretKey) -> Result<Box<KeyPair>> {
    match rsa_halves_match(key) {
        Some(false) => Err(mismatch(key.parts_as_public())),
        _ => Ok(Box::new(key.clone().into_keypair()?)),
    }
}

/// Whether an unlocked secret does its public half's work, found by trying.
pub fn halves_match(key: SecretKey) -> bool {
    if let Some(verdict) = rsa_halves_match(&key) {
        return verdict;
    }
    let key = Unlocked::Secret(key, Lock::None);
    if key.public().pk_algo().for_signing() {
        return key.self_checking_signer().is_ok_and(|mut signer| signer.sign(HashAlgorithm::SHA512, &[1; 64]).is_ok());
    }
    let sample = SessionKey::from(&[1; 32][..]);
    let opened = key.public().encrypt(&sample).and_then(|sealed| key.decryptor()?.decrypt(&sealed, Some(sample.len())));
    opened.is_ok_and(|opened| opened == sample)
}

impl Unlocked {
    pub fn loaded(key: &PublicKey, LoadedKey { channel, is_held, .. }: &LoadedKey) -> Result<Self> {
        let public = key.clone().take_secret().0;
        if *is_held {
            return Ok(Self::Held(HeldKey { public, channel: channel.clone() }));
        }
        match framing::parse_body(Tag::SecretKey, &channel.ask(KeyRequest::Secret)?)? {
            Packet::SecretKey(open) => {
                Ok(Self::Secret(public.add_secret(open.take_secret().1).0, Lock::Loaded(channel.clone())))
            }
            _ => Err(mismatch(key)),
        }
    }

    pub fn public(&self) -> &PublicKey {
        match self {
            Self::Secret(key, _) => key.parts_as_public(),
            Self::Held(key) => &key.public,
        }
    }

    /// The password that opened it, if it was locked.
    pub fn password(&self) -> Result<Option<Password>> {
        Ok(match self {
            Self::Secret(_, Lock::Given(password)) => Some(password.clone()),
            Self::Secret(_, Lock::Loaded(channel)) => Some(channel.ask(KeyRequest::Password)?.into()),
            _ => None,
        })
    }

    pub fn signer(&self) -> Result<KeySigner> {
        self.guarded_signer(false)
    }

    /// Verifies each signature that it makes. A revocation or a binding that is no good would go unnoticed for years.
    pub fn self_checking_signer(&self) -> Result<KeySigner> {
        self.guarded_signer(true)
    }

    fn guarded_signer(&self, verifies: bool) -> Result<KeySigner> {
        let key = match self {
            Self::Secret(key, _) => key,
            Self::Held(key) => return Ok(KeySigner::Held(Box::new(key.clone()))),
        };
        // Revoking and loading take a key of any standing.
        material::check_group(self.public()).map_err(|problem| problem.into_error(Code::KeyCannotSign))?;
        Ok(KeySigner::Secret { inner: key_pair(key)?, verifies })
    }

    pub fn decryptor(&self) -> Result<Box<dyn Decryptor>> {
        let inner: Box<dyn Decryptor + Send + Sync> = match self {
            Self::Held(key) => Box::new(key.clone()),
            Self::Secret(key, _) => key_pair(key)?,
        };
        Ok(Box::new(GuardedDecryptor(inner)))
    }
}

/// Names the key when signing fails.
pub enum KeySigner {
    Secret { inner: Box<KeyPair>, verifies: bool },
    Held(Box<HeldKey>),
}

impl KeySigner {
    /// The hash that a held key is to be asked for, unless the caller names another.
    pub fn held_hash(&self) -> Option<HashAlgorithm> {
        match self {
            Self::Held(key) => Some(key.usual_hash()),
            Self::Secret { .. } => None,
        }
    }

    /// RFC 9580 allows no digest that is shorter than the curve.
    pub fn shortest_hash(&self) -> HashAlgorithm {
        match self.public().mpis() {
            mpi::PublicKey::ECDSA { curve: Curve::NistP384, .. } => HashAlgorithm::SHA384,
            mpi::PublicKey::ECDSA { curve: Curve::NistP521, .. } | mpi::PublicKey::Ed448 { .. } => {
                HashAlgorithm::SHA512
            }
            _ => HashAlgorithm::SHA256,
        }
    }

    /// Puts a held key's hash in place of our usual one. Any other was kept on purpose.
    pub fn suit(&self, builder: SignatureBuilder) -> SignatureBuilder {
        match self.held_hash() {
            Some(hash) if builder.hash_algo() == HashAlgorithm::SHA512 => builder.set_hash_algo(hash),
            _ => builder,
        }
    }
}

impl Signer for KeySigner {
    fn public(&self) -> &PublicKey {
        match self {
            Self::Secret { inner, .. } => inner.public(),
            Self::Held(key) => &key.public,
        }
    }

    fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> anyhow::Result<mpi::Signature> {
        sop_host::pace::pause();
        let (inner, verifies) = match self {
            Self::Secret { inner, verifies } => (inner, *verifies),
            Self::Held(key) => return key.sign(hash, digest),
        };
        let signature = inner.sign(hash, digest).ok();
        let is_good = |signature: &mpi::Signature| !verifies || inner.public().verify(signature, hash, digest).is_ok();
        Ok(signature.filter(is_good).ok_or_else(|| mismatch(inner.public()))?)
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
