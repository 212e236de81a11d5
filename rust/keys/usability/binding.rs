//! Which self-signature speaks for a key at a given moment.

use std::time::SystemTime;

use sequoia_openpgp::cert::amalgamation::key::{PrimaryKey, SubordinateKeyAmalgamation};
use sequoia_openpgp::cert::amalgamation::{ValidAmalgamation, ValidateAmalgamation};
use sequoia_openpgp::cert::bundle::ComponentBundle;
use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::policy::Policy;

use super::{AnyKey, BoundKey, Problem, check_strength, check_support, primary_of};
use crate::Reason;
use crate::base::allow::Allow;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

pub const NO_BACK_SIGNATURE: &str =
    "has no back-signature, so anyone could have claimed it; its owner can add one, in GnuPG with cross-certify";

/// The self-signature that binds a component at `time`. Sequoia would fall back on an older one once a newer one has
/// run out, so anyone with an old copy could bring the component back.
pub fn binding_of<'a, C>(
    bundle: &'a ComponentBundle<C>,
    policy: &dyn Policy,
    time: SystemTime,
) -> Option<&'a Signature> {
    let binding = bundle.binding_signature(policy, time).ok()?;
    let has_outlived = |newer: &Signature| {
        newer.signature_creation_time() > binding.signature_creation_time()
            && newer.signature_expiration_time().is_some_and(|end| end <= time)
    };
    (!bundle.self_signatures().any(has_outlived)).then_some(binding)
}

/// `None` for the primary key.
pub fn as_subkey<'a>(key: &AnyKey<'a>) -> Option<SubordinateKeyAmalgamation<'a, PublicParts>> {
    key.cert().keys().subkeys().find(|subkey| !key.primary() && subkey.key().public_cmp(key.key()).is_eq())
}

/// Those on User IDs speak for the primary key.
pub fn self_signatures<'a>(key: &AnyKey<'a>) -> impl Iterator<Item = &'a Signature> + use<'a> {
    let is_primary = key.primary();
    let on_user_ids =
        key.cert().userids().filter(move |_| is_primary).flat_map(|user_id| user_id.bundle().self_signatures());
    key.bundle().self_signatures().chain(on_user_ids)
}

fn has_binding(key: &AnyKey, policy: &CallPolicy, time: SystemTime) -> bool {
    let cert = key.cert();
    match as_subkey(key) {
        Some(subkey) => binding_of(subkey.bundle(), policy, time).is_some(),
        None => {
            binding_of(cert.primary_key().bundle(), policy, time).is_some()
                || cert.userids().any(|user_id| binding_of(user_id.bundle(), policy, time).is_some())
        }
    }
}

/// Sequoia is given only signatures that the primary key made, so it sets a binding aside for no other fault.
fn lacks_back_signature(key: &AnyKey) -> bool {
    let (primary, subkey) = (key.cert().primary_key().key(), key.key().role_as_subordinate());
    let is_over_it = |binding: &Signature| -> anyhow::Result<()> {
        let mut hash = binding.hash_algo().context()?.for_signature(binding.version());
        binding.hash_subkey_binding(&mut hash, primary, subkey)?;
        binding.verify_digest(primary, hash.into_digest()?)
    };
    key.self_signatures().next().is_none() && key.cert().bad_signatures().any(|binding| is_over_it(binding).is_ok())
}

