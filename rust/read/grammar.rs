//! The order of packets that we accept as a message. `docs/inputs.md` has the same table, with the reasons.
//!
//! Sequoia checks RFC 9580's grammar too, including which container each packet stands in. This one is narrower, as
//! Sequoia does not hash what it should in every message that its own allows.

use sequoia_openpgp::packet::Tag;

use crate::{Error, Reason, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    /// A marker, padding, a trust packet, or an unknown packet that is not critical.
    Ignorable,
    SessionKey,
    Encrypted,
    /// Not a packet: the encrypted container has ended, and has passed its integrity check.
    EndOfEncrypted,
    Compressed,
    OnePass,
    Literal,
    Signature,
    Other,
}

impl From<Tag> for Token {
    fn from(tag: Tag) -> Self {
        match tag {
            Tag::PKESK | Tag::SKESK => Self::SessionKey,
            Tag::SEIP | Tag::AED => Self::Encrypted,
            Tag::CompressedData => Self::Compressed,
            Tag::OnePassSig => Self::OnePass,
            Tag::Literal => Self::Literal,
            Tag::Signature => Self::Signature,
            _ if crate::io::framing::is_ignorable(tag) => Self::Ignorable,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Start,
    SessionKeys,
    Content,
    OnePass,
    Data,
    End,
}

/// How far a message has come, and what it has shown that bears on its signatures.
#[derive(Clone, Copy, Default)]
pub struct Grammar {
    state: State,
    pub is_encrypted: bool,
    /// One-pass packets whose signatures are still to come.
    open: usize,
    /// Signatures that stand before the data, as PGP 2 put them. Sequoia hashes nothing for those.
    pub prefixed: usize,
    /// An ignorable packet stands between a one-pass packet and its signature. Sequoia hashes it as if it were data
    /// but never returns it, so either end of signed data could be cut off by passing it off as such a packet.
    pub has_packet_inside_signature: bool,
    /// A one-pass packet stands outside compression. Sequoia's hash is then not of the data, and a signature over
    /// empty data could verify any.
    pub is_signed_outside_compression: bool,
}

impl Grammar {
    /// For what follows a container that has held a whole message.
    pub fn ended() -> Self {
        Self { state: State::End, ..Self::default() }
    }

    pub fn step(&mut self, token: Token) -> Result<()> {
        use State::*;
        self.state = match (self.state, token) {
            (state, Token::Ignorable) => {
                self.has_packet_inside_signature |= self.open > 0;
                state
            }
            (Start | SessionKeys, Token::SessionKey) => SessionKeys,
            (Start | SessionKeys, Token::Encrypted) => {
                self.is_encrypted = true;
                Content
            }
            (Start | Content, Token::Compressed) => Content,
            // Not after a one-pass packet, whose hash it would take before any data had gone into that.
            (Start | Content, Token::Signature) => {
                self.prefixed += 1;
                Content
            }
            (Start | Content | OnePass, Token::OnePass) => {
                self.open += 1;
                OnePass
            }
            (OnePass, Token::Compressed) => {
                self.is_signed_outside_compression = true;
                OnePass
            }
            (Start | Content | OnePass, Token::Literal) => Data,
            (Data, Token::Signature) if self.open > 0 => {
                self.open -= 1;
                Data
            }
            (Data, Token::EndOfEncrypted) if self.open == 0 => End,
            (
                Data | End,
                Token::SessionKey | Token::Encrypted | Token::Compressed | Token::OnePass | Token::Literal,
            ) => {
                return Err(Error::multiple_messages());
            }
            (Content | OnePass, Token::SessionKey | Token::Encrypted) => {
                return Err(Error::bad_data(Reason::MalformedMessage, WRAPPED_ENCRYPTION));
            }
            _ => return Err(malformed()),
        };
        Ok(())
    }

    /// Whether the encrypted container is over. Until then, no error may depend on what it holds.
    pub fn is_past_encryption(&self) -> bool {
        self.state == State::End
    }

    /// Fails unless the message may end here.
    pub fn finish(&self) -> Result<()> {
        if matches!(self.state, State::Data | State::End) && self.open == 0 { Ok(()) } else { Err(malformed()) }
    }
}

pub const WRAPPED_ENCRYPTION: &str = "the message's encryption is wrapped in compression or a signature, and is \
                                      opened only as the outermost layer; ask for one that is encrypted last";

pub fn malformed() -> Error {
    Error::bad_data(Reason::MalformedMessage, "the input has packets or bytes that are no part of the message")
}
