//! `validate-userid`. Authorities certify directly: there are no chains of trust.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::Cert;
use sequoia_openpgp::cert::amalgamation::UserIDAmalgamation;
use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use sequoia_openpgp::types::RevocationStatus;
use serde::Deserialize;

use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::input::Expect;
use crate::io::Input;
use crate::keys::certificate::Certificate;
use crate::keys::keyring::Keyring;
use crate::keys::usability;
use crate::{Code, Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ValidateUserId {
    pub certs: Vec<Input>,
    pub user_id: String,
    pub authorities: Vec<Input>,
    pub addr_spec_only: bool,
    pub at: Option<Time>,
}

impl ValidateUserId {
    pub fn run(self, context: &Context) -> Result<()> {
        if self.authorities.is_empty() {
            return Err(Error::missing("validating needs at least one authority's certificate"));
        }
        let mut withdrawals = Vec::new();
        let mut read = |inputs| {
            let keyring = Keyring::read(inputs, Expect::Certificates, &context.limits)?;
            withdrawals.extend(keyring.all_withdrawals()?);
            keyring.all()
        };
        let (authorities, certs) = (read(self.authorities)?, read(self.certs)?);
        // Only now, as whatever fed the certificates may have certified them meanwhile.
        let (policy, at) = (&context.policy, self.at.unwrap_or_else(|| context.now()));
        let matches = |user_id: &UserID| match self.addr_spec_only {
            true => {
                user_id.email().is_ok_and(|address| address.is_some_and(|address| same_address(address, &self.user_id)))
            }
            false => user_id.value() == self.user_id.as_bytes(),
        };
        for certificate in certs {
            // A self-signature is not needed, but what the owner has said against the certificate counts.
            let problem = usability::check(&usability::primary_of(&certificate.cert), policy, at).err();
            let is_revoked = |status: RevocationStatus| matches!(status, RevocationStatus::Revoked(_));
            let is_disowned = is_revoked(certificate.cert.revocation_status(policy, SystemTime::from(at)));
            if let Some(problem) = problem.filter(|problem| is_disowned || problem.reason != Reason::KeyUnbound) {
                return Err(certificate.refuse(Code::CertUseridNoMatch, problem));
            }
            let mut claimed = certificate.cert.userids().filter(|user_id| matches(user_id.userid()));
            let is_valid = |user_id: UserIDAmalgamation| {
                !is_revoked(user_id.bundle().revocation_status(policy, SystemTime::from(at)))
                    && authorities.iter().any(|authority| {
                        vouches(&authority.cert, &certificate, user_id.userid(), &withdrawals, policy, at)
                    })
            };
            if !claimed.any(is_valid) {
                let message =
                    format!("no authority has certified \"{}\" on this certificate, as of {at}", self.user_id);
                return Err(certificate.blame(Error::new(
                    Code::CertUseridNoMatch,
                    Reason::UserIdNotCertified,
                    message,
                )));
            }
        }
        Ok(())
    }
}

/// Domains ignore case; only the receiving server knows whether the rest does.
fn same_address(one: &str, other: &str) -> bool {
    let parts = one.rsplit_once('@').zip(other.rsplit_once('@'));
    parts.is_some_and(|(one, other)| one.0 == other.0 && one.1.eq_ignore_ascii_case(other.1))
}

/// The amount of a trust signature that stands for full trust.
const FULL_TRUST: u8 = 120;

/// Whether the authority's latest word on `user_id`, as of `at`, is a certification that is still in force.
fn vouches(
    authority: &Cert,
    certificate: &Certificate,
    user_id: &UserID,
    withdrawals: &[Signature],
    policy: &CallPolicy,
    at: Time,
) -> bool {
    let (signer, subject) = (authority.primary_key().key(), certificate.cert.primary_key().key());
    let created = |signature: &Signature| signature.signature_creation_time().map_or(Time::LATEST, Time::from);
    let so_far = || {
        certificate
            .all_signatures()
            .inspect(|_| sop_host::platform::pause_now_and_then())
            .filter(|signature| created(signature) <= at)
    };
    let is_own = signer.fingerprint() == subject.fingerprint();
    let is_strong = |signature: &Signature| match is_own {
        true => policy.signature(signature, HashAlgoSecurity::CollisionResistance).is_ok(),
        false => policy.strict().signature(signature, HashAlgoSecurity::CollisionResistance).is_ok(),
    };
    let is_good = |signature: &&Signature| {
        is_strong(signature) && signature.verify_userid_binding(signer, subject, user_id).is_ok()
    };
    let names_signer =
        |signature: &&Signature| signature.get_issuers().iter().any(|issuer| issuer.aliases(signer.key_handle()));
    let Some(named) = so_far().filter(names_signer).filter(is_good).max_by_key(|one| created(one)) else {
        return false;
    };
    // What comes after it counts whatever issuer it names, as anyone can change one that is not hashed.
    let later = so_far().filter(|signature| created(signature) > created(named)).filter(is_good);
    let latest = later.max_by_key(|signature| created(signature)).unwrap_or(named);
    let is_withdrawn = withdrawals.iter().inspect(|_| sop_host::platform::pause_now_and_then()).any(|revocation| {
        (created(latest)..=at).contains(&created(revocation))
            && revocation.verify_userid_revocation(signer, subject, user_id).is_ok()
    });
    !is_withdrawn
        && latest.signature_alive(SystemTime::from(at), Duration::ZERO).is_ok()
        && latest.trust_signature().is_none_or(|(_, amount)| amount >= FULL_TRUST)
        && [created(latest), at].into_iter().all(|time| usability::certifier(authority, policy, time).is_ok())
}
