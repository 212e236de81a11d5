//! `mergeKeys`

use serde::Deserialize;

use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::certificate;
use crate::keys::keyring::Keyring;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MergeKeys {
    pub keys: Vec<Input>,
    pub updates: Vec<Input>,
    pub armor: bool,
}

impl MergeKeys {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        if self.updates.is_empty() {
            return Err(Error::missing("merging needs at least one key, certificate or revocation in updates"));
        }
        let mut keyring = Keyring::read(self.keys, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_lone_revocations()?;
        let keys = keyring.merge_keys(self.updates)?;
        match keys.iter().find(|key| !key.is_key()) {
            Some(cert) => Err(cert.blame(Expect::Keys.but_found("a certificate, whose secret is in no input"))),
            None => certificate::write_all(&keys, self.armor, sink),
        }
    }
}
