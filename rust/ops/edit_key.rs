//! `edit-key`

use std::collections::HashMap;

use sequoia_openpgp::KeyHandle;
use serde::Deserialize;

use crate::base::terms::Term;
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
#[derive(Clone, Copy, Deserialize, clap::ValueEnum)]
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
        let subkeys = self.subkeys_to_revoke(&keys)?;
        let edit = |(key, subkeys): (_, Vec<_>)| self.edit(key, &subkeys, &mut unlocker, context);
        certificate::write_all(&keys.into_iter().zip(subkeys).map(edit).collect::<Result<Vec<_>>>()?, self.armor, sink)
    }

    /// For each key, those of its subkeys that are named.
    fn subkeys_to_revoke(&self, keys: &[Certificate]) -> Result<Vec<Vec<(Component, RevocationReason)>>> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (place, key) in keys.iter().enumerate().filter(|_| !self.revoke_subkeys.is_empty()) {
            for subkey in History::keys(key).skip(1).map(|subkey| subkey.component()) {
                let name = subkey.key_name();
                for name in name.key_id.map(|key_id| key_id.to_hex()).into_iter().chain([name.fingerprint]) {
                    by_name.entry(name).or_default().push((place, subkey));
                }
            }
        }
        let mut named = vec![Vec::new(); keys.len()];
        for RevokeSubkey { fingerprint, reason } in &self.revoke_subkeys {
            let Some(found) = fingerprint.parse::<KeyHandle>().ok().and_then(|name| by_name.get(&name.to_hex())) else {
                let message = format!("no key has the subkey {fingerprint} that is to be revoked");
                return Err(Error::bad_data(Reason::SubkeyNotFound, message).then(Term::InspectListsThem));
            };
            for &(place, subkey) in found {
                named[place].push((subkey.clone(), reason.unwrap_or(RevocationReason::Retired)));
            }
        }
        Ok(named)
    }

    fn edit(
        &self,
        key: Certificate,
        subkeys: &[(Component, RevocationReason)],
        unlocker: &mut Unlocker,
        context: &Context,
    ) -> Result<Certificate> {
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
        let present = History::by_component(editor.certificate());
        let revoked: Vec<_> = self.revoke_user_ids.iter().map(|text| Component::user_id(text)).collect();
        for (text, user_id) in self.revoke_user_ids.iter().zip(&revoked) {
            require_user_id(&editor, text, present.contains_key(user_id))?;
        }
        editor.revoke_user_ids(&revoked)?;
        if let Some(text) = &self.primary_user_id {
            let user_id = Component::user_id(text);
            require_user_id(&editor, text, editor.has_user_id(&user_id))?;
            editor.renew(Some(&user_id), &Ok)?;
        }
        editor.keep_expiry(old_expiry)?;
        editor.revoke(subkeys, "")?;
        if let Some(expiry) = self.expires {
            editor.set_expiry(expiry)?;
        }
        let wanted = |AddSubkey { usage, expires }: &AddSubkey| {
            (if matches!(usage, SubkeyUsage::Sign) { Usage::Sign } else { Usage::Encrypt }, *expires)
        };
        editor.generate_subkeys(&self.add_subkeys.iter().map(wanted).collect::<Vec<_>>())?;
        editor.finish()
    }
}

fn require_user_id(editor: &Editor, user_id: &str, is_there: bool) -> Result<()> {
    if is_there {
        return Ok(());
    }
    let message = format!("the key has no User ID \"{user_id}\" that is in force");
    let error = Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, message).then(Term::InspectListsThem);
    Err(editor.certificate().blame(error))
}
