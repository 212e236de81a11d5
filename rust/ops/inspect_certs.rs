//! `inspectCerts`

use serde::Deserialize;

use crate::base::time::Time;
use crate::input::Expect;
use crate::io::Input;
use crate::keys::keyring::info::{self, CertInfo};
use crate::keys::keyring::inputs::Keyring;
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
        let keyring = Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_lone_revocations()?;
        let listed = info::list(&keyring, context, self.at.unwrap_or_else(|| context.now()))?;
        Ok(listed.into_iter().map(|(info, _)| info).collect())
    }

    /// With the inputs that hold each certificate. A revocation of none of them is passed over.
    pub fn run_with_labels(self, context: &Context) -> Result<Vec<(CertInfo, Vec<String>)>> {
        let keyring = Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?;
        info::list(&keyring, context, self.at.unwrap_or_else(|| context.now()))
    }
}
