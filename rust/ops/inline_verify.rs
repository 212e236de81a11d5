//! `inline-verify`

use serde::Deserialize;

use crate::base::outcome::MessageReport;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::read::checker::{SignatureChecker, Window};
use crate::read::message::{self, Release};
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
        Ok(message::read(self.message, None, &mut checker, Release::OnceVerified, sink)?.report)
    }
}
