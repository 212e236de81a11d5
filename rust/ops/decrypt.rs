//! `decrypt`

use serde::{Deserialize, Serialize};

use crate::base::dialect::either;
use crate::base::outcome::MessageReport;
use crate::decryption::finder::{Secrets, SessionKeyFinder};
use crate::io::callback::InputsOrCallback;
use crate::io::{HoldBack, Input, Sink};
use crate::read::checker::{SignatureChecker, Window};
use crate::read::message::{self, Release};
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
            return Err(Error::missing(either(
                "decrypting needs keys, passwords or sessionKeys",
                "decrypting needs a key's file, or the message's own password in --with-password, or --with-session-key",
            )));
        }
        let mut finder = SessionKeyFinder::new(self.secrets, context)?;
        let mut checker = SignatureChecker::new(self.verify_with, self.window, context)?;
        let (release, keep) = match self.require_signature {
            true => (Release::OnceVerified, 0),
            false => (Release::AsRead, self.hold_back.map_or(HoldBack::USUAL, |bytes| bytes as u64)),
        };
        let mut held = HoldBack::new(context, sink, keep);
        let message = message::read(self.ciphertext, Some(&mut finder), &mut checker, release, &mut held)?;
        held.release()?;
        let session_key = message.session_key.filter(|_| self.return_session_key).map(|key| key.reveal());
        Ok(DecryptReport { session_key, message: message.report })
    }
}
