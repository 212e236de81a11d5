//! Keys of a version that Sequoia cannot parse. They are never used, but a listing or a refusal says which they are.

use sequoia_openpgp::fmt::hex;
use sequoia_openpgp::types::{HashAlgorithm, KeyFlags, Timestamp};

use super::usability::Problem;
use crate::base::names;
use crate::base::time::Time;
use crate::{Code, Error, Reason};

pub struct UnreadableKey {
    pub version: u8,
    /// Empty, like `key_id`, for a version whose fingerprint is not defined.
    pub fingerprint: String,
    pub key_id: String,
    pub algorithm: String,
    pub created: Time,
    /// What its binding claims, which cannot be checked.
    pub flags: Option<KeyFlags>,
}

fn digest(algorithm: HashAlgorithm, parts: &[&[u8]]) -> Option<Vec<u8>> {
    let mut hash = algorithm.context().ok()?.for_digest();
    parts.iter().for_each(|part| hash.update(part));
    hash.into_digest().ok()
}

/// The number at the start of `bytes`, and what follows it.
fn split_mpi(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (bits, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(usize::from(u16::from_be_bytes(*bits)).div_ceil(8))
}

/// The fingerprint, the key ID and the algorithm's number.
fn identify(body: &[u8]) -> Option<(Vec<u8>, [u8; 8], u8)> {
    match *body {
        [2 | 3, _, _, _, _, _, _, algorithm, ref material @ ..] => {
            let (modulus, rest) = split_mpi(material)?;
            Some((digest(HashAlgorithm::MD5, &[modulus, split_mpi(rest)?.0])?, *modulus.last_chunk()?, algorithm))
        }
        [5, _, _, _, _, algorithm, a, b, c, d, ..] => {
            let public = body.get(..(u32::from_be_bytes([a, b, c, d]) as usize).checked_add(10)?)?;
            let fingerprint = digest(HashAlgorithm::SHA256, &[&[0x9a], &(public.len() as u32).to_be_bytes(), public])?;
            let key_id = *fingerprint.first_chunk()?;
            Some((fingerprint, key_id, algorithm))
        }
        _ => None,
    }
}

impl UnreadableKey {
    /// `None` for a key packet of version 4 or 6, which is damaged if it cannot be parsed.
    pub fn of(body: &[u8]) -> Option<Self> {
        let (&version, rest) = body.split_first().filter(|(version, _)| !matches!(version, 4 | 6))?;
        let created = rest.first_chunk().map_or(0, |bytes| u32::from_be_bytes(*bytes));
        let created = Time::from(std::time::SystemTime::from(Timestamp::from(created)));
        let (fingerprint, key_id, algorithm) = match identify(body) {
            Some((fingerprint, key_id, algorithm)) => {
                (hex::encode(fingerprint), hex::encode(key_id), names::public_key(algorithm.into()))
            }
            None => (String::new(), String::new(), "unknown".into()),
        };
        Some(Self { version, fingerprint, key_id, algorithm, created, flags: None })
    }

    /// Also true if its binding cannot be read.
    pub fn claims(&self, usage: &KeyFlags) -> bool {
        self.flags.as_ref().is_none_or(|flags| !(flags & usage).is_empty())
    }

    pub fn problem(&self) -> Problem {
        let (version, fingerprint) = (self.version, self.fingerprint.clone());
        let name = if fingerprint.is_empty() { "one key".into() } else { format!("key {fingerprint}") };
        let message = format!(
            "{name} is of version {version} (v{version}), which is not supported; one of version 4 or 6 is needed"
        );
        Problem { reason: Reason::UnsupportedVersion, message, fingerprint, switches: None }
    }

    /// The refusal of a certificate whose primary key this is. A version that no standard has may as well be damage.
    pub fn refusal(&self) -> Error {
        let code = if matches!(self.version, 2 | 3 | 5) { Code::UnsupportedAsymmetricAlgo } else { Code::BadData };
        self.problem().into_error(code)
    }
}
