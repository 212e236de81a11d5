//! `revoke-key`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::io::armor::Armor;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::editor::Editor;
use crate::keys::revocation::RevocationReason;
use crate::keys::secrets::Unlocker;
use crate::keys::{certificate, keyring};
use crate::{Context, Error, Result};

const LONGEST_MESSAGE: usize = 2048;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RevokeKey {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub reason: Option<RevocationReason>,
    pub message: Option<String>,
    pub standalone: bool,
    pub armor: bool,
}

impl RevokeKey {
    /// Any key can be revoked, however weak or expired.
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let message = self.message.unwrap_or_default();
        if message.len() > LONGEST_MESSAGE {
            return Err(Error::invalid_option("a revocation's message may have at most 2,048 bytes"));
        }
        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let (mut certs, mut revocations) = (Vec::new(), Vec::new());
        for key in keyring::read_keys(self.keys, context)? {
            let mut editor = Editor::open(key, &mut unlocker, context)?;
            revocations.push(editor.revoke(None, self.reason.unwrap_or_default(), &message)?);
            certs.push(editor.finish()?.exportable()?);
        }
        if !self.standalone {
            return certificate::write_all(&certs, self.armor, sink);
        }
        let comment = self.armor.then(|| ("Comment".into(), "This is a revocation certificate".into()));
        let armor = Armor::when(self.armor, Kind::PublicKey).with_headers(comment.into_iter().collect())?;
        armor.write_all(&certificate::serialize(&revocations)?, sink)
    }
}
