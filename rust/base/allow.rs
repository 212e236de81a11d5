//! The switches that let in weak or irregular input.

use serde::{Deserialize, Serialize};

/// Lets one kind of weak or irregular input in, for one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Allow {
    /// SHA-1 on a certificate's own binding signatures; never on data.
    Sha1SelfSignatures,
    /// A key that states no usage.
    MissingKeyFlags,
    /// A message that was encrypted to a key not meant for encryption.
    DecryptWithSigningKey,
    /// Reading 3DES, CAST5, IDEA and Blowfish.
    LegacyCiphers,
    /// RSA under 2047 bits, and DSA under 2048.
    WeakKeys,
    /// A signature that is older than every self-signature of its key.
    RenewedKeys,
    /// SHA-1 on data, with collision detection.
    Sha1Signatures,
    /// What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later.
    LapsedKeys,
}

impl Allow {
    /// Whether it lets in all that `other` does.
    pub fn covers(self, other: Self) -> bool {
        self == other || (self, other) == (Self::LapsedKeys, Self::RenewedKeys)
    }
}
