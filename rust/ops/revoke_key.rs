//! `revoke-key`

use serde::Deserialize;

use crate::io::{Input, Sink};
use crate::keys::editor::Editor;
use crate::keys::member::{self, Member};
use crate::keys::revocation::RevocationReason;
use crate::keys::secrets::Unlocker;
use crate::supply::Supply;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RevokeKey {
    pub keys: Vec<Input>,
    pub key_passwords: Supply,
    pub reason: Option<RevocationReason>,
    pub armor: bool,
}

impl RevokeKey {
    /// Any key can be revoked, however weak or expired.
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let revoke = |member| {
            let mut editor = Editor::open(member, &mut unlocker, context)?;
            editor.revoke(None, self.reason.unwrap_or_default())?;
            editor.member.without_secrets()
        };
        let certs = Member::read_keys(self.keys, context)?.into_iter().map(revoke).collect::<Result<Vec<_>>>()?;
        member::write_all(&certs, self.armor, sink)
    }
}
