//! `mergeKeys`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::keyring::copies;
use crate::keys::keyring::inputs::Keyring;
use crate::keys::secret::stored::Keep;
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
        let count = keyring.groups.len();
        keyring.add(self.updates, Expect::KeysOrCertificates)?;
        // Any other key among the updates is added, so that no secret is lost.
        let wanted =
            copies::each(&keyring).enumerate().filter(|(place, copies)| *place < count || copies.has_secrets());
        let merged = wanted.map(|(_, copies)| match copies.is_key() {
            true => copies.merged(Keep::First),
            false => Err(copies.blame(Expect::Keys.but_found("a certificate, whose secret is in no input"))),
        });
        let merged = merged.collect::<Result<Vec<_>>>()?;
        let kind =
            if copies::each(&keyring).any(|copies| copies.has_secrets()) { Kind::SecretKey } else { Kind::PublicKey };
        Armor::when(self.armor, kind).write_all(&merged.concat(), sink)
    }
}
