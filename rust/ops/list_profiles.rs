//! `list-profiles`

use crate::keys::edit::profile::{self, Profile};
use crate::{Code, Error, Reason, Result};

pub fn list_profiles(operation: &str) -> Result<Vec<Profile>> {
    match operation {
        "generate-key" => Ok(profile::GENERATE_KEY.iter().map(|(profile, _)| profile.clone()).collect()),
        "encrypt" => Ok(profile::ENCRYPT.iter().map(|(profile, _)| profile.clone()).collect()),
        other => {
            let message = format!("\"{other}\" has no profiles; only generate-key and encrypt do");
            Err(Error::new(Code::UnsupportedProfile, Reason::UnknownProfile, message))
        }
    }
}
