//! `merge-certs`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::edit::export;
use crate::keys::keyring::copies::{self, Copies};
use crate::keys::keyring::inputs::Keyring;
use crate::keys::secret::stored::Keep;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct MergeCerts {
    pub certs: Vec<Input>,
    pub updates: Vec<Input>,
    pub armor: bool,
}

impl MergeCerts {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        if self.updates.is_empty() {
            return Err(Error::missing("merging needs at least one certificate to take updates from"));
        }
        let mut keyring = Keyring::read(self.certs, Expect::Certificates, &context.limits)?;
        keyring.refuse_lone_revocations()?;
        let count = keyring.groups.len();
        keyring.add(self.updates, Expect::Certificates)?;
        let merge = |copies: Copies| match copies.is_key() {
            true => export::exportable(copies.read()?, context)?.to_bytes(),
            false => copies.merged(Keep::First),
        };
        let merged = copies::each(&keyring).take(count).map(merge).collect::<Result<Vec<_>>>()?;
        Armor::when(self.armor, Kind::PublicKey).write_all(&merged.concat(), sink)
    }
}
