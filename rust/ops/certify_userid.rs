//! `certify-userid`

use std::time::SystemTime;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::UserID;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::types::SignatureType;
use serde::Deserialize;

use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::certificate::{self, Certificate};
use crate::keys::editor::{self, Editor};
use crate::keys::keyring;
use crate::keys::secrets::Unlocker;
use crate::keys::{renewal, usability};
use crate::{Code, Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct CertifyUserId {
    pub certs: Vec<Input>,
    pub keys: Vec<Input>,
    pub user_ids: Vec<String>,
    pub key_passwords: InputsOrCallback,
    pub require_self_sig: bool,
    pub armor: bool,
}

impl CertifyUserId {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        if self.user_ids.is_empty() || self.keys.is_empty() {
            return Err(Error::missing("certifying needs at least one User ID and one key"));
        }
        let user_ids = self.user_ids.iter().map(|text| editor::user_id(text)).collect::<Result<Vec<_>>>()?;
        let keys = keyring::read_keys(self.keys, context)?;
        for key in &keys {
            usability::certifier(&key.cert, &context.policy, context.now())
                .map_err(|problem| key.refuse(Code::KeyCannotCertify, problem))?;
        }
        let mut certs = keyring::read_certs(self.certs, context)?;
        if self.require_self_sig {
            certs.iter().try_for_each(|cert| {
                user_ids.iter().try_for_each(|user_id| require_self_signature(cert, user_id, context))
            })?;
        }

        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        for key in keys {
            let primary = unlocker.require(&key, usability::primary_of(&key.cert).key(), Code::KeyCannotCertify)?;
            let mut signer = primary.self_checking_signer().map_err(|error| key.blame(error))?;
            let certify = |cert: Certificate| {
                if cert.cert.fingerprint() == key.cert.fingerprint() {
                    return certify_own(cert, &key, &user_ids, &mut unlocker, context);
                }
                let mut packets = Vec::<Packet>::new();
                for user_id in &user_ids {
                    let builder =
                        editor::signed_at(SignatureBuilder::new(SignatureType::GenericCertification), context.now())?;
                    let builder = signer.suit(builder);
                    packets.extend([user_id.clone().into(), user_id.bind(&mut signer, &cert.cert, builder)?.into()]);
                }
                cert.with_packets(&packets)
            };
            certs = certs.into_iter().map(certify).collect::<Result<_>>()?;
        }
        certificate::write_all(&certs, self.armor, sink)
    }
}

/// On one's own certificate it is a self-signature, which must repeat the key's usage and expiry. Either copy may
/// know of a revocation that the other does not.
fn certify_own(
    cert: Certificate,
    key: &Certificate,
    user_ids: &[UserID],
    unlocker: &mut Unlocker,
    context: &Context,
) -> Result<Certificate> {
    let merged = cert.clone().merge(key)?;
    usability::certifier(&merged.cert, &context.policy, context.now())
        .map_err(|problem| merged.refuse(Code::KeyCannotCertify, problem))?;
    let mut editor = Editor::open(merged, unlocker, context)?;
    user_ids.iter().try_for_each(|user_id| editor.add_user_id(user_id))?;
    let after = &editor.certificate().cert;
    let mut back =
        [&cert, key].map(|copy| renewal::brought_back(&copy.cert, after, &context.policy, context.now())).concat();
    if let Some(component) = back.pop() {
        return Err(editor::undoing(&cert, &component, Code::KeyCannotCertify));
    }
    // Only the new signatures and what the key exports are added: the certificate keeps its local certifications.
    cert.merge(&editor.finish()?.exportable()?)
}

fn require_self_signature(cert: &Certificate, user_id: &UserID, context: &Context) -> Result<()> {
    let bound = usability::bind(&usability::primary_of(&cert.cert), &context.policy, context.now());
    bound.map_err(|problem| cert.refuse(Code::CertUseridNoMatch, problem))?;
    let valid = cert.cert.with_policy(&context.policy, SystemTime::from(context.now()))?;
    if valid.userids().revoked(false).any(|bound| bound.userid() == user_id) {
        return Ok(());
    }
    let message = format!(
        "the certificate does not claim the User ID \"{user_id}\"; check it, or pass requireSelfSig: false or --no-require-self-sig"
    );
    Err(cert.blame(Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, message)))
}
