//! What a key packet of any version says by itself. No secret is parsed here: Sequoia would at once encrypt it in
//! memory, which costs as much as a signature.

use sequoia_openpgp::KeyID;
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::fmt::hex;
use sequoia_openpgp::packet::key::{PublicParts, SecretParts, UnspecifiedParts, UnspecifiedRole};
use sequoia_openpgp::packet::{Key, Tag};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{HashAlgorithm, PublicKeyAlgorithm};

use crate::base::time::Time;
use crate::framing::hazards;
use crate::framing::subpackets::number;

pub type PublicKey = Key<PublicParts, UnspecifiedRole>;
pub type SecretKey = Key<SecretParts, UnspecifiedRole>;

pub fn is_primary(tag: Tag) -> bool {
    matches!(tag, Tag::PublicKey | Tag::SecretKey)
}

pub fn is_subkey(tag: Tag) -> bool {
    matches!(tag, Tag::PublicSubkey | Tag::SecretSubkey)
}

pub fn is_secret(tag: Tag) -> bool {
    matches!(tag, Tag::SecretKey | Tag::SecretSubkey)
}

/// The number at the start of `bytes`, and what follows it.
pub fn split_mpi(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (bits, rest) = bytes.split_at_checked(2)?;
    rest.split_at_checked(number(bits).div_ceil(8))
}

/// The public start of a key packet. Whatever follows it in a public packet is no secret of that key's, and is cut off
/// too. `None` for a secret packet in which there is no telling where the secret begins.
pub fn public_part(tag: Tag, body: &[u8]) -> Option<&[u8]> {
    let size = match body {
        [5 | 6, ..] => body.get(6..10).and_then(|count| number(count).checked_add(10)),
        [4, _, _, _, _, algorithm, rest @ ..] => match mpi::PublicKey::parse((*algorithm).into(), rest) {
            Ok(mpi::PublicKey::Unknown { .. }) | Err(_) => None,
            Ok(material) => Some(6 + material.serialized_len()),
        },
        _ => None,
    };
    size.and_then(|size| body.get(..size)).or((!is_secret(tag)).then_some(body))
}

/// `None` if Sequoia cannot read it, as for any version but 4 and 6.
pub fn parse(public: &[u8]) -> Option<PublicKey> {
    let is_safe = hazards::objection_to(Tag::PublicKey, public).is_none();
    let key = Key::<UnspecifiedParts, UnspecifiedRole>::from_bytes(is_safe.then_some(public)?).ok()?;
    Some(key.parts_into_public().take_secret().0)
}

/// How a key is known, whether or not it can be used.
#[derive(Clone)]
pub struct KeyName {
    pub version: u8,
    pub created: Time,
    pub algorithm: Option<PublicKeyAlgorithm>,
    /// Empty where no standard defines one, or the public part cannot be told from the secret.
    pub fingerprint: String,
    pub key_id: Option<KeyID>,
}

impl KeyName {
    pub fn of(tag: Tag, body: &[u8]) -> Self {
        let version = body.first().copied().unwrap_or_default();
        let created = Time { seconds: body.get(1..5).map_or(0, |seconds| number(seconds) as u32).into() };
        let algorithm = match version {
            2 | 3 => body.get(7),
            4..=6 => body.get(5),
            _ => None,
        };
        let (fingerprint, key_id) = identify(version, tag, body).unzip();
        let fingerprint = fingerprint.map_or(String::new(), hex::encode);
        Self { version, created, algorithm: algorithm.map(|&number| number.into()), fingerprint, key_id }
    }
}

/// The fingerprint and the key ID (RFC 9580, section 5.5.4, and LibrePGP for version 5).
fn identify(version: u8, tag: Tag, body: &[u8]) -> Option<(Vec<u8>, KeyID)> {
    let digest = |algorithm: HashAlgorithm, parts: &[&[u8]]| {
        let mut hash = algorithm.context().ok()?.for_digest();
        parts.iter().for_each(|part| hash.update(part));
        hash.into_digest().ok()
    };
    if let 2 | 3 = version {
        let (modulus, rest) = split_mpi(body.get(8..)?)?;
        return Some((
            digest(HashAlgorithm::MD5, &[modulus, split_mpi(rest)?.0])?,
            (*modulus.last_chunk::<8>()?).into(),
        ));
    }
    let public = public_part(tag, body).filter(|_| matches!(version, 4..=6))?;
    let algorithm = if version == 4 { HashAlgorithm::SHA1 } else { HashAlgorithm::SHA256 };
    let fingerprint = digest(algorithm, &[&hash_header(version, public)?, public])?;
    let key_id = if version == 4 { fingerprint.last_chunk::<8>() } else { fingerprint.first_chunk() };
    let key_id = KeyID::from(*key_id?);
    Some((fingerprint, key_id))
}

/// What goes into a hash before a key's public part.
pub fn hash_header(version: u8, public: &[u8]) -> Option<Vec<u8>> {
    let size = u32::try_from(public.len()).ok()?;
    Some(match version {
        6 => [&[0x9b][..], &size.to_be_bytes()].concat(),
        5 => [&[0x9a][..], &size.to_be_bytes()].concat(),
        _ => [&[0x99][..], &u16::try_from(size).ok()?.to_be_bytes()].concat(),
    })
}
