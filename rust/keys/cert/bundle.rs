//! A component, with the signatures that stand under it.

use std::cmp::Ordering;
use std::sync::OnceLock;

use sequoia_openpgp::packet::{Signature, Tag};

use super::component::Component;
use super::key_packet::{self, PublicKey};
use super::signature::RawSignature;

/// Who made a signature. Only the owner's bears on a verdict, or anyone could revoke any key.
#[derive(Clone)]
pub enum Maker {
    /// The primary key made it, over its bundle's component.
    Owner {
        digest: Vec<u8>,
        /// The signed part, if Sequoia can read and verify that too.
        parsed: Option<Box<Signature>>,
    },
    Other,
    /// It may be the owner's, but we lack its algorithm or what it is over.
    Unchecked,
}

#[derive(Clone)]
pub struct StoredSignature {
    pub body: Vec<u8>,
    pub maker: Maker,
}

impl StoredSignature {
    pub fn new(body: &[u8]) -> Self {
        Self { body: body.to_vec(), maker: Maker::Other }
    }

    pub fn raw(&self) -> RawSignature<'_> {
        RawSignature::new(&self.body)
    }

    pub fn is_owners(&self) -> bool {
        matches!(self.maker, Maker::Owner { .. })
    }
}

#[derive(Clone)]
pub struct Bundle {
    pub component: Component,
    /// The component, if it is a key that Sequoia can read.
    pub key: Option<PublicKey>,
    /// The owner's come first, so that no number of others slows a verdict.
    pub signatures: Vec<StoredSignature>,
    /// Remembers a trial that costs as much as encrypting.
    pub takes_a_session_key: OnceLock<bool>,
}

impl Bundle {
    pub fn new(component: Component) -> Self {
        let is_public_key = matches!(component.tag, Tag::PublicKey | Tag::PublicSubkey);
        let key = is_public_key.then(|| key_packet::parse(&component.body)).flatten();
        Self { component, key, signatures: Vec::new(), takes_a_session_key: OnceLock::new() }
    }

    pub fn owners_signatures(&self) -> impl Iterator<Item = &StoredSignature> + Clone {
        self.signatures.iter().take_while(|stored| stored.is_owners())
    }

    /// Sequoia's order, and then what it cannot read.
    pub fn order(&self, other: &Self) -> Ordering {
        let rank = |bundle: &Self| match bundle.component.tag {
            Tag::PublicKey | Tag::SecretKey => 0,
            Tag::UserID => 1,
            Tag::UserAttribute => 2,
            _ if bundle.key.is_some() => 3,
            _ => 4,
        };
        rank(self).cmp(&rank(other)).then_with(|| match (&self.key, &other.key) {
            (Some(one), Some(other)) => one.public_cmp(other),
            _ if rank(self) < 4 => self.component.body.cmp(&other.component.body),
            _ => Ordering::Equal,
        })
    }
}
