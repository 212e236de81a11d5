//! `verify`

use serde::{Deserialize, Serialize};

use crate::base::outcome::{self, MessageLayer, Verification};
use crate::io::Input;
use crate::io::callback::InputsOrCallback;
use crate::read::checker::SignatureChecker;
use crate::read::detached::{self, Data};
use crate::read::validation::Window;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Verify {
    pub data: Input,
    pub signatures: Vec<Input>,
    pub certs: InputsOrCallback,
    pub window: Window,
}

/// What `verify` found.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct VerifyResult {
    /// The good signatures: at least one.
    pub verifications: Vec<Verification>,
    /// One layer, with what became of each signature. Another implementation of `Sop` need not give it.
    #[cfg_attr(test, ts(as = "Option<Vec<MessageLayer>>", optional))]
    pub layers: Vec<MessageLayer>,
}

impl Verify {
    pub fn run(mut self, context: &Context) -> Result<VerifyResult> {
        let (Some(first), false) = (self.signatures.first(), self.certs.is_empty()) else {
            return Err(Error::missing("verifying needs signatures and at least one certificate"));
        };
        let label = first.label.clone();
        let signatures = detached::read_signatures(self.signatures, &context.limits)?;
        let mut checker = SignatureChecker::new(self.certs, self.window, context)?;
        let signatures = detached::check(&signatures, Data::Stream(&mut self.data), &mut checker)?;
        let layers = vec![MessageLayer::Sign { level: 0, signatures }];
        let verifications = outcome::require_one(&layers).map_err(|error| error.labelled(&label))?;
        Ok(VerifyResult { verifications, layers })
    }
}
