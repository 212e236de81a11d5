//! `merge-certs`

use serde::Deserialize;

use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::certificate;
use crate::keys::keyring::{self, Keyring};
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
        let merged =
            keyring::read_certs(self.certs, context)?.into_iter().map(|certificate| updates.update(certificate));
        certificate::write_all(&merged.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}
