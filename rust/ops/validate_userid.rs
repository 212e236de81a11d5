//! `validate-userid`. Authorities certify directly: there are no chains of trust.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use serde::Deserialize;

use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::input::Expect;
use crate::io::Input;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::is_certification;
use crate::keys::cert::fit::{certifier, primary_standing};
use crate::keys::cert::history::{History, created};
use crate::keys::cert::signature::{self, RawSignature};
use crate::keys::cert::standing::Purpose;
use crate::keys::keyring::copies::{self, Copies};
use crate::keys::keyring::inputs::{self, Keyring};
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
        // One keyring, so that a revocation counts in whichever input it stands.
        let first_subject = self.authorities.len();
        let mut keyring = Keyring::read(self.authorities, Expect::Certificates, &context.limits)?;
        keyring.add(self.certs, Expect::Certificates)?;
        keyring.refuse_lone_revocations()?;
        let read = |is_subject: bool| {
            let is_one = |file: &usize| (*file >= first_subject) == is_subject;
            let labelled = |copies: Copies| {
                let label = keyring.files[copies.files().find(is_one)?].label.clone();
                Some(copies.read().map(|certificate| Certificate { labels: vec![label], ..certificate }))
            };
            copies::each(&keyring).filter_map(labelled).collect::<Vec<_>>()
        };
        // An authority that cannot be read vouches for nothing. That is an error only if none can be.
        let (authorities, unreadable): (Vec<_>, Vec<_>) = read(false).into_iter().partition(Result::is_ok);
        let authorities =
            if authorities.is_empty() { unreadable } else { authorities }.into_iter().collect::<Result<Vec<_>>>()?;
        let (certs, withdrawals) =
            (read(true).into_iter().collect::<Result<Vec<_>>>()?, keyring.withdrawals().collect::<Vec<_>>());
        if certs.is_empty() {
            return Err(inputs::ownerless(keyring.files.last().map_or("", |file| &file.label)));
        }
        // Only now, as whatever fed the certificates may have certified them meanwhile.
        let (policy, at) = (&context.policy, self.at.unwrap_or_else(|| context.now()));
        let matches = |user_id: &UserID| match self.addr_spec_only {
            true => {
                user_id.email().is_ok_and(|address| address.is_some_and(|address| same_address(address, &self.user_id)))
            }
            false => user_id.value() == self.user_id.as_bytes(),
        };
        for certificate in certs {
            if let Some(problem) = primary_standing(&certificate, Purpose::BeCertified, policy, at).problem {
                return Err(certificate.refuse(Code::CertUseridNoMatch, problem));
            }
            let mut claimed = History::user_ids(&certificate).filter(|name| matches(&name.component().body[..].into()));
            let is_valid = |name: History| {
                name.revocation(policy, at).is_none()
                    && authorities.iter().any(|authority| vouches(authority, &name, &withdrawals, policy, at))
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
    authority: &Certificate,
    user_id: &History,
    withdrawals: &[RawSignature],
    policy: &CallPolicy,
    at: Time,
) -> bool {
    let (subject, signer) = (user_id.certificate, authority.primary_key());
    let digest = |signature: RawSignature| signature.digest(History::primary(subject).component(), user_id.component());
    let so_far = || {
        let all = subject.packets.bundles().iter().flat_map(|bundle| &bundle.signatures).map(|stored| stored.raw());
        all.inspect(|_| sop_host::platform::pause_now_and_then())
            .filter(|one| is_certification(one.kind()) && one.created().is_some_and(|made| made <= at))
    };
    let is_strong = |signature: &Signature| match authority.fingerprint() == subject.fingerprint() {
        true => policy.signature(signature, HashAlgoSecurity::CollisionResistance).is_ok(),
        false => policy.strict().signature(signature, HashAlgoSecurity::CollisionResistance).is_ok(),
    };
    let good = |raw: RawSignature| {
        let (digest, name) = (digest(raw)?, UserID::from(&user_id.component().body[..]));
        let signature = signature::parse(&raw.bare(&digest, &signer.keyid(), &[])?).filter(is_strong)?;
        signature
            .verify_userid_binding(signer, subject.primary_key().role_as_primary(), &name)
            .is_ok()
            .then_some(signature)
    };
    let Some(named) = so_far().filter(|one| one.names(&signer.keyid())).filter_map(good).max_by_key(created) else {
        return false;
    };
    // What comes after it counts whatever issuer it names, as anyone can change one that is not hashed.
    let later = so_far().filter(|one| one.created() > Some(created(&named))).filter_map(good);
    let latest = later.max_by_key(created).unwrap_or(named);
    let is_withdrawn = withdrawals.iter().inspect(|_| sop_host::platform::pause_now_and_then()).any(|&withdrawal| {
        withdrawal.created().is_none_or(|made| (created(&latest)..=at).contains(&made))
            && digest(withdrawal).is_some_and(|digest| withdrawal.is_by(signer, &digest))
    });
    !is_withdrawn
        && latest.signature_alive(SystemTime::from(at), Duration::ZERO).is_ok()
        && latest.trust_signature().is_none_or(|(_, amount)| amount >= FULL_TRUST)
        && [created(&latest), at].into_iter().all(|time| certifier(authority, policy, time).is_ok())
}
