//! `inline-verify`

use serde::Deserialize;

use crate::base::outcome::MessageReport;
use crate::io::callback::InputsOrCallback;
use crate::io::{HoldBack, Input, Sink};
use crate::read::checker::SignatureChecker;
use crate::read::message::{self, Signing};
use crate::read::validation::Window;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InlineVerify {
    pub message: Input,
    pub certs: InputsOrCallback,
    pub window: Window,
}

impl InlineVerify {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<MessageReport> {
        if self.certs.is_empty() {
            return Err(Error::missing("verifying needs at least one certificate"));
        }
        let mut checker = SignatureChecker::new(self.certs, self.window, context)?;
        let mut held = HoldBack::new(context, sink, 0);
        let message = message::read(self.message, None, &mut checker, Signing::Required, &mut held)?;
        held.release().map(|()| message.report)
    }
}
