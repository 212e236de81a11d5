//! `inline-verify`

use serde::{Deserialize, Serialize};

use crate::base::literal::Literal;
use crate::base::outcome::{self, MessageLayer, Verification};
use crate::io::callback::InputsOrCallback;
use crate::io::{HoldBack, Input, Sink};
use crate::read::checker::{SignatureChecker, Window};
use crate::read::message;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InlineVerify {
    pub message: Input,
    pub certs: InputsOrCallback,
    pub window: Window,
}

/// What reading a message found, besides its data.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct MessageReport {
    /// The good signatures.
    pub verifications: Vec<Verification>,
    /// The sender's unsigned claims about the data.
    pub literal: Literal,
    /// From the outside in, with what became of each signature.
    pub layers: Vec<MessageLayer>,
}

impl InlineVerify {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<MessageReport> {
        if self.certs.is_empty() {
            return Err(Error::missing("verifying needs at least one certificate"));
        }
        let label = self.message.label.clone();
        let mut checker = SignatureChecker::new(self.certs, self.window, context)?;
        let mut held = HoldBack::new(context, sink, HoldBack::EVERYTHING);
        let content = message::read(self.message, None, &mut checker, &mut held)?;
        let verifications = outcome::require_one(&content.layers).map_err(|error| error.labelled(&label))?;
        held.release().map(|()| MessageReport { verifications, literal: content.literal, layers: content.layers })
    }
}
