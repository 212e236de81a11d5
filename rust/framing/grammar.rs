//! The order of packets that makes a message.

use sequoia_openpgp::packet::Tag;

use super::tags::is_ignorable;
use crate::{Error, Reason, Result};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Rules {
    /// What we read, through all its layers. `docs/decryption.md` has the table. It is narrower than the standard,
    /// as Sequoia does not hash what it should in every message that the standard allows.
    #[default]
    Reading,
    /// RFC 9580's, for the packets of one layer. A container is their data, whatever it holds.
    Standard,
    /// Only that there is one packet of data, and nothing but signatures after it.
    Loose,
}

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
            _ if is_ignorable(tag) => Self::Ignorable,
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
    rules: Rules,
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
    pub fn new(rules: Rules) -> Self {
        Self { rules, ..Self::default() }
    }

    /// For what follows a container that has held a whole message.
    pub fn ended() -> Self {
        Self { state: State::End, ..Self::default() }
    }

    pub fn step(&mut self, token: Token) -> Result<()> {
        use State::*;
        let (is_reading, is_loose) = (self.rules == Rules::Reading, self.rules == Rules::Loose);
        self.state = match (self.state, token) {
            (state, Token::Ignorable) => {
                self.has_packet_inside_signature |= self.open > 0;
                state
            }
            (Data, Token::Signature) if self.open > 0 || is_loose => {
                self.open = self.open.saturating_sub(1);
                Data
            }
            (Data, Token::EndOfEncrypted) if self.open == 0 => End,
            (Data | End, Token::Signature) | (_, Token::Other | Token::EndOfEncrypted) => return Err(malformed()),
            (Data | End, _) => return Err(Error::multiple_messages()),
            (Content | OnePass, Token::SessionKey | Token::Encrypted) if is_reading => {
                return Err(Error::bad_data(Reason::MalformedMessage, WRAPPED_ENCRYPTION));
            }
            (_, Token::SessionKey) => SessionKeys,
            (_, Token::Encrypted) if is_reading => {
                self.is_encrypted = true;
                Content
            }
            (_, Token::Encrypted) => Data,
            (SessionKeys, _) if !is_loose => return Err(malformed()),
            (OnePass, Token::Compressed) if is_reading => {
                self.is_signed_outside_compression = true;
                OnePass
            }
            (_, Token::Compressed) if is_reading => Content,
            (_, Token::Compressed | Token::Literal) => Data,
            // It would take the one-pass packet's hash before any data had gone into that.
            (OnePass, Token::Signature) if is_reading => return Err(malformed()),
            (_, Token::Signature) => {
                self.prefixed += 1;
                Content
            }
            (_, Token::OnePass) => {
                self.open += 1;
                OnePass
            }
        };
        Ok(())
    }

    /// Whether the encrypted container is over. Until then, no error may depend on what it holds.
    pub fn is_past_encryption(&self) -> bool {
        self.state == State::End
    }

    /// Fails unless the message may end here.
    pub fn finish(&self) -> Result<()> {
        let is_balanced = self.open == 0 || self.rules == Rules::Loose;
        if matches!(self.state, State::Data | State::End) && is_balanced { Ok(()) } else { Err(malformed()) }
    }
}

pub const WRAPPED_ENCRYPTION: &str = "the message's encryption is wrapped in compression or a signature, and is \
                                      opened only as the outermost layer; ask for one that is encrypted last";

pub fn malformed() -> Error {
    Error::bad_data(Reason::MalformedMessage, "the input has packets or bytes that are no part of the message")
}
