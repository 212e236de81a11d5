//! Whether a key can be used at a given moment. Sequoia decides; this names the cause when the answer is no.

use std::time::SystemTime;

use sequoia_openpgp::Cert;
use sequoia_openpgp::cert::amalgamation::key::{ErasedKeyAmalgamation, PrimaryKey, ValidErasedKeyAmalgamation};
use sequoia_openpgp::cert::amalgamation::{ValidAmalgamation, ValidateAmalgamation};
use sequoia_openpgp::cert::bundle::ComponentBundle;
use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::policy::Policy;
use sequoia_openpgp::types::{KeyFlags, RevocationStatus};
use serde::Serialize;

use super::PublicKey;
use super::revocation::Revocation;
use crate::base::names;
use crate::base::policy::{Allow, CallPolicy};
use crate::base::time::Time;
use crate::{Code, Error, Reason};

pub type AnyKey<'a> = ErasedKeyAmalgamation<'a, PublicParts>;
pub type BoundKey<'a> = ValidErasedKeyAmalgamation<'a, PublicParts>;

/// Why a key cannot be used.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Problem {
    pub reason: Reason,
    pub message: String,
    /// The key at fault, which may be a subkey.
    pub fingerprint: String,
}

impl Problem {
    /// `predicate` completes a sentence about the key.
    pub fn new(key: &PublicKey, reason: Reason, predicate: impl AsRef<str>) -> Self {
        let fingerprint = key.fingerprint().to_hex();
        let message = crate::base::error::printable(&format!("key {fingerprint} {}", predicate.as_ref()));
        Self { reason, message, fingerprint }
    }

    pub fn into_error(self, code: Code) -> Error {
        let code = if self.reason == Reason::UnsupportedAlgorithm { Code::UnsupportedAsymmetricAlgo } else { code };
        Error::new(code, self.reason, self.message).with_fingerprint(Some(self.fingerprint))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Certify,
    Sign,
    Encrypt,
    EncryptForStorage,
    EncryptForCommunications,
}

impl Usage {
    pub fn flags(self) -> KeyFlags {
        let none = KeyFlags::empty();
        match self {
            Self::Certify => none.set_certification(),
            Self::Sign => none.set_signing(),
            Self::Encrypt => none.set_storage_encryption().set_transport_encryption(),
            Self::EncryptForStorage => none.set_storage_encryption(),
            Self::EncryptForCommunications => none.set_transport_encryption(),
        }
    }

    pub fn signs(self) -> bool {
        matches!(self, Self::Certify | Self::Sign)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Certify => "certifying",
            Self::Sign => "signing",
            Self::Encrypt => "encryption",
            Self::EncryptForStorage => "encrypting for storage",
            Self::EncryptForCommunications => "encrypting for communications",
        }
    }

    /// Also true of an unknown algorithm, so that an error can name it.
    pub fn could_suit(self, key: &PublicKey) -> bool {
        self.suits_algorithm(key) || !key.pk_algo().for_signing() && !key.pk_algo().for_encryption()
    }

    fn suits_algorithm(self, key: &PublicKey) -> bool {
        if self.signs() { key.pk_algo().for_signing() } else { key.pk_algo().for_encryption() }
    }
}

pub fn primary_of(cert: &Cert) -> AnyKey<'_> {
    cert.primary_key().into()
}

pub fn check_support(key: &PublicKey) -> Result<(), Problem> {
    let name = match names::curve_of(key.mpis()) {
        Some(curve) if !curve.is_supported() => format!("the curve {}", names::curve(curve)),
        _ if !key.pk_algo().is_supported() => format!("the algorithm {}", names::public_key(key.pk_algo())),
        _ => return Ok(()),
    };
    Err(Problem::new(
        key,
        Reason::UnsupportedAlgorithm,
        format!("uses {name}, which is not supported; a key of another kind is needed"),
    ))
}

pub fn check_strength(key: &PublicKey, policy: &CallPolicy) -> Result<(), Problem> {
    match key.mpis().bits() {
        Some(bits @ ..2048)
            if !policy.allows(Allow::WeakKeys) && matches!(&*names::public_key(key.pk_algo()), "rsa" | "dsa") =>
        {
            let (name, hint) = (names::public_key(key.pk_algo()).to_uppercase(), Allow::WeakKeys.hint());
            Err(Problem::new(key, Reason::WeakKey, format!("is a weak {name}-{bits} key; {hint}")))
        }
        _ => Ok(()),
    }
}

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

fn has_binding(key: &AnyKey, policy: &CallPolicy, time: SystemTime) -> bool {
    let cert = key.cert();
    match cert.keys().subkeys().find(|subkey| !key.primary() && subkey.key().public_cmp(key.key()).is_eq()) {
        Some(subkey) => binding_of(subkey.bundle(), policy, time).is_some(),
        None => {
            binding_of(cert.primary_key().bundle(), policy, time).is_some()
                || cert.userids().any(|user_id| binding_of(user_id.bundle(), policy, time).is_some())
        }
    }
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
        let problem = |reason, predicate: String| Problem::new(key.key(), reason, predicate);
        let created = Time::from(key.key().creation_time());
        let binds_with = |policy: &CallPolicy, time: Time| key.with_policy(policy, SystemTime::from(time)).is_ok();
        if created > time {
            problem(Reason::KeyNotYetValid, format!("was made at {created}, which is after {time}; check the clocks"))
        } else if binds_with(&policy.also_allowing(Allow::Sha1SelfSignatures), time) {
            let hint = Allow::Sha1SelfSignatures.hint();
            problem(
                Reason::Sha1SelfSignature,
                format!("is bound only by a SHA-1 self-signature, which its owner should renew; {hint}"),
            )
        } else if binds_with(policy, Time::now().max(time)) {
            let advice = "if it was renewed since, supply the older certificate too";
            problem(Reason::SignaturePredatesCertificate, format!("has no self-signature as old as {time}; {advice}"))
        } else {
            problem(Reason::KeyUnbound, format!("has no valid self-signature: {}", error.root_cause()))
        }
    })
}

