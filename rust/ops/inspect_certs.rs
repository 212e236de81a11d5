//! `inspectCerts`

use serde::Deserialize;

use crate::base::time::Time;
use crate::input::Expect;
use crate::io::Input;
use crate::keys::info::CertInfo;
use crate::keys::keyring::Keyring;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InspectCerts {
    pub certs: Vec<Input>,
    pub at: Option<Time>,
}

impl InspectCerts {
    pub fn run(self, context: &Context) -> Result<Vec<CertInfo>> {
        let at = self.at.unwrap_or_else(|| context.now());
        let keyring = Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_lone_revocations()?;
        keyring.list().map(|listed| Ok(CertInfo::of(&listed?, &context.policy, at))).collect()
    }
}
