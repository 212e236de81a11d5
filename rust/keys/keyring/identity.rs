//! A User ID in its parts, with what its owner and others have said of it.

use serde::Serialize;

use crate::base::outcome::NotationInfo;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::keys::cert::component::is_certification;
use crate::keys::cert::history::History;
use crate::keys::cert::user_id::Parts;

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

pub fn text_of(user_id: &[u8]) -> String {
    String::from_utf8_lossy(user_id).into_owned()
}

impl Identity {
    /// `None` if it is neither bound nor revoked, so that anyone may have added it. `is_key_bound` says whether the
    /// primary key is: if not, it vouches for no name.
    pub fn of(history: &History, is_key_bound: bool, policy: &CallPolicy, at: Time) -> Option<Self> {
        let revoked = history.revocation(policy, at).is_some();
        let binding = history.binding(policy, at).filter(|_| is_key_bound);
        if !revoked && binding.is_none() {
            return None;
        }
        let (user_id, owner) = (&history.component().body, history.certificate.cert.keyid());
        let Parts { name, comment, email } = Parts::of(user_id);
        let others = history.bundle.signatures.iter().filter(|stored| !stored.is_owners()).map(|stored| stored.raw());
        let others =
            others.filter(|one| is_certification(one.kind()) && one.issuer_ids().next() != Some(owner.clone()));
        let mut certifications: Vec<_> = others.filter_map(|one| one.issuer_name()).collect();
        certifications.sort();
        certifications.dedup();
        Some(Self {
            user_id: text_of(user_id),
            name: name.map(str::to_owned),
            email: email.map(str::to_owned),
            comment: comment.map(str::to_owned),
            primary: false,
            revoked,
            notations: binding.map_or(Vec::new(), NotationInfo::all_in),
            certifications,
        })
    }
}
