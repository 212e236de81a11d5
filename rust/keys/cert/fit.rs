//! The keys of a certificate that are fit for some work.

use super::binding::Bound;
use super::certificate::Certificate;
use super::history::History;
use super::problem::Problem;
use super::standing::{Purpose, Standing};
use super::usage::Usage;
use crate::Reason;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

pub struct Fit<'a> {
    /// Its self-signatures hold the owner's preferences.
    pub primary: Bound<'a>,
    /// At least one, with the newest first.
    pub keys: Vec<Bound<'a>>,
}

pub fn primary_standing<'a>(
    certificate: &'a Certificate,
    purpose: Purpose,
    policy: &CallPolicy,
    time: Time,
) -> Standing<'a> {
    Standing::of(&History::primary(certificate), purpose, policy, time)
}

/// The primary key, if it can certify at `time`.
pub fn certifier<'a>(certificate: &'a Certificate, policy: &CallPolicy, time: Time) -> Result<Bound<'a>, Problem> {
    primary_standing(certificate, Purpose::Use(Usage::Certify), policy, time).fit()
}

/// Every key that is fit for `usage` at `time`. If none is, the most telling cause.
pub fn fit_keys<'a>(
    certificate: &'a Certificate,
    usage: Usage,
    policy: &CallPolicy,
    time: Time,
) -> Result<Fit<'a>, Problem> {
    let primary = primary_standing(certificate, Purpose::Any, policy, time).fit().map_err(|problem| {
        problem.with_all_switches(policy, &|wider| fit_keys(certificate, usage, wider, time).err())
    })?;
    let could_suit = |key: &History| match &key.bundle.key {
        Some(key) => usage.could_suit(key.pk_algo()),
        None => key.stated_usage().is_none_or(|flags| usage.is_among(&flags)),
    };
    let mut keys: Vec<_> = History::keys(certificate).filter(could_suit).collect();
    // Reversed after sorting, so that a subkey goes before a primary key of the same age.
    // One that the owner never signed comes last, or anyone could change the cause by adding a subkey.
    keys.sort_by_cached_key(|key| (key.is_owners(), key.key_created()));
    keys.reverse();
    let (mut fit, mut problems) = (Vec::new(), Vec::new());
    for key in keys {
        match Standing::of(&key, Purpose::Use(usage), policy, time).fit() {
            Ok(key) => fit.push(key),
            Err(problem) => problems.push(problem),
        }
    }
    if !fit.is_empty() {
        return Ok(Fit { primary, keys: fit });
    }
    let none =
        || Problem::new(primary.key, Reason::WrongKeyUsage, format!("has no key that is meant for {}", usage.noun()));
    let cause = problems.iter().find(|problem| problem.reason != Reason::WrongKeyUsage).cloned().unwrap_or_else(none);
    Err(cause.or_any_liftable(problems.into_iter()))
}
