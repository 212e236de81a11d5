//! `generate-key`

use serde::Deserialize;

use crate::input::password;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate;
use crate::keys::cert::usage::Usage;
use crate::keys::edit::create::KeyAlgorithm;
use crate::keys::edit::editor::{self, Editor, Expiry};
use crate::keys::edit::profile;
use crate::keys::secret::key_pair::Unlocked;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct GenerateKey {
    pub user_ids: Vec<String>,
    pub profile: Option<String>,
    pub algorithm: Option<KeyAlgorithm>,
    pub key_password: Option<Input>,
    pub signing_only: bool,
    pub primary_signs: bool,
    pub expires: Option<Expiry>,
    pub armor: bool,
}

impl GenerateKey {
    /// Unless it is to sign, the primary key only certifies, so that it can be kept offline.
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let suite = profile::choose(profile::GENERATE_KEY, self.profile.as_deref())?.with_algorithm(self.algorithm)?;
        let user_ids = self.user_ids.iter().map(|text| editor::user_id(text)).collect::<Result<Vec<_>>>()?;
        let password = self.key_password.map(|input| password::for_setting(input, &context.limits)).transpose()?;
        let (expiry, created) = (self.expires.unwrap_or(Expiry::Never), context.backdated());
        created.check_range("now")?;

        let mut usages = vec![Usage::Certify];
        usages.extend((!self.primary_signs).then_some(Usage::Sign));
        usages.extend((!self.signing_only).then_some(Usage::Encrypt));
        let mut keys = suite.generate(&usages, created)?;
        let primary = Unlocked::Secret(keys.remove(0), password);
        let flags = Usage::Certify.flags().set_signing_to(self.primary_signs);
        let mut editor = Editor::create(primary, flags, expiry, context)?;
        editor.add_user_ids(&user_ids)?;
        let subkey = |(key, &usage)| (Unlocked::Secret(key, None), usage, expiry);
        editor.add_subkeys(keys.into_iter().zip(&usages[1..]).map(subkey).collect())?;
        certificate::write_all(&[editor.finish()?], self.armor, sink)
    }
}