/// The key with the self-signature that binds it at `time`, be it expired or revoked.
pub fn bind<'a>(key: &AnyKey<'a>, policy: &'a CallPolicy, time: Time) -> Result<BoundKey<'a>, Problem> {
    if !key.primary() {
        bind(&primary_of(key.cert()), policy, time)?;
    }
    check_support(key.key())?;
    check_strength(key.key(), policy)?;
    let bound = key.with_policy(policy, SystemTime::from(time));
    if bound.is_ok() && !has_binding(key, policy, time.into()) {
        return Err(Problem::new(
            key.key(),
            Reason::KeyUnbound,
            "has no valid self-signature: the last one has run out",
        ));
    }
    bound.map_err(|error| {
        let problem = |reason, predicate: &str| Problem::new(key.key(), reason, predicate);
        let created = Time::from(key.key().creation_time());
        let binds_with = |policy: &CallPolicy, time: Time| key.with_policy(policy, SystemTime::from(time)).is_ok();
        if created > time {
            problem(Reason::KeyNotYetValid, &format!("was made at {created}, which is after {time}; check the clocks"))
        } else if binds_with(&policy.also_allowing(&[Allow::Sha1SelfSignatures]), time) {
            problem(Reason::Sha1SelfSignature, "is bound only by a SHA-1 self-signature, which its owner should renew")
                .lifted_by(Allow::Sha1SelfSignatures)
        } else if binds_with(policy, Time::now().max(time)) {
            problem(Reason::SignaturePredatesCertificate, &predates(time))
        } else if lacks_back_signature(key) {
            problem(Reason::KeyUnbound, NO_BACK_SIGNATURE)
        } else {
            problem(Reason::KeyUnbound, &format!("has no valid self-signature: {}", error.root_cause()))
        }
    })
}

fn predates(time: Time) -> String {
    format!("has no self-signature as old as {time}; if it was renewed since, supply the older certificate too")
}

/// A bound key, and when its primary key and it expired, if they have.
pub struct InForce<'a> {
    pub key: BoundKey<'a>,
    pub expired: [Option<Time>; 2],
}

/// Like [`bind`], but the switch `renewed-keys` lets the earliest self-signature speak for the time before it.
pub fn in_force<'a>(key: &AnyKey<'a>, policy: &'a CallPolicy, time: Time) -> Result<InForce<'a>, Problem> {
    let problem = match bind(key, policy, time) {
        Ok(key) => {
            let expired = [key.valid_cert().primary_key().into(), key.clone()].map(|part: BoundKey| {
                part.alive().is_err().then(|| part.key_expiration_time().map_or(time, Time::from))
            });
            return Ok(InForce { key, expired });
        }
        Err(problem) => problem,
    };
    let primary = primary_of(key.cert());
    let is_unbound = matches!(problem.reason, Reason::SignaturePredatesCertificate | Reason::KeyUnbound);
    let [Some(primary_time), Some(own_time)] = [&primary, key].map(|part| judged_at(part, time)) else {
        return Err(problem);
    };
    if !is_unbound || primary_time.max(own_time) == time {
        return Err(problem);
    }
    if !policy.allows(Allow::RenewedKeys) {
        let renewed = if primary_time > time { &primary } else { key };
        return Err(Problem::new(renewed.key(), problem.reason, predates(time)).lifted_by(Allow::RenewedKeys));
    }

    // Sequoia binds both keys at one moment. The one that was renewed earlier is also judged at its own.
    let (primary, key) = (bind(&primary, policy, primary_time)?, bind(key, policy, primary_time.max(own_time))?);
    let own_end = match as_subkey(&key.clone().into()) {
        None => None,
        Some(subkey) => binding_of(subkey.bundle(), policy, own_time.into())
            .filter(|binding| binding.key_flags() == key.binding_signature().key_flags())
            .ok_or(problem)?
            .key_expiration_time(key.key()),
    };
    let expired = [primary.key_expiration_time(), own_end].map(|end| end.map(Time::from).filter(|&end| end <= time));
    Ok(InForce { key, expired })
}

/// `time`, or when the key's earliest self-signature was complete if that is later. `None` if the key is younger than
/// `time`, or that signature is not yet due.
fn judged_at(key: &AnyKey, time: Time) -> Option<Time> {
    let earliest = self_signatures(key).min_by_key(|signature| signature.signature_creation_time())?;
    let made = Time::from(earliest.signature_creation_time()?);
    if made <= time {
        return Some(time);
    }
    let back_signed = earliest.embedded_signatures().filter_map(|back| back.signature_creation_time()).min();
    let complete = back_signed.map_or(made, |back_signed| made.max(back_signed.into()));
    (Time::from(key.key().creation_time()) <= time && complete <= Time::now()).then_some(complete)
}
