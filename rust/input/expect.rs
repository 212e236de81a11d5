//! What a caller is after in an input, and the refusals of anything else.

use crate::base::error::Phrase;
use crate::base::terms::{Found, Term};
use crate::{Error, Reason};

/// What the caller is after. It decides which armor blocks are read, and words the errors.
#[derive(Clone, Copy, PartialEq)]
pub enum Expect {
    Keys,
    Certificates,
    KeysOrCertificates,
    Signatures,
    Message,
    Anything,
}

impl Expect {
    fn noun(self) -> &'static str {
        match self {
            Self::Keys => "an OpenPGP secret key",
            Self::Certificates => "an OpenPGP certificate",
            Self::KeysOrCertificates => "an OpenPGP key or certificate",
            Self::Signatures => "a detached OpenPGP signature",
            Self::Message => "an OpenPGP message",
            Self::Anything => "OpenPGP data",
        }
    }

    /// The error for having `found` something else.
    pub fn but_found(self, found: impl Into<Phrase>) -> Error {
        let reason = match self {
            Self::Keys => Reason::ExpectedKey,
            Self::Certificates | Self::KeysOrCertificates => Reason::ExpectedCertificate,
            Self::Signatures => Reason::ExpectedSignatures,
            Self::Message => Reason::ExpectedMessage,
            Self::Anything => Reason::MalformedMessage,
        };
        self.refusal(reason, found)
    }

    /// The same for OpenPGP data of another kind.
    pub fn but_it_is(self, found: Found) -> Error {
        let error = self.but_found(Phrase::Found(found));
        match self == Self::Signatures && found.is_signed_message() {
            true => error.then(", which ").then(Term::InlineVerify).then(" checks"),
            false => error,
        }
    }

    pub(super) fn refusal(self, reason: Reason, found: impl Into<Phrase>) -> Error {
        Error::bad_data(reason, format!("expected {}, but found ", self.noun())).then(found)
    }
}
