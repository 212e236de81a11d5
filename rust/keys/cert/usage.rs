//! What a key can be meant for.

use sequoia_openpgp::types::{KeyFlags, PublicKeyAlgorithm};

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Certify,
    Sign,
    Encrypt,
    EncryptForStorage,
    EncryptForCommunications,
}

impl Usage {
    pub fn flags(self) -> KeyFlags {
        let none = KeyFlags::empty();
        match self {
            Self::Certify => none.set_certification(),
            Self::Sign => none.set_signing(),
            Self::Encrypt => none.set_storage_encryption().set_transport_encryption(),
            Self::EncryptForStorage => none.set_storage_encryption(),
            Self::EncryptForCommunications => none.set_transport_encryption(),
        }
    }

    pub fn signs(self) -> bool {
        matches!(self, Self::Certify | Self::Sign)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Certify => "certifying",
            Self::Sign => "signing",
            Self::Encrypt => "encryption",
            Self::EncryptForStorage => "encrypting for storage",
            Self::EncryptForCommunications => "encrypting for communications",
        }
    }

    pub fn is_among(self, flags: &KeyFlags) -> bool {
        !(flags & &self.flags()).is_empty()
    }

    /// Also true of an unknown algorithm, so that an error can name it.
    pub fn could_suit(self, algorithm: PublicKeyAlgorithm) -> bool {
        if self.signs() {
            algorithm.for_signing() || !algorithm.for_encryption()
        } else {
            algorithm.for_encryption() || !algorithm.for_signing()
        }
    }
}
