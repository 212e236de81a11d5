//! All the packets of a certificate of any version, from any number of copies. None is lost.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use sequoia_openpgp::packet::Tag;
use sop_host::pace::Paced;

use super::bundle::{Bundle, StoredSignature};
use super::component::Component;
use super::ownership::{self, Stray};
use super::{canonical, key_packet};
use crate::base::limits::{Limits, fixed};
use crate::framing;
use crate::{Error, Reason, Result};

/// For each key, the bodies of the secret key packets that came with the certificate. The first is used and written.
pub type Secrets = BTreeMap<Component, Vec<Vec<u8>>>;

#[derive(Clone)]
pub struct Packets {
    /// In order, so the primary key's is the first. There is always that one.
    bundles: Arc<Vec<Bundle>>,
    pub secrets: Secrets,
    pub limits: Limits,
}

/// The component that a packet is. Its secret, if it has one, goes to `secrets`.
pub fn separate(tag: Tag, body: &[u8], secrets: &mut Secrets) -> Component {
    let component = Component::of(tag, body);
    if key_packet::is_secret(tag) && component.tag != tag {
        secrets.entry(component.clone()).or_default().push(body.to_vec());
    }
    component
}

impl Packets {
    /// `bytes` is one copy or more, each starting with the primary key.
    pub fn read(bytes: &[u8], strays: &[Stray], limits: &Limits) -> Result<Self> {
        Self { bundles: Arc::default(), secrets: Secrets::new(), limits: *limits }.with(bytes, strays)
    }

    /// Adds other copies, or parts of one. A signature that follows no component goes with the primary key.
    pub fn with(self, bytes: &[u8], strays: &[Stray]) -> Result<Self> {
        let (mut bundles, mut secrets) = (Arc::unwrap_or_clone(self.bundles), self.secrets);
        let mut places: HashMap<_, _> = bundles.iter().map(|bundle| bundle.component.clone()).zip(0..).collect();
        let mut current = 0;
        for frame in framing::frames(bytes, |_| Ok(()))?.into_iter().paced() {
            let body = &bytes[frame.body];
            if body.len() > fixed::PACKET_SIZE as usize {
                return Err(fixed::too_large(fixed::PACKET_SIZE));
            }
            if let (Tag::Signature, Some(bundle)) = (frame.tag, bundles.get_mut(current)) {
                bundle.signatures.push(StoredSignature::new(body));
                continue;
            }
            let component = separate(frame.tag, body, &mut secrets);
            current = *places.entry(component.clone()).or_insert(bundles.len());
            if current == bundles.len() {
                bundles.push(Bundle::new(component));
            }
        }
        if !bundles.first().is_some_and(|first| key_packet::is_primary(first.component.tag)) {
            return Err(Error::bad_data(Reason::MalformedPacket, "a certificate has no primary key"));
        }
        ownership::authenticate(&mut bundles, strays, &self.limits)?;
        bundles[1..].sort_by(Bundle::order);
        Ok(Self { bundles: Arc::new(bundles), secrets, limits: self.limits })
    }

    pub fn bundles(&self) -> &[Bundle] {
        &self.bundles
    }

    pub fn signatures(&self) -> impl Iterator<Item = &StoredSignature> {
        self.bundles.iter().flat_map(|bundle| &bundle.signatures).paced()
    }

    /// Only the bundles that `keep` returns true for, as it leaves them. The primary key's always stays.
    pub fn retaining(mut self, mut keep: impl FnMut(&mut Bundle) -> bool) -> Self {
        Arc::make_mut(&mut self.bundles)
            .retain_mut(|bundle| keep(bundle) || key_packet::is_primary(bundle.component.tag));
        self
    }

    /// The keys whose public part cannot be told from their secret.
    pub fn inseparable(&self) -> impl Iterator<Item = &Component> {
        self.bundles.iter().map(|bundle| &bundle.component).filter(|one| key_packet::is_secret(one.tag))
    }

    /// Stubs count, and so do secrets that cannot be parsed.
    pub fn has_secrets(&self) -> bool {
        !self.secrets.is_empty() || self.inseparable().next().is_some()
    }

    pub fn secret_of(&self, key: &Component) -> Option<&[u8]> {
        Some(self.secrets.get(key)?.first()?)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.serialize(|component| match self.secret_of(component) {
            Some(secret) => Some((component.secret_tag(), secret)),
            None => Some((component.tag, &component.body)),
        })
    }

    /// Without the secrets, and so without the keys that are [`Self::inseparable`] from theirs.
    pub fn public_bytes(&self) -> Result<Vec<u8>> {
        self.serialize(|component| (!key_packet::is_secret(component.tag)).then_some((component.tag, &component.body)))
    }

    fn serialize<'a>(&'a self, packet_of: impl Fn(&'a Component) -> Option<(Tag, &'a [u8])>) -> Result<Vec<u8>> {
        canonical::serialize(&self.bundles, &|bundle| packet_of(&bundle.component), &self.limits)
    }

    /// The bytes of `original` if these packets add nothing to it.
    pub fn to_bytes_or(&self, original: &[u8]) -> Result<Vec<u8>> {
        let bytes = self.to_bytes()?;
        let is_same = bytes == original || Self::read(original, &[], &self.limits)?.to_bytes()? == bytes;
        Ok(if is_same { original.to_vec() } else { bytes })
    }
}
