//! Why a key cannot be used.

use serde::Serialize;

use crate::base::allow::Allow;
use crate::base::error::printable;
use crate::base::policy::CallPolicy;
use crate::keys::PublicKey;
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
        let fingerprint = key.fingerprint().to_hex();
        let message = printable(&format!("key {fingerprint} {}", predicate.as_ref()));
        Self { reason, message, fingerprint, switches: None }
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
