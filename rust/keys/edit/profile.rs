//! The profiles of `generate-key` and `encrypt`.

use serde::Serialize;

use super::create::{KeyAlgorithm, Suite};
use crate::{Code, Error, Reason, Result};

/// A set of choices that an operation's `profile` option can name.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Profile {
    pub name: &'static str,
    pub description: &'static str,
    /// Other names for it.
    pub aliases: &'static [&'static str],
}

const fn profile(name: &'static str, description: &'static str, aliases: &'static [&'static str]) -> Profile {
    Profile { name, description, aliases }
}

/// The default comes first. No description may hold a closing parenthesis: sop-java would misread the list.
pub const GENERATE_KEY: &[(Profile, Suite)] = &[
    (
        profile(
            "draft-koch-eddsa-for-openpgp-00",
            "Version 4 Curve25519 keys, which GnuPG reads",
            &["default", "compatibility"],
        ),
        Suite::V4(KeyAlgorithm::Ed25519),
    ),
    (profile("rfc4880", "Version 4 RSA-3072 keys", &[]), Suite::V4(KeyAlgorithm::Rsa3072)),
    (profile("rfc9580", "Version 6 Ed25519 and X25519 keys", &["performance"]), Suite::V6(KeyAlgorithm::Ed25519)),
    (
        profile("rfc9980", "Version 6 post-quantum keys: ML-DSA-65 and ML-KEM-768 hybrids", &["security"]),
        Suite::PostQuantum,
    ),
];

/// With whether the profile prefers RFC 9580's formats.
pub const ENCRYPT: &[(Profile, bool)] = &[
    (profile("rfc4880", "SEIPDv1, unless every certificate asks for AEAD", &["default", "compatibility"]), false),
    (profile("rfc9580", "AEAD and Argon2, unless a certificate cannot read them", &["security", "performance"]), true),
];

pub fn choose<T: Copy>(profiles: &[(Profile, T)], name: Option<&str>) -> Result<T> {
    let name = name.unwrap_or("default");
    let found = profiles.iter().find(|(profile, _)| profile.name == name || profile.aliases.contains(&name));
    found.map(|(_, choice)| *choice).ok_or_else(|| {
        let names: Vec<_> = profiles.iter().map(|(profile, _)| profile.name).collect();
        let message = format!("there is no profile \"{name}\"; choose from {}", names.join(", "));
        Error::new(Code::UnsupportedProfile, Reason::UnknownProfile, message)
    })
}
