//! `editKey`

use sequoia_openpgp::KeyHandle;
use serde::Deserialize;

use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::component::Component;
use crate::keys::cert::fit::primary_standing;
use crate::keys::cert::history::History;
use crate::keys::cert::revocation::RevocationReason;
use crate::keys::cert::standing::Purpose;
use crate::keys::cert::usage::Usage;
use crate::keys::edit::editor::{self, Editor, Expiry};
use crate::keys::keyring::copies;
use crate::keys::secret::unlock::Unlocker;
use crate::{Code, Context, Error, Reason, Result};

/// What a new subkey is for.
#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum SubkeyUsage {
    Sign,
    Encrypt,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct AddSubkey {
    pub usage: SubkeyUsage,
    pub expires: Option<Expiry>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct RevokeSubkey {
    pub fingerprint: String,
    pub reason: Option<RevocationReason>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct EditKey {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub expires: Option<Expiry>,
    pub add_user_ids: Vec<String>,
    pub revoke_user_ids: Vec<String>,
    pub primary_user_id: Option<String>,
    pub add_subkeys: Vec<AddSubkey>,
    pub revoke_subkeys: Vec<RevokeSubkey>,
    pub armor: bool,
}

impl EditKey {
    /// Every edit applies to every key, except that a subkey is revoked in the key that has it.
    pub fn run(mut self, context: &Context, sink: &mut Sink) -> Result<()> {
        let keys = copies::read_keys(std::mem::take(&mut self.keys), context)?;
        let mut unlocker = Unlocker::new(std::mem::take(&mut self.key_passwords), context)?;
        if let Some(unknown) =
            self.revoke_subkeys.iter().find(|named| keys.iter().all(|key| named.find_in(key).is_none()))
        {
            let message =
                format!("revokeSubkeys: no key has the subkey {}; inspectCerts lists them", unknown.fingerprint);
            return Err(Error::bad_data(Reason::SubkeyNotFound, message));
        }
        let edited = keys.into_iter().map(|key| self.edit(key, &mut unlocker, context)).collect::<Result<Vec<_>>>()?;
        certificate::write_all(&edited, self.armor, sink)
    }

    fn edit(&self, key: Certificate, unlocker: &mut Unlocker, context: &Context) -> Result<Certificate> {
        let subkeys: Vec<_> =
            self.revoke_subkeys.iter().filter_map(|named| Some((named.find_in(&key)?, named.reason))).collect();
        let changes_user_ids =
            !self.add_user_ids.is_empty() || !self.revoke_user_ids.is_empty() || self.primary_user_id.is_some();
        if !changes_user_ids && self.expires.is_none() && self.add_subkeys.is_empty() && subkeys.is_empty() {
            return Ok(key);
        }
        // A new self-signature would undo a soft revocation.
        let problem = primary_standing(&key, Purpose::Any, &context.policy, context.now()).problem;
        if let Some(problem) = problem.filter(|problem| problem.reason != Reason::KeyExpired) {
            return Err(key.refuse(Code::PrimaryKeyBad, problem));
        }

        let mut editor = Editor::open(key, unlocker, context)?;
        let old_expiry = Expiry::of(&editor.primary()?);
        editor
            .add_user_ids(&self.add_user_ids.iter().map(|text| editor::user_id(text)).collect::<Result<Vec<_>>>()?)?;
        for text in &self.revoke_user_ids {
            let user_id = Component::user_id(text);
            require_user_id(&editor, text, History::of(editor.certificate(), &user_id).is_some())?;
            editor.revoke_user_id(&user_id)?;
        }
        if let Some(text) = &self.primary_user_id {
            let user_id = Component::user_id(text);
            require_user_id(&editor, text, editor.has_user_id(&user_id))?;
            editor.renew(Some(&user_id), &Ok)?;
        }
        editor.keep_expiry(old_expiry)?;
        for (subkey, reason) in subkeys {
            editor.revoke(Some(&subkey), reason.unwrap_or(RevocationReason::Retired), "")?;
        }
        if let Some(expiry) = self.expires {
            editor.set_expiry(expiry)?;
        }
        for AddSubkey { usage, expires } in &self.add_subkeys {
            let usage = if matches!(usage, SubkeyUsage::Sign) { Usage::Sign } else { Usage::Encrypt };
            editor.generate_subkey(usage, expires.unwrap_or(Expiry::of(&editor.primary()?)))?;
        }
        editor.finish()
    }
}

impl RevokeSubkey {
    fn find_in(&self, key: &Certificate) -> Option<Component> {
        let wanted = self.fingerprint.parse::<KeyHandle>().ok()?.to_hex();
        let is_named = |subkey: &&Component| {
            let name = subkey.key_name();
            name.fingerprint == wanted || name.key_id.is_some_and(|key_id| key_id.to_hex() == wanted)
        };
        History::keys(key).skip(1).map(|subkey| subkey.component()).find(is_named).cloned()
    }
}

fn require_user_id(editor: &Editor, user_id: &str, is_there: bool) -> Result<()> {
    if is_there {
        return Ok(());
    }
    let message = format!("the key has no User ID \"{user_id}\" that is in force; inspectCerts lists them");
    Err(editor.certificate().blame(Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, message)))
}
