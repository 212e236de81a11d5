//! Why a key cannot be used.

use super::component::Component;
use super::key_packet::{self, KeyName, PublicKey};
use crate::base::allow::Allow;
use crate::base::names;
use crate::base::policy::CallPolicy;
use crate::{Code, Error, Reason};

/// An error about a key that has no code yet, as that depends on what the key was wanted for.
#[derive(Clone, Debug)]
pub struct Problem(Error);

impl Problem {
    /// `predicate` completes a sentence about the key.
    pub fn new(key: &PublicKey, reason: Reason, predicate: impl AsRef<str>) -> Self {
        Self::named(key.fingerprint().to_hex(), reason, predicate.as_ref())
    }

    /// The same for a key that Sequoia may not be able to read.
    pub fn about(key: &Component, reason: Reason, predicate: impl AsRef<str>) -> Self {
        Self::named(key.key_name().fingerprint, reason, predicate.as_ref())
    }

    fn named(fingerprint: String, reason: Reason, predicate: &str) -> Self {
        let name = if fingerprint.is_empty() { "one key".into() } else { format!("key {fingerprint}") };
        let fingerprint = Some(fingerprint).filter(|known| !known.is_empty());
        Self(Error::bad_data(reason, format!("{name} {predicate}")).with_fingerprint(fingerprint))
    }

    /// For a key that was asked about in a way that gives no binding.
    pub fn not_judged() -> Self {
        Self::named(String::new(), Reason::KeyUnbound, "has no valid self-signature")
    }

    /// Why Sequoia cannot read a key.
    pub fn unreadable(key: &Component) -> Self {
        let KeyName { version, algorithm, fingerprint, .. } = key.key_name();
        // Of a public key, Sequoia needs no more than its size to read it.
        let unknown = algorithm.filter(|algorithm| key_packet::is_secret(key.tag) && !algorithm.is_supported());
        let (reason, predicate) = match (version, unknown) {
            (4 | 6, Some(algorithm)) => (
                Reason::UnsupportedAlgorithm,
                format!(
                    "uses the algorithm {}, which is not supported, so its public part cannot be told from its secret",
                    names::public_key(algorithm)
                ),
            ),
            (4 | 6, None) => (Reason::MalformedPacket, "has a damaged packet, or is of an unknown kind".into()),
            _ => (
                Reason::UnsupportedVersion,
                format!(
                    "is of version {version} (v{version}), which is not supported; one of version 4 or 6 is needed"
                ),
            ),
        };
        Self::named(fingerprint, reason, &predicate)
    }

    /// The refusal of a certificate whose primary key Sequoia cannot read. A version that no standard has may as well be
    /// damage.
    pub fn refusal_of_primary(key: &Component) -> Error {
        let is_standard = matches!(key.key_name().version, 2 | 3 | 5);
        Self::unreadable(key).into_error(if is_standard { Code::UnsupportedAsymmetricAlgo } else { Code::BadData })
    }

    /// `code` gives way to 13 where the problem is an algorithm that we lack.
    pub fn into_error(mut self, code: Code) -> Error {
        self.0.code = if self.reason == Reason::UnsupportedAlgorithm { Code::UnsupportedAsymmetricAlgo } else { code };
        self.0
    }

    pub fn lifted_by(self, switch: Allow) -> Self {
        Self(self.0.lifted_by(&[switch]))
    }

    /// See [`Error::or_any_liftable`].
    pub fn or_any_liftable(self, others: impl Iterator<Item = Self>) -> Self {
        Self(self.0.or_any_liftable(others.map(|other| other.0)))
    }

    /// See [`Error::with_all_switches`].
    pub fn with_all_switches(self, policy: &CallPolicy, judge: &dyn Fn(&CallPolicy) -> Option<Self>) -> Self {
        Self(self.0.with_all_switches(policy, &|wider| judge(wider).map(|problem| problem.0)))
    }
}

impl std::ops::Deref for Problem {
    type Target = Error;

    fn deref(&self) -> &Error {
        &self.0
    }
}
