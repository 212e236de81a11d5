//! `merge-certs`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::input::Expect;
use crate::io::armor::Armor;
use crate::io::{Input, Sink};
use crate::keys::keyring::{Keyring, Listed};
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
        let updates = Keyring::read(self.updates, Expect::Certificates, &context.limits)?;
        let certs = Keyring::read(self.certs, Expect::Certificates, &context.limits)?;
        certs.refuse_lone_revocations()?;
        let merge = |listed| match listed {
            Listed::Certificate(certificate) => updates.update(*certificate)?.packets(),
            Listed::Unreadable { packets, .. } => Ok(packets.to_vec()),
        };
        let merged = certs.list().map(|listed| merge(listed?)).collect::<Result<Vec<_>>>()?;
        Armor::when(self.armor, Kind::PublicKey).write_all(&merged.concat(), sink)
    }
}
