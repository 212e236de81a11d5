//! A certificate's packets, each signature with the key, User ID or attribute that it stands under. None is lost.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::key::{PrimaryRole, PublicParts};
use sequoia_openpgp::packet::{Key, Signature, Tag};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::SignatureType;

use super::secrets::SecretState;
use super::{PublicKey, index, key_pair, usability};
use crate::Result;
use crate::base::limits::fixed;
use crate::io::{framing, subpackets};

pub type PrimaryKey = Key<PublicParts, PrimaryRole>;

#[derive(Clone)]
pub struct StoredSignature {
    pub body: Vec<u8>,
    pub parsed: Option<Signature>,
    /// Set once the primary key is known to have made it over its bundle's component: the form that Sequoia is given.
    pub authentic: Option<Signature>,
}

impl StoredSignature {
    pub fn new(body: &[u8]) -> Self {
        let parsed = match framing::parse_body(Tag::Signature, body) {
            Ok(Packet::Signature(signature)) => Some(signature),
            _ => None,
        };
        Self { body: body.to_vec(), parsed, authentic: None }
    }

    /// The signature to verify. Anyone can put into the unhashed area what makes the whole packet unreadable.
    pub fn readable(&self) -> Option<Cow<'_, Signature>> {
        let stripped = || Self::new(&subpackets::without_unhashed(&self.body)?).parsed.map(Cow::Owned);
        self.parsed.as_ref().map(Cow::Borrowed).or_else(stripped)
    }
}

#[derive(Clone)]
pub struct Bundle {
    /// A public key or subkey, a User ID, a user attribute, or an unknown packet.
    pub component: Packet,
    /// The body of its secret key packet, which is parsed only when it is needed.
    pub secret: Option<Vec<u8>>,
    /// Shared between clones until one of them is changed.
    pub signatures: Arc<Vec<StoredSignature>>,
}

impl Bundle {
    pub fn new(tag: Tag, body: &[u8]) -> Self {
        let component = match tag {
            Tag::PublicKey | Tag::SecretKey => index::public_key(tag, body).map(|key| key.role_into_primary().into()),
            Tag::PublicSubkey | Tag::SecretSubkey => {
                index::public_key(tag, body).map(|key| key.role_into_subordinate().into())
            }
            _ => framing::parse_body(tag, body)
                .ok()
                .filter(|packet| matches!(packet, Packet::UserID(_) | Packet::UserAttribute(_))),
        };
        let secret = (component.is_some() && index::is_secret(tag)).then(|| body.to_vec());
        let component = component.unwrap_or_else(|| framing::unknown(tag, body, "not understood"));
        Self { component, secret, signatures: Arc::default() }
    }

    pub fn signatures_mut(&mut self) -> &mut Vec<StoredSignature> {
        Arc::make_mut(&mut self.signatures)
    }

    pub fn key(&self) -> Option<&PublicKey> {
        match &self.component {
            Packet::PublicKey(key) => Some(key.role_as_unspecified()),
            Packet::PublicSubkey(key) => Some(key.role_as_unspecified()),
            _ => None,
        }
    }

    /// The tag under which its key is written with a secret.
    pub fn secret_tag(&self) -> Tag {
        if self.component.tag() == Tag::PublicKey { Tag::SecretKey } else { Tag::SecretSubkey }
    }

    /// Its key with the secret that it has. `None` if it has none, or a damaged one.
    pub fn parse_secret(&self) -> Option<PublicKey> {
        // By reference, so that the key remembers its role, on which the locking of a secret depends.
        match framing::parse_body(self.secret_tag(), self.secret.as_ref()?).ok()? {
            Packet::SecretKey(key) => Some(key.parts_as_public().role_as_unspecified().clone()),
            Packet::SecretSubkey(key) => Some(key.parts_as_public().role_as_unspecified().clone()),
            _ => None,
        }
    }

