//! `extract-cert`

use serde::Deserialize;

use crate::io::{Input, Sink};
use crate::keys::cert::certificate;
use crate::keys::edit::export;
use crate::keys::keyring::copies;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ExtractCert {
    pub keys: Vec<Input>,
    pub armor: bool,
}

impl ExtractCert {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let certs = copies::read_keys(self.keys, context)?.into_iter().map(|key| export::exportable(key, context));
        certificate::write_all(&certs.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}
