//! `revoke-key`

use serde::Deserialize;

use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::certificate;
use crate::keys::editor::Editor;
use crate::keys::keyring;
use crate::keys::revocation::RevocationReason;
use crate::keys::secrets::Unlocker;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RevokeKey {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub reason: Option<RevocationReason>,
    pub armor: bool,
}

impl RevokeKey {
    /// Any key can be revoked, however weak or expired.
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let revoke = |certificate| {
            let mut editor = Editor::open(certificate, &mut unlocker, context)?;
            editor.revoke(None, self.reason.unwrap_or_default())?;
            editor.finish()?.exportable()
        };
        let certs = keyring::read_keys(self.keys, context)?.into_iter().map(revoke).collect::<Result<Vec<_>>>()?;
        certificate::write_all(&certs, self.armor, sink)
    }
}