    /// `None` if it has no secret, a damaged one, or one that can be seen not to be this key's.
    fn sound_state(&self) -> Option<SecretState> {
        let key = self.parse_secret()?;
        let state = SecretState::of(&key)?;
        let can_be_tried = state == SecretState::Unlocked && usability::check_support(&key).is_ok();
        (!can_be_tried || key.parts_into_secret().is_ok_and(key_pair::halves_match)).then_some(state)
    }

    /// Of two copies of a secret, keeps the handier. Sequoia would let a stub replace a real one.
    pub fn offer_secret(&mut self, other: Self) {
        let rank = |bundle: &Self| bundle.sound_state().map_or(u8::MAX, |state| state as u8);
        if other.secret.is_some() && other.secret != self.secret && (self.secret.is_none() || rank(&other) < rank(self))
        {
            self.secret = other.secret;
        }
    }

    /// Takes the secret of a key packet, if that is this key's and no stub.
    pub fn take_real_secret(&mut self, tag: Tag, body: &[u8]) {
        let other = Self::new(tag, body);
        let is_another = other.component == self.component && other.secret != self.secret;
        if is_another && other.sound_state().is_some_and(|state| state != SecretState::Stub) {
            self.secret = other.secret;
        }
    }

    /// Whether a signature of this type can be over such a component.
    pub fn takes(&self, kind: SignatureType) -> bool {
        use SignatureType::*;
        match self.component {
            Packet::PublicKey(_) => matches!(kind, DirectKey | KeyRevocation),
            Packet::PublicSubkey(_) => matches!(kind, SubkeyBinding | SubkeyRevocation),
            Packet::UserID(_) | Packet::UserAttribute(_) => kind == CertificationRevocation || is_certification(kind),
            _ => false,
        }
    }

    /// What `signature` signs, if it is over this component.
    pub fn digest(&self, signature: &Signature, primary: &PrimaryKey) -> Option<Vec<u8>> {
        let mut hash = signature.hash_algo().context().ok()?.for_signature(signature.version());
        match &self.component {
            Packet::PublicKey(_) => signature.hash_direct_key(&mut hash, primary).ok()?,
            Packet::PublicSubkey(subkey) => signature.hash_subkey_binding(&mut hash, primary, subkey).ok()?,
            Packet::UserID(user_id) => signature.hash_userid_binding(&mut hash, primary, user_id).ok()?,
            Packet::UserAttribute(attribute) => {
                signature.hash_user_attribute_binding(&mut hash, primary, attribute).ok()?
            }
            _ => return None,
        }
        hash.into_digest().ok()
    }
}

pub fn is_certification(kind: SignatureType) -> bool {
    matches!(u8::from(kind), 0x10..=0x13)
}

pub fn is_revocation(kind: SignatureType) -> bool {
    matches!(
        kind,
        SignatureType::KeyRevocation | SignatureType::SubkeyRevocation | SignatureType::CertificationRevocation
    )
}

/// Adds `packets` to `bundles`, the first of which is the primary key's. A component that is there already is not
/// repeated, and a signature that follows none goes with the primary key.
pub fn add(bundles: &mut Vec<Bundle>, packets: &[u8]) -> Result<()> {
    let identity = |bundle: &Bundle| bundle.component.to_vec().map_err(framing::malformed);
    let mut places = HashMap::new();
    for (place, bundle) in bundles.iter().enumerate() {
        places.insert(identity(bundle)?, place);
    }
    let mut current = 0;
    for frame in framing::frames(packets, |_| Ok(()))? {
        sop_host::platform::pause_now_and_then();
        let body = &packets[frame.body];
        if body.len() > fixed::PACKET_SIZE as usize {
            return Err(fixed::too_large(fixed::PACKET_SIZE));
        }
        if frame.tag == Tag::Signature {
            bundles
                .get_mut(current)
                .into_iter()
                .for_each(|bundle| bundle.signatures_mut().push(StoredSignature::new(body)));
            continue;
        }
        let bundle = Bundle::new(frame.tag, body);
        current = *places.entry(identity(&bundle)?).or_insert(bundles.len());
        match bundles.get_mut(current) {
            Some(known) => known.offer_secret(bundle),
            None => bundles.push(bundle),
        }
    }
    Ok(())
}
