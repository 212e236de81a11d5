//! An error as the host is told of it.

use serde::Serialize;

use super::error::{Error, Facts};
use super::outcome::SignatureOutcome;
use super::wording::Dialect;

/// What went wrong, where, and what to do about it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Failure {
    #[serde(flatten)]
    facts: Facts,
    message: String,
    /// What became of each signature, when none was good.
    #[serde(skip_serializing_if = "Option::is_none")]
    signatures: Option<Vec<SignatureOutcome>>,
}

impl Failure {
    pub fn new(error: &Error, dialect: Dialect) -> Self {
        let signatures = error.signatures.clone().map(|all| all.into_iter().map(SignatureOutcome::from).collect());
        Self { facts: Facts::clone(error), message: dialect.message(error), signatures }
    }

    /// Runs `work`, having told the host that a trap in it stands for this failure.
    ///
    /// Sequoia's `Decryptor` and `Verifier` parse each signature of a message before anyone can object to it, and a
    /// panic cannot be caught in the module. Inside encryption, an error of its own would also be an oracle.
    pub fn if_trapped<T>(&self, work: impl FnOnce() -> T) -> T {
        use sop_host::platform::Operation::IfTrapped;
        IfTrapped.ask(&[&serde_json::to_vec(self).unwrap_or_default()]);
        let result = work();
        IfTrapped.ask(&[]);
        result
    }
}
