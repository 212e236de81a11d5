//! A key that is ready for work, with the guards that its damaged or hostile forms need.

use sequoia_openpgp::crypto::{Decryptor, Password, SessionKey, Signer, mpi};
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::types::{Curve, HashAlgorithm};

use super::held::HeldKey;
use super::in_module::InModule;
use super::own::{self, OwnKey, mismatch};
use crate::io::key_channel::{KeyChannel, KeyRequest, LoadedKey};
use crate::keys::cert::key_packet::{PublicKey, SecretKey};
use crate::keys::cert::material;
use crate::{Code, Result};

pub enum Unlocked {
    /// With the password that opened it, if it was locked.
    Secret(SecretKey, Option<Password>),
    /// Its handle is asked for the secret or the password only if they are needed here.
    Loaded(PublicKey, KeyChannel),
    Held(HeldKey),
}

/// An unlocked secret that does its public half's work, as trying has shown.
pub fn matched(key: &SecretKey) -> Option<InModule> {
    let (public, mut secret) = (key.parts_as_public(), InModule::of(key)?);
    let (hash, sample) = (HashAlgorithm::SHA512, SessionKey::from(&[1; 32][..]));
    let works = match secret {
        InModule::Rsa(_) => true,
        _ if public.pk_algo().for_signing() => {
            material::check_group(public).is_ok()
                && secret.sign(hash, &[1; 64]).and_then(|signature| public.verify(&signature, hash, &[1; 64])).is_ok()
        }
        _ => public.encrypt(&sample).and_then(|sealed| secret.decrypt(&sealed, Some(32))).is_ok_and(|it| it == sample),
    };
    works.then_some(secret)
}

impl Unlocked {
    pub fn loaded(key: &PublicKey, LoadedKey { channel, is_held, .. }: &LoadedKey) -> Self {
        let (public, channel) = (key.clone().take_secret().0, channel.clone());
        if *is_held { Self::Held(HeldKey { public, channel }) } else { Self::Loaded(public, channel) }
    }

    pub fn public(&self) -> &PublicKey {
        match self {
            Self::Secret(key, _) => key.parts_as_public(),
            Self::Loaded(public, _) | Self::Held(HeldKey { public, .. }) => public,
        }
    }

    /// `None` for a held key.
    pub fn secret(&self) -> Result<Option<SecretKey>> {
        match self {
            Self::Secret(key, _) => Ok(Some(key.clone())),
            Self::Loaded(public, channel) => own::fetch_secret(public, channel).map(Some),
            Self::Held(_) => Ok(None),
        }
    }

    /// The password that opened it, if it was locked.
    pub fn password(&self) -> Result<Option<Password>> {
        Ok(match self {
            Self::Secret(_, password) => password.clone(),
            Self::Loaded(_, channel) => channel.ask(KeyRequest::Password, &[])?.get(1..).map(Password::from),
            Self::Held(_) => None,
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
            Self::Secret(key, _) => OwnKey::given(key)?,
            Self::Loaded(public, channel) => OwnKey::loaded(public.clone(), channel.clone()),
            Self::Held(key) => return Ok(KeySigner::Held(Box::new(key.clone()))),
        };
        // Revoking and loading take a key of any standing.
        material::check_group(self.public()).map_err(|problem| problem.into_error(Code::KeyCannotSign))?;
        Ok(KeySigner::Secret { inner: Box::new(key.ready_to_sign()), verifies })
    }

    pub fn decryptor(&self) -> Result<Box<dyn Decryptor>> {
        let inner: Box<dyn Decryptor + Send + Sync> = match self {
            Self::Held(key) => Box::new(key.clone()),
            Self::Secret(key, _) => Box::new(OwnKey::given(key)?),
            Self::Loaded(public, channel) => Box::new(OwnKey::loaded(public.clone(), channel.clone())),
        };
        Ok(Box::new(GuardedDecryptor(inner)))
    }
}

/// Names the key when signing fails.
pub enum KeySigner {
    Secret { inner: Box<OwnKey>, verifies: bool },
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
