//! `revoke-key`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate;
use crate::keys::cert::history::History;
use crate::keys::cert::revocation::RevocationReason;
use crate::keys::edit::editor::Editor;
use crate::keys::edit::export;
use crate::keys::keyring::copies;
use crate::keys::secret::unlock::Unlocker;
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
        let (mut keys, mut revocations) = (Vec::new(), Vec::new());
        for key in copies::read_keys(self.keys, context)? {
            let primary = History::primary(&key).component().clone();
            let mut editor = Editor::open(key, &mut unlocker, context)?;
            revocations.extend(editor.revoke(&[(primary, self.reason.unwrap_or_default())], &message)?);
            keys.push(editor.finish()?);
        }
        if !self.standalone {
            let certs = keys.into_iter().map(|key| export::exportable(key, context)).collect::<Result<Vec<_>>>()?;
            return certificate::write_all(&certs, self.armor, sink);
        }
        let comment = self.armor.then(|| ("Comment".into(), "This is a revocation certificate".into()));
        let armor = Armor::when(self.armor, Kind::PublicKey).with_headers(comment.into_iter().collect())?;
        armor.write_all(&certificate::serialize(&revocations)?, sink)
    }
}
