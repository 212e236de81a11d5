//! `change-key-password`

use sequoia_openpgp::serialize::MarshalInto;
use serde::Deserialize;

use crate::base::terms::Term;
use crate::framing;
use crate::input::password;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::component::Component;
use crate::keys::cert::key_packet::{self, SecretKey};
use crate::keys::cert::material;
use crate::keys::cert::problem::Problem;
use crate::keys::keyring::copies;
use crate::keys::secret::key_pair;
use crate::keys::secret::own::mismatch;
use crate::keys::secret::stored::{self, SecretState};
use crate::keys::secret::unlock::{self, Unlocker};
use crate::{Code, Context, Error, Reason, Result};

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
        unlocker.option = Term::OldKeyPasswords;
        let change = |mut certificate: Certificate| {
            material::check_support(certificate.primary_key())
                .map_err(|problem| certificate.refuse(Code::BadData, problem))?;
            if !certificate.packets.has_secrets() {
                return Err(certificate.blame(Error::incompatible("a key that is held elsewhere has no password")));
            }
            stored::ensure_separable(&certificate)?;
            let mut secrets = certificate.packets.secrets.clone();
            for (key, copies) in &mut secrets {
                // Stubs stay as they are.
                if stored::is_version_5_stub(key, &copies[0])
                    || stored::parse(key, &copies[0]).as_ref().and_then(SecretState::of) == Some(SecretState::Stub)
                {
                    continue;
                }
                let open = unlock_all(&certificate, key, copies, &mut unlocker)?;
                *copies = vec![unlock::lock(open, new.as_ref())?.to_vec().map_err(framing::malformed)?];
            }
            certificate.packets.secrets = secrets;
            Ok(certificate)
        };
        let keys = copies::read_keys(self.keys, context)?.into_iter().map(change).collect::<Result<Vec<_>>>()?;
        certificate::write_all(&keys, self.armor, sink)
    }
}

/// The first copy, unlocked. The others will be dropped, so it must be the right one, or else they must all be alike.
fn unlock_all(
    certificate: &Certificate,
    key: &Component,
    copies: &[Vec<u8>],
    unlocker: &mut Unlocker,
) -> Result<SecretKey> {
    let mut unlock = |copy: &[u8]| {
        let parsed = stored::parse(key, copy).ok_or_else(|| would_stay_as_it_is(certificate, key))?;
        let open = unlocker.require(certificate, &parsed, Code::KeyIsProtected)?.secret()?;
        open.ok_or_else(|| certificate.blame(Error::incompatible("a key that was loaded as held has no password")))
    };
    let first = unlock(&copies[0])?;
    if copies.len() > 1 && key_pair::matched(&first).is_none() {
        for rival in &copies[1..] {
            if unlock(rival)?.secret() != first.secret() {
                return Err(certificate.blame(mismatch(first.parts_as_public())));
            }
        }
    }
    Ok(first)
}

/// A secret that we cannot read would keep its old password, or none, while the key seemed to have the new one.
fn would_stay_as_it_is(certificate: &Certificate, key: &Component) -> Error {
    match key_packet::parse(&key.body) {
        Some(public) => certificate.refuse(Code::BadData, stored::damaged(&public)),
        None => {
            let predicate = format!(
                "is of version {}, whose secret we can neither unlock nor lock; change the password with the program that made it",
                key.key_name().version
            );
            certificate
                .refuse(Code::UnsupportedAsymmetricAlgo, Problem::about(key, Reason::UnsupportedVersion, predicate))
        }
    }
}
