//! The one error type, and how it crosses Sequoia's and the standard library's.
//!
//! An error holds facts. No code reads its words, which `wording.rs` puts together when the error leaves the module.

use std::io;

use serde::Serialize;

use super::allow::Allow;
use super::code::Code;
use super::reason::{Reason, SignatureStatus};
use super::terms::{Found, Term};
use super::time::Time;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A piece of what an error says.
#[derive(Clone, Debug)]
pub enum Phrase {
    /// It must hold no secret.
    Text(String),
    Term(Term),
    Found(Found),
    Switches(Vec<Allow>),
    Other(Error),
}

#[derive(Clone, Debug)]
pub struct RefusedSignature {
    pub status: SignatureStatus,
    pub issuer: Option<String>,
    pub created: Option<Time>,
    pub error: Error,
}

/// What went wrong, and where.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Facts {
    pub code: Code,
    pub reason: Reason,
    /// The input at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The key at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The name of the limit that was passed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<&'static str>,
    /// Where a packet stream broke.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u64>,
    /// What to add to `allow` for the input to be let in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Vec<Allow>>,
    /// Whom a message that did not open is addressed to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipients: Option<Vec<String>>,
    /// Whether a password was tried on a key that stays locked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub password_tried: Option<bool>,
    /// The cause, and the way out.
    #[serde(skip)]
    pub phrases: Vec<Phrase>,
    /// What became of each signature, when none was good.
    #[serde(skip)]
    pub signatures: Option<Vec<RefusedSignature>>,
    /// Whether it may be told while a message is being decrypted. See `decryption/oracle.rs`.
    #[serde(skip)]
    pub is_independent_of_plaintext: bool,
}

/// Boxed, so that results stay small.
#[derive(Clone, Debug)]
pub struct Error(Box<Facts>);

impl Error {
    pub fn new(code: Code, reason: Reason, cause: impl Into<Phrase>) -> Self {
        Self::of(code, reason, cause.into())
    }

    fn of(code: Code, reason: Reason, cause: Phrase) -> Self {
        Self(Box::new(Facts {
            code,
            reason,
            label: None,
            fingerprint: None,
            limit: None,
            offset: None,
            switches: None,
            recipients: None,
            password_tried: None,
            phrases: vec![cause],
            signatures: None,
            is_independent_of_plaintext: false,
        }))
    }

    pub fn bad_data(reason: Reason, cause: impl Into<Phrase>) -> Self {
        Self::new(Code::BadData, reason, cause)
    }

    pub fn invalid_option(cause: impl Into<Phrase>) -> Self {
        Self::new(Code::UnsupportedOption, Reason::InvalidOption, cause)
    }

    pub fn incompatible(cause: impl Into<Phrase>) -> Self {
        Self::new(Code::IncompatibleOptions, Reason::IncompatibleOptions, cause)
    }

    pub fn missing(cause: impl Into<Phrase>) -> Self {
        Self::new(Code::MissingArg, Reason::MissingArgument, cause)
    }

    pub fn multiple_messages() -> Self {
        Self::bad_data(Reason::MultipleMessages, "there are two messages in one input; give one at a time")
    }

    /// Goes on with what it says.
    pub fn then(mut self, more: impl Into<Phrase>) -> Self {
        self.phrases.push(more.into());
        self
    }

    /// Names the input at fault. The first label given stays.
    pub fn labelled(mut self, label: &str) -> Self {
        self.label.get_or_insert_with(|| label.to_owned());
        self
    }

    pub fn with_fingerprint(mut self, fingerprint: Option<String>) -> Self {
        self.fingerprint = fingerprint;
        self
    }

    pub fn with_limit(mut self, name: &'static str) -> Self {
        self.limit = Some(name);
        self
    }

    pub fn at_offset(mut self, offset: u64) -> Self {
        self.offset.get_or_insert(offset);
        self
    }

    /// Says that `switches` would lift this refusal.
    pub fn lifted_by(mut self, switches: &[Allow]) -> Self {
        self.switches = Some(switches.to_vec());
        self
    }

    pub fn independent_of_plaintext(mut self) -> Self {
        self.is_independent_of_plaintext = true;
        self
    }

    pub fn found(&self) -> Option<Found> {
        self.phrases.iter().find_map(|phrase| if let Phrase::Found(found) = phrase { Some(*found) } else { None })
    }

    /// Finds an error of ours that travelled inside one of Sequoia's.
    pub fn within(error: &anyhow::Error) -> Option<Self> {
        error.chain().find_map(Self::carried_by)
    }

    fn carried_by(error: &(dyn std::error::Error + 'static)) -> Option<Self> {
        match error.downcast_ref::<io::Error>() {
            Some(wrapper) => Self::carried_by(wrapper.get_ref()?),
            None => error.downcast_ref::<Self>().cloned(),
        }
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<Term> for Phrase {
    fn from(term: Term) -> Self {
        Self::Term(term)
    }
}

impl std::ops::Deref for Error {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Facts {
        &mut self.0
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        io::Error::other(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::carried_by(&error)
            .unwrap_or_else(|| Self::new(Code::UnspecifiedFailure, Reason::IoError, without_number(&error)))
    }
}

/// The number would be WASI's, which is not the one that the user's system has for it.
fn without_number(error: &io::Error) -> String {
    let (text, number) = (error.to_string(), error.raw_os_error().map(|number| format!(" (os error {number})")));
    number.and_then(|number| text.strip_suffix(&number)).unwrap_or(&text).to_owned()
}

/// For failures that no input should be able to cause. Where one can, name the cause instead.
impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        match (Self::within(&error), error.downcast::<io::Error>()) {
            (Some(ours), _) => ours,
            (None, Ok(io)) => io.into(),
            (None, Err(other)) => Self::new(Code::UnspecifiedFailure, Reason::InternalError, other.to_string()),
        }
    }
}
