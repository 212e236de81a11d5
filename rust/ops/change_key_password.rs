//! `change-key-password`

use serde::Deserialize;

use crate::base::dialect::either;
use crate::input::password;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::certificate::{self, Certificate};
use crate::keys::key_pair::Unlocked;
use crate::keys::keyring;
use crate::keys::secrets::{self, SecretState, Unlocker};
use crate::{Code, Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ChangeKeyPassword {
    pub keys: Vec<Input>,
    pub old_key_passwords: InputsOrCallback,
    pub new_key_password: Option<Input>,
    pub armor: bool,
}

impl ChangeKeyPassword {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let new = self.new_key_password.map(|input| password::for_setting(input, &context.limits)).transpose()?;
        let mut unlocker = Unlocker::new(self.old_key_passwords, context)?;
        unlocker.option = either("oldKeyPasswords", "a file, named with --old-key-password");
        let change = |mut certificate: Certificate| {
            certificate.ensure_understood()?;
            if !certificate.has_secrets() {
                return Err(certificate.blame(Error::incompatible("a key that is held elsewhere has no password")));
            }
            let keys = certificate.cert.keys().filter_map(|key| certificate.with_its_secret(key.key()).ok());
            // Stubs stay as they are.
            for key in keys.filter(SecretState::is_at_hand).collect::<Vec<_>>() {
                let Unlocked::Secret(open, _) = unlocker.require(&certificate, &key, Code::KeyIsProtected)? else {
                    return Err(certificate.blame(Error::incompatible("a key that was loaded as held has no password")));
                };
                certificate.replace_secret(&secrets::lock(open, new.as_ref())?)?;
            }
            Ok(certificate)
        };
        let keys = keyring::read_keys(self.keys, context)?.into_iter().map(change).collect::<Result<Vec<_>>>()?;
        certificate::write_all(&keys, self.armor, sink)
    }
}
