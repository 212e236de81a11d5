//! A part of a certificate that signatures can be over: a key, a User ID or an attribute. Any other packet in a
//! certificate is a component too, with nothing known of it.

use sequoia_openpgp::crypto::hash::Context;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::SignatureType;

use super::key_packet::{self, KeyName};

/// A key is here by its public part. One that cannot be told from its secret stays whole, under its secret tag.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Component {
    pub tag: Tag,
    pub body: Vec<u8>,
}

pub fn is_certification(kind: SignatureType) -> bool {
    matches!(u8::from(kind), 0x10..=0x13)
}

/// The kinds of component, each with its own types of signature.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Primary,
    Name,
    Subkey,
}

impl Level {
    pub fn signed_by(kind: SignatureType) -> Option<Self> {
        use SignatureType::*;
        match kind {
            DirectKey | KeyRevocation => Some(Self::Primary),
            SubkeyBinding | SubkeyRevocation => Some(Self::Subkey),
            _ => (kind == CertificationRevocation || is_certification(kind)).then_some(Self::Name),
        }
    }
}

impl Component {
    pub fn of(tag: Tag, body: &[u8]) -> Self {
        let public = |public_tag| Some(Self { tag: public_tag, body: key_packet::public_part(tag, body)?.to_vec() });
        let key = match tag {
            Tag::PublicKey | Tag::SecretKey => public(Tag::PublicKey),
            Tag::PublicSubkey | Tag::SecretSubkey => public(Tag::PublicSubkey),
            _ => None,
        };
        key.unwrap_or_else(|| Self { tag, body: body.to_vec() })
    }

    pub fn user_id(text: &str) -> Self {
        Self { tag: Tag::UserID, body: text.into() }
    }

    pub fn is_key(&self) -> bool {
        key_packet::is_primary(self.tag) || key_packet::is_subkey(self.tag)
    }

    pub fn key_name(&self) -> KeyName {
        KeyName::of(self.tag, &self.body)
    }

    /// The tag under which this key is written with a secret.
    pub fn secret_tag(&self) -> Tag {
        if key_packet::is_primary(self.tag) { Tag::SecretKey } else { Tag::SecretSubkey }
    }

    pub fn level(&self) -> Option<Level> {
        match self.tag {
            Tag::PublicKey => Some(Level::Primary),
            Tag::UserID | Tag::UserAttribute => Some(Level::Name),
            Tag::PublicSubkey => Some(Level::Subkey),
            _ => None,
        }
    }

    /// Whether a signature of this type can be over it.
    pub fn takes(&self, kind: SignatureType) -> bool {
        self.level().is_some() && self.level() == Level::signed_by(kind)
    }

    /// Hashes what a signature of this `version` signs when it is over this component (RFC 9580, section 5.2.4).
    pub fn hash_under(&self, primary: &Self, version: u8, hash: &mut Context) -> Option<()> {
        for Self { tag, body } in [primary].into_iter().chain((self.tag != Tag::PublicKey).then_some(self)) {
            let counted = |first: u8| Some([&[first][..], &u32::try_from(body.len()).ok()?.to_be_bytes()].concat());
            let header = match tag {
                // GnuPG binds subkeys of version 5 with signatures of version 4.
                Tag::PublicKey | Tag::PublicSubkey if body.first() == Some(&5) => key_packet::hash_header(5, body)?,
                Tag::PublicKey | Tag::PublicSubkey => key_packet::hash_header(version, body)?,
                _ if version < 4 => Vec::new(),
                Tag::UserID => counted(0xb4)?,
                _ => counted(0xd1)?,
            };
            hash.update(&header);
            hash.update(body);
        }
        Some(())
    }
}
