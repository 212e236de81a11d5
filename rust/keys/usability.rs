//! Whether a key can be used at a given moment. Sequoia decides; this names the cause when the answer is no.

mod binding;
mod problem;

use std::time::SystemTime;

pub use binding::{bind, binding_of};
pub use problem::Problem;
use sequoia_openpgp::Cert;
use sequoia_openpgp::cert::amalgamation::key::{ErasedKeyAmalgamation, PrimaryKey, ValidErasedKeyAmalgamation};
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::types::{KeyFlags, RevocationStatus};

use super::PublicKey;
use super::certificate::Certificate;
use super::revocation::Revocation;
use crate::Reason;
use crate::base::allow::Allow;
use crate::base::names;
use crate::base::policy::{CallPolicy, SMALLEST_RSA_BITS, is_flagless_subkey};
use crate::base::time::Time;

pub type AnyKey<'a> = ErasedKeyAmalgamation<'a, PublicParts>;
pub type BoundKey<'a> = ValidErasedKeyAmalgamation<'a, PublicParts>;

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
    let (name, bits) = match key.mpis() {
        mpi::PublicKey::RSA { n, .. } if n.bits() < SMALLEST_RSA_BITS => ("RSA", n.bits()),
        mpi::PublicKey::DSA { p, .. } if p.bits() < 2048 => ("DSA", p.bits()),
        _ => return Ok(()),
    };
    let problem = || Problem::new(key, Reason::WeakKey, format!("is a weak {name}-{bits} key"));
    if policy.allows(Allow::WeakKeys) { Ok(()) } else { Err(problem().lifted_by(Allow::WeakKeys)) }
}

/// The key's own revocation that is in force at `time`, whether or not the key is bound then.
pub fn revocation_of(key: &AnyKey, policy: &CallPolicy, time: Time) -> Option<Revocation> {
    let time = SystemTime::from(time);
    Revocation::of(match binding::as_subkey(key) {
        Some(subkey) => subkey.bundle().revocation_status(policy, time),
        None if key.primary() => key.cert().revocation_status(policy, time),
        None => RevocationStatus::NotAsFarAsWeKnow,
    })
}

/// The key, if at `time` both it and its certificate are bound, alive and not revoked.
pub fn check<'a>(key: &AnyKey<'a>, policy: &'a CallPolicy, time: Time) -> Result<BoundKey<'a>, Problem> {
    let in_force = binding::in_force(key, policy, time)
        .map_err(|problem| problem.with_all_switches(policy, &|wider| check(key, wider, time).err()))?;
    let parts = [&primary_of(key.cert()), key];
    for part in parts {
        if let Some(revocation) = revocation_of(part, policy, time) {
            let predicate = format!("is revoked ({}); a new key is needed", revocation.reason.name());
            return Err(Problem::new(part.key(), Reason::KeyRevoked, predicate));
        }
    }
    for (part, expired) in parts.into_iter().zip(in_force.expired) {
        if let Some(when) = expired {
            let predicate = format!("expired at {when}; its owner can extend it");
            return Err(Problem::new(part.key(), Reason::KeyExpired, predicate));
        }
    }
    Ok(in_force.key)
}

/// The key, if it passes [`check`] and is meant for `usage`.
pub fn check_for<'a>(
    key: &AnyKey<'a>,
    usage: Usage,
    policy: &'a CallPolicy,
    time: Time,
) -> Result<BoundKey<'a>, Problem> {
    check(key, policy, time)
        .and_then(|bound| check_usage(&bound, usage, policy).map(|()| bound))
        .map_err(|problem| problem.with_all_switches(policy, &|wider| check_for(key, usage, wider, time).err()))
}

fn check_usage(key: &BoundKey, usage: Usage, policy: &CallPolicy) -> Result<(), Problem> {
    let problem = |reason, predicate: &str| Problem::new(key.key(), reason, predicate);
    let suits = usage.suits_algorithm(key.key());
    if suits && usage == Usage::Sign && is_flagless_subkey(key) {
        return if policy.is_back_signed(key) {
            Ok(())
        } else if policy.also_allowing(&[Allow::Sha1SelfSignatures]).is_back_signed(key) {
            Err(problem(Reason::WrongKeyUsage, "states no usage, and has only a SHA-1 back-signature")
                .lifted_by(Allow::Sha1SelfSignatures))
        } else {
            Err(problem(Reason::WrongKeyUsage, &format!("states no usage and {}", binding::NO_BACK_SIGNATURE)))
        };
    }
    let may_be_assumed = key.primary() || !usage.signs();
    match key.key_flags() {
        Some(_) if suits && key.has_any_key_flag(usage.flags()) => Ok(()),
        None if suits && may_be_assumed && policy.allows(Allow::MissingKeyFlags) => Ok(()),
        None if suits && may_be_assumed => {
            Err(problem(Reason::MissingKeyFlags, "states no usage").lifted_by(Allow::MissingKeyFlags))
        }
        _ => Err(problem(Reason::WrongKeyUsage, &format!("is not meant for {}", usage.noun()))),
    }
}

/// Every key that is fit for `usage` at `time`, newest first. If none is, the most telling cause.
pub fn fit_keys<'a>(
    certificate: &'a Certificate,
    usage: Usage,
    policy: &'a CallPolicy,
    time: Time,
) -> Result<Vec<BoundKey<'a>>, Problem> {
    let primary = primary_of(&certificate.cert);
    check(&primary, policy, time).map_err(|problem| {
        problem.with_all_switches(policy, &|wider| fit_keys(certificate, usage, wider, time).err())
    })?;
    let mut keys: Vec<_> = certificate.cert.keys().filter(|key| could_serve(key, usage)).collect();
    // Reversed after sorting, so that a subkey goes before a primary key of the same age.
    // One that the owner never signed comes last, or anyone could change the cause by adding a subkey.
    keys.sort_by_key(|key| (key.primary() || key.self_signatures().next().is_some(), key.key().creation_time()));
    keys.reverse();
    let (mut fit, mut problems) = (Vec::new(), Vec::new());
    for key in keys {
        match check_for(&key, usage, policy, time) {
            Ok(key) => fit.push(key),
            Err(problem) => problems.push(problem),
        }
    }
    if !fit.is_empty() {
        return Ok(fit);
    }
    let unreadable = || certificate.unreadable_subkeys().find(|subkey| subkey.claims(&usage.flags()));
    let none =
        || Problem::new(primary.key(), Reason::WrongKeyUsage, format!("has no key that is meant for {}", usage.noun()));
    let cause = problems.iter().find(|problem| problem.reason != Reason::WrongKeyUsage).cloned();
    let cause = cause.or_else(|| unreadable().map(|subkey| subkey.problem())).unwrap_or_else(none);
    Err(cause.or_any_liftable(problems.into_iter()))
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
    let stating = binding::self_signatures(key).filter(|signature| signature.key_flags().is_some());
    stating.max_by_key(|signature| signature.signature_creation_time())?.key_flags()
}

/// The primary key, if it can certify at `time`.
pub fn certifier<'a>(cert: &'a Cert, policy: &'a CallPolicy, time: Time) -> Result<BoundKey<'a>, Problem> {
    check_for(&primary_of(cert), Usage::Certify, policy, time)
}
