//! Why a key cannot be used.

use serde::Serialize;

use super::component::Component;
use super::key_packet::{self, KeyName, PublicKey};
use crate::base::allow::Allow;
use crate::base::error::printable;
use crate::base::names;
use crate::base::policy::CallPolicy;
use crate::{Code, Error, Reason};

/// Why a key cannot be used.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Problem {
    pub reason: Reason,
    pub message: String,
    /// The key at fault, which may be a subkey.
    pub fingerprint: String,
    /// What to add to `allow` for the key to be used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Vec<Allow>>,
}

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
        Self { reason, message: printable(&format!("{name} {predicate}")), fingerprint, switches: None }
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

    pub fn into_error(self, code: Code) -> Error {
        let code = if self.reason == Reason::UnsupportedAlgorithm { Code::UnsupportedAsymmetricAlgo } else { code };
        let fingerprint = Some(self.fingerprint).filter(|known| !known.is_empty());
        Error::new(code, self.reason, "").reworded(self.message, self.switches).with_fingerprint(fingerprint)
    }

    pub fn lifted_by(self, switch: Allow) -> Self {
        self.reworded(|error| error.lifted_by(&[switch]))
    }

    /// See [`Error::or_any_liftable`].
    pub fn or_any_liftable(self, others: impl Iterator<Item = Self>) -> Self {
        self.reworded(|error| error.or_any_liftable(others.map(Self::into_words)))
    }

    /// See [`Error::with_all_switches`].
    pub fn with_all_switches(self, policy: &CallPolicy, judge: &dyn Fn(&CallPolicy) -> Option<Self>) -> Self {
        self.reworded(|error| error.with_all_switches(policy, &|wider| judge(wider).map(Self::into_words)))
    }

    /// As an error whose code is of no account.
    fn into_words(self) -> Error {
        self.into_error(Code::UnspecifiedFailure)
    }

    fn reworded(self, change: impl FnOnce(Error) -> Error) -> Self {
        let error = change(self.clone().into_words());
        Self { message: error.message.clone(), switches: error.switches.clone(), ..self }
    }
}

impl From<&Error> for Problem {
    fn from(error: &Error) -> Self {
        let fingerprint = error.fingerprint.clone().unwrap_or_default();
        Self { reason: error.reason, message: error.message.clone(), fingerprint, switches: error.switches.clone() }
    }
}
