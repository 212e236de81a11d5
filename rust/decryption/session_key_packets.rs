//! The packets before an encrypted container, which say who can open it.

use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::{self, Password, S2K};
use sequoia_openpgp::packet::{PKESK, SKESK, Tag};
use sequoia_openpgp::types::{HashAlgorithm, SymmetricAlgorithm};

use super::librepgp::Skesk5;
use crate::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::policy::CallPolicy;
use crate::framing;

/// The key ID by which a recipient that the message does not name is known.
pub const HIDDEN_RECIPIENT: &str = "0000000000000000";

/// A session key under a password.
pub enum PasswordSlot {
    Standard(SKESK),
    Librepgp(Skesk5),
}

/// A session key that may be the right one. Newer packets leave the cipher to the container.
pub type Candidate = (Option<SymmetricAlgorithm>, crypto::SessionKey);

impl PasswordSlot {
    pub fn of(packet: &Packet) -> Option<Self> {
        match packet {
            Packet::SKESK(skesk) => Some(Self::Standard(skesk.clone())),
            Packet::Unknown(unknown) if unknown.tag() == Tag::SKESK => {
                Skesk5::parse(unknown.body()).map(Self::Librepgp)
            }
            _ => None,
        }
    }

    /// The packet's version, its cipher and its key derivation.
    pub fn facts(&self) -> Option<(u8, SymmetricAlgorithm, &S2K)> {
        match self {
            Self::Standard(SKESK::V4(slot)) => Some((4, slot.symmetric_algo(), slot.s2k())),
            Self::Standard(SKESK::V6(slot)) => Some((6, slot.symmetric_algo(), slot.s2k())),
            Self::Standard(_) => None,
            Self::Librepgp(slot) => Some((5, slot.cipher, &slot.s2k)),
        }
    }

    pub fn open(&self, password: &Password, policy: &CallPolicy) -> anyhow::Result<Candidate> {
        sha1collisiondetection::on_secret_input(|| match self {
            Self::Standard(slot) => slot.decrypt_with_policy(password, policy),
            Self::Librepgp(slot) => Ok((None, slot.open(password, policy)?)),
        })
    }
}

#[derive(Default)]
pub struct SessionKeyPackets {
    pub recipients: Vec<PKESK>,
    pub passwords: Vec<PasswordSlot>,
    /// The packets' bytes, those that we cannot use included.
    bytes: Vec<u8>,
    count: u64,
}

impl SessionKeyPackets {
    pub fn add(&mut self, bytes: &[u8], limits: &Limits) -> Result<()> {
        let packet = framing::parse(bytes)?;
        self.count += 1;
        limits.check(Limit::Recipients, self.count)?;
        limits.check(Limit::Memory, 3 * (self.bytes.len() + bytes.len()) as u64)?;
        self.bytes.extend_from_slice(bytes);
        self.passwords.extend(PasswordSlot::of(&packet));
        if let Packet::PKESK(recipient) = packet {
            self.recipients.push(recipient);
        }
        Ok(())
    }

    /// Key IDs or fingerprints, with zeros for a hidden recipient.
    pub fn recipient_names(&self) -> Vec<String> {
        let name = |to: &PKESK| to.recipient().map_or(HIDDEN_RECIPIENT.into(), |handle| handle.to_hex());
        self.recipients.iter().map(name).collect()
    }

    pub fn digest(&self) -> Result<String> {
        let mut hash = HashAlgorithm::SHA256.context()?.for_digest();
        hash.update(&self.bytes);
        Ok(sequoia_openpgp::fmt::hex::encode(hash.into_digest()?))
    }
}
