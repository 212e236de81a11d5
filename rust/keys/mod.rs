//! Keys and certificates: reading them, judging them, unlocking them and changing them.

mod bundle;
mod canonical;
pub mod certificate;
pub mod choose;
pub mod create;
pub mod editor;
pub mod held;
pub mod identity;
mod index;
pub mod info;
pub mod key_pair;
pub mod keyring;
pub mod minimal;
pub mod profile;
pub mod public_half;
mod recent;
pub mod renewal;
pub mod revocation;
mod rsa;
pub mod secrets;
mod self_signatures;
pub mod subkeys;
pub mod unreadable;
pub mod usability;

use sequoia_openpgp::packet::Key;
use sequoia_openpgp::packet::key::{PublicParts, SecretParts, UnspecifiedRole};

pub type PublicKey = Key<PublicParts, UnspecifiedRole>;
pub type SecretKey = Key<SecretParts, UnspecifiedRole>;
