//! Finds the OpenPGP data in a file as people save, paste or export it. `docs/inputs.md` lists the forms.
//!
//! Every operation reads through here, and Sequoia sees only binary packets, so no two readers can disagree
//! about which block of a file counts.

mod armor;
mod cleartext;
mod encoded;
mod encoding;
pub mod password;
pub mod session_key;
mod sniff;
#[cfg(test)]
mod tests;
mod tokens;

use std::io::{self, Read};

pub use armor::BASE64;
pub use cleartext::Cleartext;
pub use encoding::decode_text;
use sniff::Form;
pub use sniff::SAMPLE_SIZE;

use crate::base::dialect::either;
use crate::base::limits::Limits;
use crate::io::{Input, Source};
use crate::{Error, Reason, Result};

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
    pub fn but_found(self, found: &str) -> Error {
        let reason = match self {
            Self::Keys => Reason::ExpectedKey,
            Self::Certificates | Self::KeysOrCertificates => Reason::ExpectedCertificate,
            Self::Signatures => Reason::ExpectedSignatures,
            Self::Message => Reason::ExpectedMessage,
            Self::Anything => Reason::MalformedMessage,
        };
        if self == Self::Signatures && found.ends_with("signed message") {
            return self
                .refusal(reason, &format!("{found}, which {} checks", either("inlineVerify", "sop inline-verify")));
        }
        self.refusal(reason, found)
    }

    fn refusal(self, reason: Reason, found: &str) -> Error {
        Error::bad_data(reason, format!("expected {}, but found {found}", self.noun()))
    }
}

pub enum Decoded {
    Packets(Source<'static>),
    Cleartext(Cleartext),
}

/// Errors carry no label, here or later while reading: the caller adds it.
pub fn decode(input: Input, expect: Expect, limits: &Limits) -> Result<Decoded> {
    let mut reader: Source = Box::new(input);
    // Enough for UTF-16 around base64 around UTF-16.
    for _ in 0..4 {
        let mut sample = Vec::with_capacity(sniff::SAMPLE_SIZE);
        reader.by_ref().take(sniff::SAMPLE_SIZE as u64).read_to_end(&mut sample)?;
        let form = sniff::form_of(&sample, expect)?;
        let whole: Source = Box::new(io::Cursor::new(sample.clone()).chain(reader));
        reader = match form {
            Form::Binary => return Ok(Decoded::Packets(whole)),
            Form::Wide(encoding) => Box::new(encoding.to_utf8(whole)),
            Form::Base64 => Box::new(armor::Dearmored::bare(whole, expect)),
            Form::Text => {
                let not_found = || sniff::name_foreign(&sample, expect);
                return armor::find(whole, expect, limits)?.ok_or_else(not_found);
            }
        };
    }
    Err(sniff::name_foreign(&[], expect))
}

/// All the packets of an input that cannot be a cleartext-signed message.
pub fn read_packets(input: Input, expect: Expect, limits: &Limits) -> Result<Vec<u8>> {
    match decode(input, expect, limits)? {
        Decoded::Packets(mut packets) => crate::io::read_all(&mut packets, limits),
        Decoded::Cleartext(_) => Err(expect.but_found("a cleartext-signed message")),
    }
}

/// Whether an input whose first [`SAMPLE_SIZE`] bytes are `sample` is binary packets.
pub fn starts_as_packets(sample: &[u8]) -> bool {
    matches!(sniff::form_of(sample, Expect::Anything), Ok(Form::Binary))
}
