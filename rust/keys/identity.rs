//! A User ID in its parts, with what its owner and others have said of it.

use sequoia_openpgp::cert::ValidCert;
use sequoia_openpgp::cert::amalgamation::{UserIDAmalgamation, ValidateAmalgamation};
use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::types::RevocationStatus;
use serde::Serialize;

use super::bundle::is_certification;
use super::certificate::Certificate;
use super::usability;
use crate::base::outcome::NotationInfo;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

/// A User ID that the key's owner has signed or revoked. It is the owner's claim, vouched for by nobody.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Identity {
    pub user_id: String,
    /// Each part is `null` if it is absent, and all are if the User ID is not of the usual form.
    pub name: Option<String>,
    pub email: Option<String>,
    pub comment: Option<String>,
    pub primary: bool,
    pub revoked: bool,
    /// Those of its self-signature.
    pub notations: Vec<NotationInfo>,
    /// The fingerprints or key IDs that other people's certifications claim as their issuers. None has been checked.
    pub certifications: Vec<String>,
}

pub fn text_of(user_id: &UserID) -> String {
    String::from_utf8_lossy(user_id.value()).into_owned()
}

impl Identity {
    /// `None` if it is neither bound nor revoked, so that anyone may have added it.
    pub fn of(bundle: &UserIDAmalgamation, certificate: &Certificate, policy: &CallPolicy, at: Time) -> Option<Self> {
        let (user_id, time) = (bundle.userid(), std::time::SystemTime::from(at));
        let revoked = matches!(bundle.revocation_status(policy, time), RevocationStatus::Revoked(_));
        let binding =
            usability::binding_of(bundle.bundle(), policy, time).filter(|_| bundle.with_policy(policy, time).is_ok());
        if !revoked && binding.is_none() {
            return None;
        }
        let is_primary = |cert: ValidCert| cert.primary_userid().is_ok_and(|primary| primary.userid() == user_id);
        let part = |part: anyhow::Result<Option<&str>>| part.ok().flatten().map(str::to_owned);
        let issuer = |signature: &Signature| {
            let issuer = signature.get_issuers().into_iter().next().filter(|_| is_certification(signature.typ()))?;
            (!issuer.aliases(certificate.cert.key_handle())).then(|| issuer.to_hex())
        };
        let mut certifications: Vec<_> =
            certificate.others_signatures(&user_id.clone().into()).filter_map(issuer).collect();
        certifications.sort();
        certifications.dedup();
        Some(Self {
            user_id: text_of(user_id),
            name: part(user_id.name()),
            email: part(user_id.email()),
            comment: part(user_id.comment()),
            primary: !revoked && certificate.cert.with_policy(policy, time).is_ok_and(is_primary),
            revoked,
            notations: binding.map_or(Vec::new(), NotationInfo::all_in),
            certifications,
        })
    }
}
