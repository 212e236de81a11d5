//! A secret as the module's own arithmetic takes it, and as the platform does.

use anyhow::Context as _;
use rsa::{Pkcs1v15Encrypt, Pkcs1v15Sign, RsaPrivateKey};
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::crypto::{Decryptor, KeyPair, SessionKey, Signer};
use sequoia_openpgp::packet::key::SecretKeyMaterial;
use sequoia_openpgp::types::{Curve, HashAlgorithm};

use crate::framing::subpackets::number;
use crate::keys::cert::key_packet::SecretKey;

pub enum InModule {
    /// Sequoia's `KeyPair` would check all the numbers again at each step.
    Rsa(Box<RsaPrivateKey>),
    Other(Box<KeyPair>),
}

/// An algorithm's name and the numbers of its secret, each after its size in two bytes. `src/platform/pkcs8.ts` reads it.
pub struct Exported(pub Vec<u8>);

impl Exported {
    fn new(algorithm: &str, numbers: &[impl AsRef<[u8]>]) -> Self {
        let parts = [algorithm.as_bytes()].into_iter().chain(numbers.iter().map(AsRef::as_ref));
        Self(parts.flat_map(|part| [&(part.len() as u16).to_be_bytes(), part].concat()).collect())
    }

    /// The key that an RSA secret was exported from. It is not checked again.
    pub fn to_rsa(&self) -> Option<InModule> {
        let mut rest = &self.0[..];
        let mut next = || {
            let (size, after) = rest.split_at_checked(2)?;
            let part;
            (part, rest) = after.split_at_checked(number(size))?;
            Some(part)
        };
        let numbers: Vec<_> = std::iter::from_fn(&mut next).skip(1).collect();
        RsaPrivateKey::from_numbers(numbers.try_into().ok()?).ok().map(|key| InModule::Rsa(key.into()))
    }
}

impl InModule {
    /// `None` if the numbers of an RSA key do not belong together. Some programs write `u` wrongly, so nothing depends
    /// on that.
    pub fn of(key: &SecretKey) -> Option<Self> {
        let (mpi::PublicKey::RSA { e, n }, SecretKeyMaterial::Unencrypted(secret)) = (key.mpis(), key.secret()) else {
            return key.clone().into_keypair().ok().map(|pair| Self::Other(pair.into()));
        };
        secret.map(|secret| {
            let mpi::SecretKeyMaterial::RSA { d, p, q, .. } = secret else { return None };
            let key = RsaPrivateKey::from_components(n.into(), e.into(), d.into(), vec![p.into(), q.into()]);
            key.ok().map(|key| Self::Rsa(key.into()))
        })
    }

    /// `None` for a kind of key that no platform takes.
    pub fn export(&self) -> Option<Exported> {
        use mpi::{PublicKey as Public, SecretKeyMaterial as Secret};
        let pair = match self {
            Self::Rsa(key) => return key.numbers().map(|numbers| Exported::new("RSA", &numbers)),
            Self::Other(pair) => pair,
        };
        let on_nist = |name: &str, curve: &Curve, point: &MPI, scalar: &mpi::ProtectedMPI| {
            let bits =
                curve.bits().ok().filter(|_| matches!(curve, Curve::NistP256 | Curve::NistP384 | Curve::NistP521))?;
            Some(Exported::new(&format!("{name} P-{bits}"), &[&scalar.value_padded(bits.div_ceil(8)), point.value()]))
        };
        pair.secret().map(|secret| match (pair.public().mpis(), secret) {
            (_, Secret::Ed25519 { x }) => Some(Exported::new("Ed25519", &[x])),
            (_, Secret::X25519 { x }) => Some(Exported::new("X25519", &[x])),
            (Public::EdDSA { curve: Curve::Ed25519, .. }, Secret::EdDSA { scalar }) => {
                Some(Exported::new("Ed25519", &[scalar.value_padded(32)]))
            }
            // This older form has its bytes in reverse.
            (Public::ECDH { curve: Curve::Cv25519, .. }, Secret::ECDH { scalar }) => {
                let mut native = scalar.value_padded(32);
                native.reverse();
                Some(Exported::new("X25519", &[native]))
            }
            (Public::ECDSA { curve, q }, Secret::ECDSA { scalar }) => on_nist("ECDSA", curve, q, scalar),
            (Public::ECDH { curve, q, .. }, Secret::ECDH { scalar }) => on_nist("ECDH", curve, q, scalar),
            _ => None,
        })
    }

    pub fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> anyhow::Result<mpi::Signature> {
        let key = match self {
            Self::Rsa(key) => key,
            Self::Other(pair) => return pair.sign(hash, digest),
        };
        // Sequoia gives the start of a DigestInfo, whose sixth byte is the size of the identifier that follows it.
        let oid = hash.oid()?.get(5..).and_then(|rest| rest.get(1..=usize::from(*rest.first()?)));
        let padding = Pkcs1v15Sign::with_oid(oid.context("the hash has no identifier")?, hash.digest_size()?);
        Ok(mpi::Signature::RSA { s: MPI::new(&key.sign(padding, digest)?) })
    }

    pub fn decrypt(&mut self, ciphertext: &mpi::Ciphertext, size: Option<usize>) -> anyhow::Result<SessionKey> {
        match (self, ciphertext) {
            (Self::Rsa(key), mpi::Ciphertext::RSA { c }) => Ok(key.decrypt(Pkcs1v15Encrypt, c.value())?.into()),
            (Self::Rsa(_), _) => anyhow::bail!("the ciphertext is for another kind of key"),
            (Self::Other(pair), _) => pair.decrypt(ciphertext, size),
        }
    }
}
