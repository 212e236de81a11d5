//! Keys and certificates: reading them, judging them, unlocking them and changing them.

pub mod certificate;
pub mod choose;
pub mod create;
pub mod editor;
pub mod info;
pub mod keyring;
pub mod profile;
pub mod revocation;
mod rsa;
pub mod secrets;
pub mod usability;

use sequoia_openpgp::packet::Key;
use sequoia_openpgp::packet::key::{PublicParts, SecretParts, UnspecifiedRole};

pub type PublicKey = Key<PublicParts, UnspecifiedRole>;
pub type SecretKey = Key<SecretParts, UnspecifiedRole>;
