//! The one error type, and how it crosses Sequoia's and the standard library's.

use std::{fmt, io};

use serde::Serialize;

use crate::Reason;
use crate::base::allow::Allow;
use crate::base::outcome::SignatureOutcome;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The draft's name for a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "ErrorCode"))]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Code {
    UnspecifiedFailure = 1,
    NoSignature = 3,
    UnsupportedAsymmetricAlgo = 13,
    CertCannotEncrypt = 17,
    MissingArg = 19,
    IncompleteVerification = 23,
    CannotDecrypt = 29,
    PasswordNotHumanReadable = 31,
    UnsupportedOption = 37,
    BadData = 41,
    ExpectedText = 53,
    OutputExists = 59,
    MissingInput = 61,
    KeyIsProtected = 67,
    UnsupportedSubcommand = 69,
    UnsupportedSpecialPrefix = 71,
    AmbiguousInput = 73,
    KeyCannotSign = 79,
    IncompatibleOptions = 83,
    UnsupportedProfile = 89,
    NoHardwareKeyFound = 97,
    HardwareKeyFailure = 101,
    PrimaryKeyBad = 103,
    CertUseridNoMatch = 107,
    KeyCannotCertify = 109,
}

impl Code {
    #[cfg(test)]
    pub const ALL: [Self; 25] = {
        use Code::*;
        [
            UnspecifiedFailure,
            NoSignature,
            UnsupportedAsymmetricAlgo,
            CertCannotEncrypt,
            MissingArg,
            IncompleteVerification,
            CannotDecrypt,
            PasswordNotHumanReadable,
            UnsupportedOption,
            BadData,
            ExpectedText,
            OutputExists,
            MissingInput,
            KeyIsProtected,
            UnsupportedSubcommand,
            UnsupportedSpecialPrefix,
            AmbiguousInput,
            KeyCannotSign,
            IncompatibleOptions,
            UnsupportedProfile,
            NoHardwareKeyFound,
            HardwareKeyFailure,
            PrimaryKeyBad,
            CertUseridNoMatch,
            KeyCannotCertify,
        ]
    };
}

/// What went wrong, where, and what to do about it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Failure {
    pub code: Code,
    pub reason: Reason,
    pub message: String,
    /// The input at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The key at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The name of the limit that was passed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<String>,
    /// Where a packet stream broke.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u64>,
    /// What became of each signature, when none was good.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signatures: Option<Vec<SignatureOutcome>>,
    /// What to add to `allow` for the input to be let in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Vec<Allow>>,
    /// Whom a message that did not open is addressed to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipients: Option<Vec<String>>,
    /// Whether a password was tried on a key that stays locked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub password_tried: Option<bool>,
}

/// A boxed [`Failure`], so that results stay small.
#[derive(Clone, Debug)]
pub struct Error(Box<Failure>);

impl Error {
    /// `message` says the cause and the way out, and must hold no secret. Control characters are escaped here.
    pub fn new(code: Code, reason: Reason, message: impl AsRef<str>) -> Self {
        // A message may quote an option's value, and a secret key may have been given there by mistake.
        let message = match message.as_ref().split_once("-----BEGIN PGP PRIVATE") {
            Some((before, _)) => printable(before) + "(a secret key, which does not belong here)",
            None => printable(message.as_ref()),
        };
        let (label, fingerprint, limit, offset, signatures, switches, recipients, password_tried) = Default::default();
        Self(Box::new(Failure {
            code,
            reason,
            message,
            label,
            fingerprint,
            limit,
            offset,
            signatures,
            switches,
            recipients,
            password_tried,
        }))
    }

    pub fn bad_data(reason: Reason, message: impl AsRef<str>) -> Self {
        Self::new(Code::BadData, reason, message)
    }

    pub fn invalid_option(message: impl AsRef<str>) -> Self {
        Self::new(Code::UnsupportedOption, Reason::InvalidOption, message)
    }

    pub fn incompatible(message: impl AsRef<str>) -> Self {
        Self::new(Code::IncompatibleOptions, Reason::IncompatibleOptions, message)
    }

    pub fn missing(message: impl AsRef<str>) -> Self {
        Self::new(Code::MissingArg, Reason::MissingArgument, message)
    }

    pub fn multiple_messages() -> Self {
        Self::bad_data(Reason::MultipleMessages, "there are two messages in one input; give one at a time")
    }

    /// The one answer to every fault in data that is not yet authenticated. Finer ones would be an oracle.
    pub fn cannot_decrypt() -> Self {
        let message = "cannot decrypt: the key or password is wrong, or the message is damaged";
        Self::new(Code::CannotDecrypt, Reason::WrongKeyOrDamaged, message)
    }

    /// Names the input at fault, in front of the message too. The first label given stays.
    pub fn labelled(mut self, label: &str) -> Self {
        if self.0.label.is_none() {
            self.0.message = format!("{}: {}", printable(label), self.0.message);
            self.0.label = Some(label.to_owned());
        }
        self
    }

    pub fn with_fingerprint(mut self, fingerprint: Option<String>) -> Self {
        self.0.fingerprint = fingerprint;
        self
    }

    pub fn with_signatures(mut self, signatures: Vec<SignatureOutcome>) -> Self {
        self.0.signatures = Some(signatures);
        self
    }

    /// `message` must be printable already.
    pub fn reworded(mut self, message: String, switches: Option<Vec<Allow>>) -> Self {
        (self.0.message, self.0.switches) = (message, switches);
        self
    }

    pub fn with_recipients(mut self, recipients: Vec<String>) -> Self {
        self.0.recipients = Some(recipients);
        self
    }

    pub fn with_password_tried(mut self, was_tried: bool) -> Self {
        self.0.password_tried = Some(was_tried);
        self
    }

    pub fn with_limit(mut self, name: &str) -> Self {
        self.0.limit = Some(name.to_owned());
        self
    }

    pub fn at_offset(mut self, offset: u64) -> Self {
        if self.0.offset.is_none() {
            self.0.message = format!("{} (at offset {offset})", self.0.message);
            self.0.offset = Some(offset);
        }
        self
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

impl std::ops::Deref for Error {
    type Target = Failure;

    fn deref(&self) -> &Failure {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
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
        Self::carried_by(&error).unwrap_or_else(|| {
            // The number would be WASI's, which is not the one that the user's system has for it.
            let text = error.to_string();
            Self::new(Code::UnspecifiedFailure, Reason::IoError, text.split(" (os error").next().unwrap_or(&text))
        })
    }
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

/// Escapes what could move a terminal's cursor, break a line or reorder text.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders =
            matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders {
            safe.extend(c.escape_unicode());
        } else {
            safe.push(c);
        }
    }
    safe
}
