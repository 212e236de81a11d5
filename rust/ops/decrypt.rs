//! `decrypt`

use serde::{Deserialize, Serialize};

use crate::base::outcome::MessageReport;
use crate::base::terms::Term;
use crate::decryption::finder::{Secrets, SessionKeyFinder};
use crate::io::callback::InputsOrCallback;
use crate::io::{HoldBack, Input, Sink};
use crate::read::checker::SignatureChecker;
use crate::read::message::{self, Signing};
use crate::read::validation::Window;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Decrypt {
    pub ciphertext: Input,
    pub secrets: Secrets,
    pub verify_with: InputsOrCallback,
    pub window: Window,
    pub require_signature: bool,
    pub return_session_key: bool,
    pub hold_back: Option<f64>,
}

/// What decrypting a message found, besides its data.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct DecryptReport {
    #[serde(flatten)]
    pub message: MessageReport,
    /// With `returnSessionKey`: the cipher's number, a colon and the key in hex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session_key: Option<String>,
}

impl Decrypt {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<DecryptReport> {
        if self.secrets.is_empty() {
            return Err(Error::missing("decrypting needs ").then(Term::AnySecret));
        }
        let mut finder = SessionKeyFinder::new(self.secrets, context)?;
        let mut checker = SignatureChecker::new(self.verify_with, self.window, context)?;
        let signing = if self.require_signature { Signing::Required } else { Signing::Optional };
        let mut held = HoldBack::new(context, sink, self.hold_back.map_or(HoldBack::USUAL, |bytes| bytes as u64));
        let message = message::read(self.ciphertext, Some(&mut finder), &mut checker, signing, &mut held)?;
        held.release()?;
        let session_key = message.session_key.filter(|_| self.return_session_key).map(|key| key.reveal());
        Ok(DecryptReport { session_key, message: message.report })
    }
}
