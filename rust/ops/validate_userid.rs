//! `validate-userid`. Authorities certify directly: there are no chains of trust.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{Duration, SystemTime};

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use serde::Deserialize;
use sop_host::pace::Paced;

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
use crate::keys::cert::trials::Trials;
use crate::keys::cert::user_id::Parts;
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
        let matches = |user_id: &[u8]| match self.addr_spec_only {
            true => Parts::of(user_id).email.is_some_and(|address| same_address(address, &self.user_id)),
            false => user_id == self.user_id.as_bytes(),
        };
        let mut by_key_id = HashMap::<_, Vec<_>>::new();
        authorities.iter().for_each(|one| by_key_id.entry(one.cert.keyid()).or_default().push(one));
        let inquiry = Inquiry { authorities: by_key_id, withdrawals, trials: Trials::new(&context.limits), policy, at };
        for certificate in certs {
            if let Some(problem) = primary_standing(&certificate, Purpose::BeCertified, policy, at).problem {
                return Err(certificate.refuse(Code::CertUseridNoMatch, problem));
            }
            let claimed = History::user_ids(&certificate).filter(|name| matches(&name.component().body));
            if !inquiry.finds_any(&certificate, claimed.filter(|name| name.revocation(policy, at).is_none()))? {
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

struct Inquiry<'a> {
    authorities: HashMap<KeyID, Vec<&'a Certificate>>,
    withdrawals: Vec<RawSignature<'a>>,
    /// No certification or withdrawal says what it is over, so each must be tried on each User ID.
    trials: Trials,
    policy: &'a CallPolicy,
    at: Time,
}

impl Inquiry<'_> {
    /// Whether an authority vouches for one of these User IDs of `subject`.
    fn finds_any<'s>(&self, subject: &Certificate, user_ids: impl Iterator<Item = History<'s>>) -> Result<bool> {
        let all = subject.packets.signatures().map(|stored| stored.raw());
        let so_far: Vec<_> = all
            .filter(|one| is_certification(one.kind()) && one.created().is_some_and(|made| made <= self.at))
            .collect();
        let mut by_issuer = BTreeMap::<_, Vec<_>>::new();
        for &one in so_far.iter().paced() {
            let issuers = one.issuer_ids().filter(|issuer| self.authorities.contains_key(issuer));
            issuers
                .collect::<HashSet<_>>()
                .into_iter()
                .for_each(|issuer| by_issuer.entry(issuer).or_default().push(one));
        }
        for user_id in user_ids {
            for (issuer, named) in &by_issuer {
                for authority in &self.authorities[issuer] {
                    if self.vouches(authority, &user_id, named, &so_far)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Whether the authority's latest word on `user_id` is a certification that is still in force.
    fn vouches(
        &self,
        authority: &Certificate,
        user_id: &History,
        named: &[RawSignature],
        all: &[RawSignature],
    ) -> Result<bool> {
        let Some(named) = self.latest_good(authority, user_id, named, None)? else { return Ok(false) };
        // What comes after it counts whatever issuer it names, as anyone can change one that is not hashed.
        let latest = self.latest_good(authority, user_id, all, Some(created(&named)))?.unwrap_or(named);
        let since = created(&latest);
        for withdrawal in self.withdrawals.iter().paced() {
            if withdrawal.created().is_none_or(|made| (since..=self.at).contains(&made))
                && let Some(digest) = self.digest(*withdrawal, authority, user_id)?
                && withdrawal.is_by(authority.primary_key(), &digest)
            {
                return Ok(false);
            }
        }
        Ok(latest.signature_alive(SystemTime::from(self.at), Duration::ZERO).is_ok()
            && latest.trust_signature().is_none_or(|(_, amount)| amount >= FULL_TRUST)
            && [since, self.at].into_iter().all(|time| certifier(authority, self.policy, time).is_ok()))
    }

    /// What `signature` signs if it is over `user_id`, unless it is not worth verifying as the authority's.
    fn digest(&self, signature: RawSignature, authority: &Certificate, user_id: &History) -> Result<Option<Vec<u8>>> {
        if signature.has_signed_issuer() && !signature.names(&authority.cert.keyid()) {
            return Ok(None);
        }
        let primary = History::primary(user_id.certificate).component();
        self.trials.spend_on_digest(primary, user_id.component(), true)?;
        self.trials.spend_on_verification().map(|()| signature.digest(primary, user_id.component()))
    }

    /// The newest of the `certifications` made `after` then that the authority really made on `user_id`.
    fn latest_good(
        &self,
        authority: &Certificate,
        user_id: &History,
        certifications: &[RawSignature],
        after: Option<Time>,
    ) -> Result<Option<Signature>> {
        let (subject, signer) = (user_id.certificate, authority.primary_key());
        let policy: &dyn Policy =
            if authority.fingerprint() == subject.fingerprint() { self.policy } else { self.policy.strict() };
        let name = UserID::from(&user_id.component().body[..]);
        let is_good = |signature: &Signature| {
            policy.signature(signature, HashAlgoSecurity::CollisionResistance).is_ok()
                && signature.verify_userid_binding(signer, subject.primary_key().role_as_primary(), &name).is_ok()
        };
        let mut good = Vec::new();
        for &raw in certifications.iter().paced().filter(|one| one.created() > after) {
            let bare = self.digest(raw, authority, user_id)?.and_then(|digest| raw.bare(&digest, &signer.keyid(), &[]));
            good.extend(bare.and_then(|body| signature::parse(&body)).filter(is_good));
        }
        Ok(good.into_iter().max_by_key(created))
    }
}
