//! `certify-userid`

use std::collections::HashSet;

use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::types::SignatureType;
use serde::Deserialize;

use crate::base::terms::Term;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::component::Component;
use crate::keys::cert::fit::{certifier, primary_standing};
use crate::keys::cert::history::History;
use crate::keys::cert::standing::Purpose;
use crate::keys::edit::editor::{self, Editor};
use crate::keys::edit::{export, renewal};
use crate::keys::keyring::{copies, identity};
use crate::keys::secret::unlock::Unlocker;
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
        let keys = copies::read_keys(self.keys, context)?;
        for key in &keys {
            certifier(key, &context.policy, context.now())
                .map_err(|problem| key.refuse(Code::KeyCannotCertify, problem))?;
        }
        let as_cert = |one: Certificate| if one.is_key() { export::exportable(one, context) } else { Ok(one) };
        let mut certs =
            copies::read_certs(self.certs, context)?.into_iter().map(as_cert).collect::<Result<Vec<_>>>()?;
        if self.require_self_sig {
            certs.iter().try_for_each(|cert| require_self_signatures(cert, &user_ids, context))?;
        }

        let mut unlocker = Unlocker::new(self.key_passwords, context)?;
        let mut added = vec![Vec::new(); certs.len()];
        for key in keys {
            let primary = unlocker.require(&key, key.primary_key(), Code::KeyCannotCertify)?;
            let mut signer = primary.self_checking_signer().map_err(|error| key.blame(error))?;
            for (cert, bytes) in certs.iter_mut().zip(&mut added) {
                if cert.cert.fingerprint() == key.cert.fingerprint() {
                    *cert = certify_own(cert.clone(), &key, &user_ids, &mut unlocker, context)?;
                    continue;
                }
                for user_id in &user_ids {
                    let builder = SignatureBuilder::new(SignatureType::GenericCertification);
                    let (subject, builder) = (History::primary(cert), editor::signed_at(builder, context.now())?);
                    let signature = editor::sign_over(subject.component(), user_id, builder, &mut signer)?;
                    bytes.extend(editor::with_signature(user_id, signature)?);
                }
            }
        }
        let certified = |(cert, bytes): (Certificate, Vec<u8>)| cert.changed(|packets| packets.with(&bytes, &[]));
        let certs = certs.into_iter().zip(added).map(certified).collect::<Result<Vec<_>>>()?;
        certificate::write_all(&certs, self.armor, sink)
    }
}

/// On one's own certificate it is a self-signature, which must repeat the key's usage and expiry. Either copy may
/// know of a revocation that the other does not.
fn certify_own(
    cert: Certificate,
    key: &Certificate,
    user_ids: &[Component],
    unlocker: &mut Unlocker,
    context: &Context,
) -> Result<Certificate> {
    let merged = cert.clone().merge(key)?;
    certifier(&merged, &context.policy, context.now())
        .map_err(|problem| merged.refuse(Code::KeyCannotCertify, problem))?;
    let mut editor = Editor::open(merged, unlocker, context)?;
    editor.add_user_ids(user_ids)?;
    let after = editor.certificate();
    let mut back = [&cert, key].map(|copy| renewal::brought_back(copy, after, &context.policy, context.now())).concat();
    if let Some(component) = back.pop() {
        return Err(editor::undoing(&cert, component, Code::KeyCannotCertify));
    }
    // Only the new signatures and what the key exports are added: the certificate keeps its local certifications.
    cert.merge(&export::exportable(editor.finish()?, context)?)
}

fn require_self_signatures(cert: &Certificate, user_ids: &[Component], context: &Context) -> Result<()> {
    let (policy, now) = (&context.policy, context.now());
    let bound = primary_standing(cert, Purpose::Any, policy, now).even_if_ended();
    bound.map_err(|problem| cert.refuse(Code::CertUseridNoMatch, problem))?;
    let claimed = History::user_ids(cert).filter(|name| name.in_force(policy, now).is_some());
    let claimed: HashSet<_> = claimed.map(|name| name.component()).collect();
    let Some(missing) = user_ids.iter().find(|user_id| !claimed.contains(user_id)) else { return Ok(()) };
    let user_id = identity::text_of(&missing.body);
    let cause = format!("the certificate does not claim the User ID \"{user_id}\"; check it, or pass ");
    Err(cert.blame(Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, cause).then(Term::NoSelfSignature)))
}