/// The key, if at `time` both it and its certificate are bound, alive and not revoked.
pub fn check<'a>(key: &AnyKey<'a>, policy: &'a CallPolicy, time: Time) -> Result<BoundKey<'a>, Problem> {
    let bound = bind(key, policy, time)?;
    let primary: BoundKey = bound.valid_cert().primary_key().into();
    for part in [&primary, &bound] {
        if let RevocationStatus::Revoked(signatures) = part.revocation_status() {
            let why = Revocation::gravest(&signatures).reason.name();
            return Err(Problem::new(
                part.key(),
                Reason::KeyRevoked,
                format!("is revoked ({why}); a new key is needed"),
            ));
        }
    }
    for part in [&primary, &bound] {
        if part.alive().is_err() {
            let when = part.key_expiration_time().map_or(time, Time::from);
            return Err(Problem::new(
                part.key(),
                Reason::KeyExpired,
                format!("expired at {when}; its owner can extend it"),
            ));
        }
    }
    Ok(bound)
}

pub fn check_usage(key: &BoundKey, usage: Usage, policy: &CallPolicy) -> Result<(), Problem> {
    // A subkey that states no usage needs no back-signature, so anyone could claim it, and its signatures with it.
    let may_be_assumed = key.primary() || !usage.signs();
    let problem = |reason, predicate: String| Err(Problem::new(key.key(), reason, predicate));
    match key.key_flags() {
        Some(_) if key.has_any_key_flag(usage.flags()) && usage.suits_algorithm(key.key()) => Ok(()),
        None if may_be_assumed && usage.suits_algorithm(key.key()) => match policy.allows(Allow::MissingKeyFlags) {
            true => Ok(()),
            false => problem(Reason::MissingKeyFlags, format!("states no usage; {}", Allow::MissingKeyFlags.hint())),
        },
        _ => problem(Reason::WrongKeyUsage, format!("is not meant for {}", usage.noun())),
    }
}

/// Every key of `cert` that is fit for `usage` at `time`, newest first. If none is, the most telling cause.
pub fn fit_keys<'a>(
    cert: &'a Cert,
    usage: Usage,
    policy: &'a CallPolicy,
    time: Time,
) -> Result<Vec<BoundKey<'a>>, Problem> {
    check(&primary_of(cert), policy, time)?;
    let mut keys: Vec<_> = cert.keys().filter(|key| could_serve(key, usage)).collect();
    // Reversed after sorting, so that a subkey goes before a primary key of the same age.
    // One that the owner never signed comes last, or anyone could change the cause by adding a subkey.
    keys.sort_by_key(|key| (key.primary() || key.self_signatures().next().is_some(), key.key().creation_time()));
    keys.reverse();
    let (mut fit, mut first_problem) = (Vec::new(), None);
    for key in keys {
        match check(&key, policy, time).and_then(|key| check_usage(&key, usage, policy).map(|()| key)) {
            Ok(key) => fit.push(key),
            Err(problem) if problem.reason != Reason::WrongKeyUsage => first_problem = first_problem.or(Some(problem)),
            Err(_) => {}
        }
    }
    if !fit.is_empty() {
        return Ok(fit);
    }
    Err(first_problem.unwrap_or_else(|| {
        Problem::new(
            primary_of(cert).key(),
            Reason::WrongKeyUsage,
            format!("has no key that is meant for {}", usage.noun()),
        )
    }))
}

/// A first sieve, which saves checking signatures and keeps unrelated subkeys' troubles out of the error.
fn could_serve(key: &AnyKey, usage: Usage) -> bool {
    let flagged = || match stated_flags(key) {
        Some(_) if key.primary() => true,
        Some(flags) => !(&flags & &usage.flags()).is_empty() || key.self_signatures().nth(1).is_some(),
        None => true,
    };
    usage.could_suit(key.key()) && flagged()
}

/// The usage in the newest self-signature that states one, however old or weak. For one's own keys.
pub fn stated_flags(key: &AnyKey) -> Option<KeyFlags> {
    let on_user_ids = key.cert().userids().filter(|_| key.primary()).flat_map(|user_id| user_id.self_signatures());
    let stating = key.self_signatures().chain(on_user_ids).filter(|signature| signature.key_flags().is_some());
    stating.max_by_key(|signature| signature.signature_creation_time())?.key_flags()
}

/// The primary key, if it can certify at `time`.
pub fn certifier<'a>(cert: &'a Cert, policy: &'a CallPolicy, time: Time) -> Result<BoundKey<'a>, Problem> {
    let primary = check(&primary_of(cert), policy, time)?;
    check_usage(&primary, Usage::Certify, policy).map(|()| primary)
}
