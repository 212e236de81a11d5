//! What an error can name without choosing its words. `wording.rs` has those.

use sequoia_openpgp::packet::Tag;

/// An operation, an option or a way out, which the library and the command spell differently.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// One that has the same name in both.
    Option(&'static str),
    RaiseLimit(&'static str),
    RaisePacketLimit,
    ExtractCert,
    InlineVerify,
    KeyPasswords,
    OldKeyPasswords,
    Subkeys,
    NoSelfSignature,
    AsText,
    AnySecret,
    MessagePassword,
    GiveContent,
    MergeRevocation,
    AddUserIdAgain,
    InspectListsThem,
}

/// What stood where something else was expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    SecretKey,
    Certificate,
    Signature,
    EncryptedMessage,
    InlineSignedMessage,
    CleartextMessage,
    Message,
    StrayPacket,
}

impl Found {
    pub fn starting_with(tag: Tag) -> Self {
        match tag {
            Tag::SecretKey | Tag::SecretSubkey => Self::SecretKey,
            Tag::PublicKey | Tag::PublicSubkey => Self::Certificate,
            Tag::Signature => Self::Signature,
            Tag::PKESK | Tag::SKESK | Tag::SEIP | Tag::SED | Tag::AED => Self::EncryptedMessage,
            Tag::OnePassSig => Self::InlineSignedMessage,
            Tag::CompressedData | Tag::Literal => Self::Message,
            _ => Self::StrayPacket,
        }
    }

    pub fn is_signed_message(self) -> bool {
        matches!(self, Self::InlineSignedMessage | Self::CleartextMessage)
    }

    pub fn is_message(self) -> bool {
        self.is_signed_message() || matches!(self, Self::EncryptedMessage | Self::Message)
    }
}
