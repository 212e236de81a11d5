//! `extract-cert`

use serde::Deserialize;

use crate::io::{Input, Sink};
use crate::keys::certificate::{self, Certificate};
use crate::keys::keyring;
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
        let certs = keyring::read_keys(self.keys, context)?.into_iter().map(Certificate::exportable);
        certificate::write_all(&certs.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}
