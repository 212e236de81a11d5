//! One certificate, perhaps with secrets: all its packets, what Sequoia makes of them, and where they came from.

use std::sync::Arc;

use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::serialize::{MarshalInto, Serialize};
use sequoia_openpgp::types::SignatureType;
use sequoia_openpgp::{Cert, Packet, armor};

use super::bundle::{self, Bundle, StoredSignature};
use super::secrets::SecretState;
use super::self_signatures::{self, Search};
use super::unreadable::UnreadableKey;
use super::usability::{self, Problem};
use super::{PublicKey, SecretKey, canonical, index};
use crate::base::limits::Limits;
use crate::io::armor::Armor;
use crate::io::key_channel::LoadedKey;
use crate::io::{Sink, framing};
use crate::{Code, Error, Reason, Result};

#[derive(Clone)]
pub struct Certificate {
    /// The public keys, the User IDs and the owner's verified signatures. Every question about a key is put to this.
    pub cert: Arc<Cert>,
    /// The inputs that hold it.
    pub labels: Vec<String>,
    /// Its keys that the host has ready.
    pub loaded: Vec<LoadedKey>,
    bundles: Vec<Bundle>,
    /// The packets of its first copy as they were read, to be given back if nothing has been added to them.
    original: Option<Vec<u8>>,
    limits: Limits,
}

impl Certificate {
    /// `packets` is one copy or more, each starting with the primary key. `strays` are the bodies of signatures that
    /// stood outside them.
    pub fn read(packets: &[u8], strays: &[&[u8]], limits: &Limits) -> Result<Self> {
        Self::assemble(Vec::new(), packets, strays, limits)
    }

    pub fn from_packets(packets: &[Packet], limits: &Limits) -> Result<Self> {
        Self::read(&serialize(packets)?, &[], limits)
    }

    fn assemble(mut bundles: Vec<Bundle>, packets: &[u8], strays: &[&[u8]], limits: &Limits) -> Result<Self> {
        bundle::add(&mut bundles, packets)?;
        let Some(Packet::PublicKey(primary)) = bundles.first().map(|first| first.component.clone()) else {
            return Err(Error::bad_data(Reason::MalformedPacket, "a primary key's packet is damaged"));
        };
        self_signatures::authenticate(&mut bundles, strays, &mut Search::new(&primary, limits))?;
        let cert = Arc::new(self_signatures::cert_of(&bundles, &primary)?);
        Ok(Self { cert, labels: Vec::new(), loaded: Vec::new(), bundles, original: None, limits: *limits })
    }

    /// Puts back the secrets that were cut from its packets, for a call with these `limits`.
    pub fn with_secrets(mut self, secrets: Vec<Bundle>, limits: &Limits) -> Self {
        for secret in secrets {
            if let Some(bundle) = self.bundles.iter_mut().find(|bundle| bundle.component == secret.component) {
                bundle.offer_secret(secret);
            }
        }
        Self { limits: *limits, ..self }
    }

    pub fn read_from(self, labels: Vec<String>, original: Vec<u8>) -> Self {
        Self { labels, original: Some(original), ..self }
    }

    /// Names this certificate's input and, unless the error names a key already, its fingerprint.
    pub fn blame(&self, error: Error) -> Error {
        let fingerprint = error.fingerprint.clone().unwrap_or_else(|| self.cert.fingerprint().to_hex());
        let error = error.with_fingerprint(Some(fingerprint));
        self.labels.first().map_or(error.clone(), |label| error.labelled(label))
    }

    /// `code` gives way to 13 where the problem is an algorithm that we lack.
    pub fn refuse(&self, code: Code, problem: Problem) -> Error {
        self.blame(problem.into_error(code))
    }

    /// Adds other copies of this certificate, or parts of one.
    pub fn with_copies(self, packets: &[u8], strays: &[&[u8]]) -> Result<Self> {
        let more = Self::assemble(self.bundles, packets, strays, &self.limits)?;
        Ok(Self { labels: self.labels, loaded: self.loaded, original: self.original, ..more })
    }

    pub fn with_packets(self, packets: &[Packet]) -> Result<Self> {
        self.with_copies(&serialize(packets)?, &[])
    }

    pub fn merge(mut self, other: &Self) -> Result<Self> {
        self.loaded.extend_from_slice(&other.loaded);
        self.with_copies(&other.canonical_packets()?, &[])
    }

    /// The signatures under `component` that are not the owner's. None has been checked.
    pub fn others_signatures<'a>(&'a self, component: &Packet) -> impl Iterator<Item = &'a Signature> + use<'a> {
        let bundle = self.bundles.iter().find(|bundle| bundle.component == *component);
        let others =
            bundle.into_iter().flat_map(|bundle| bundle.signatures.iter()).filter(|one| one.authentic.is_none());
        others.filter_map(|stored| stored.parsed.as_ref())
    }

    /// Every signature that can be parsed, whoever made it and wherever it stands. None has been checked.
    pub fn all_signatures(&self) -> impl Iterator<Item = &Signature> {
        self.bundles.iter().flat_map(|bundle| bundle.signatures.iter()).filter_map(|stored| stored.parsed.as_ref())
    }

    /// The subkeys of a version that we cannot use. Nothing shows that they are the owner's.
    pub fn unreadable_subkeys(&self) -> impl Iterator<Item = UnreadableKey> {
        self.bundles.iter().filter_map(|bundle| match &bundle.component {
            Packet::Unknown(packet) if matches!(packet.tag(), Tag::PublicSubkey | Tag::SecretSubkey) => {
                let flags = bundle.signatures.iter().find_map(|stored| stored.parsed.as_ref()?.key_flags());
                Some(UnreadableKey { flags, ..UnreadableKey::of(packet.body())? })
            }
            _ => None,
        })
    }

    /// Stubs count, and so do secrets that cannot be parsed.
    pub fn has_secrets(&self) -> bool {
        self.bundles.iter().any(|bundle| bundle.secret.is_some() || index::is_secret(bundle.component.tag()))
    }

    /// Whether it may be given as a key.
    pub fn is_key(&self) -> bool {
        self.has_secrets() || !self.loaded.is_empty()
    }

    pub fn loaded_key(&self, key: &PublicKey) -> Option<&LoadedKey> {
        self.loaded.iter().find(|loaded| loaded.fingerprint == key.fingerprint().to_hex())
    }

    /// For a `key` that has its secret with it. One that the host has ready counts as unlocked.
    pub fn state_of(&self, key: &PublicKey) -> SecretState {
        let in_packet = || SecretState::of(key).unwrap_or(SecretState::Stub);
        self.loaded_key(key).map_or_else(in_packet, |_| SecretState::Unlocked)
    }

    /// Of the real copies of each secret in `packets`, keeps the first. An unlocked one must not displace a locked one.
    pub fn keep_first_secrets(&mut self, packets: &[u8]) -> Result<()> {
        for frame in framing::frames(packets, |_| Ok(()))?.iter().rev().filter(|frame| index::is_secret(frame.tag)) {
            sop_host::platform::pause_now_and_then();
            let (body, key) =
                (&packets[frame.body.clone()], index::public_key(frame.tag, &packets[frame.body.clone()]));
            let is_key = |bundle: &&mut Bundle| {
                bundle.key().zip(key.as_ref()).is_some_and(|(own, key)| own.public_cmp(key).is_eq())
            };
            self.bundles.iter_mut().filter(is_key).for_each(|bundle| bundle.take_real_secret(frame.tag, body));
        }
        Ok(())
    }

    fn place_of(&self, key: &PublicKey) -> Option<usize> {
        let is_key = |bundle: &Bundle| bundle.key().is_some_and(|own| own.public_cmp(key).is_eq());
        self.bundles.iter().position(|bundle| bundle.secret.is_some() && is_key(bundle))
    }

    /// One of `cert`'s keys, with its secret or stub if there is one.
    pub fn with_its_secret(&self, key: &PublicKey) -> Result<PublicKey, Problem> {
        let Some(place) = self.place_of(key).filter(|_| !key.has_secret()) else { return Ok(key.clone()) };
        let damaged = || Problem::new(key, Reason::MalformedPacket, "has a damaged secret; restore it from a backup");
        self.bundles[place].parse_secret().ok_or_else(damaged)
    }

    /// Puts `key` in place of every copy of the secret that it has now.
    pub fn replace_secret(&mut self, key: &SecretKey) -> Result<()> {
        let is_key = |bundle: &&mut Bundle| bundle.key().is_some_and(|own| own.public_cmp(key).is_eq());
        for bundle in self.bundles.iter_mut().filter(|bundle| bundle.secret.is_some()).filter(is_key) {
            bundle.secret = Some(MarshalInto::to_vec(key).map_err(framing::malformed)?);
        }
        Ok(())
    }

    /// A certificate whose self-signatures cannot be checked cannot be put in order, and writing a secret that cannot
    /// be parsed would leave it as it is, even in a certificate.
    pub fn ensure_understood(&self) -> Result<()> {
        let supported = usability::check_support(self.cert.primary_key().key().role_as_unspecified());
        supported.map_err(|problem| self.refuse(Code::BadData, problem))?;
        self.with_its_secret(self.cert.primary_key().key().role_as_unspecified())
            .map_err(|problem| self.refuse(Code::BadData, problem))?;
        let is_lost = |bundle: &Bundle| {
            index::is_secret(bundle.component.tag()) || bundle.secret.is_some() && bundle.parse_secret().is_none()
        };
        if self.bundles.iter().skip(1).any(is_lost) {
            let message = "the key has a secret subkey that is damaged or of an unsupported version, such as 5";
            return Err(self.blame(Error::new(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion, message)));
        }
        Ok(())
    }

    /// What may be handed to others: no secret, and no certification that is marked as not exportable.
    pub fn exportable(mut self) -> Result<Self> {
        self.ensure_understood()?;
        let is_local = |stored: &StoredSignature| {
            stored.parsed.as_ref().is_some_and(|signature| {
                let certifies =
                    bundle::is_certification(signature.typ()) || signature.typ() == SignatureType::DirectKey;
                certifies && signature.exportable_certification() == Some(false)
            })
        };
        self.bundles.retain_mut(|bundle| {
            let had_signatures = !bundle.signatures.is_empty();
            bundle.secret = None;
            bundle.signatures_mut().retain(|stored| !is_local(stored));
            // A name that only local certifications held is itself local.
            let is_name = matches!(bundle.component.tag(), Tag::UserID | Tag::UserAttribute);
            !(is_name && had_signatures && bundle.signatures.is_empty())
        });
        Self { original: None, ..self }.with_copies(&[], &[])
    }

    fn canonical_packets(&self) -> Result<Vec<u8>> {
        canonical::serialize(&self.bundles, &mut Search::new(self.cert.primary_key().key(), &self.limits))
    }

    /// All its packets but the secrets, be they understood or not.
    pub fn public_packets(&self) -> Result<Vec<u8>> {
        let understood = self.bundles.iter().filter(|bundle| !index::is_secret(bundle.component.tag()));
        let public: Vec<_> = understood.map(|bundle| Bundle { secret: None, ..bundle.clone() }).collect();
        canonical::serialize(&public, &mut Search::new(self.cert.primary_key().key(), &self.limits))
    }

    /// The bytes that were read if nothing has changed, and otherwise all the packets in order.
    pub fn packets(&self) -> Result<Vec<u8>> {
        let packets = self.canonical_packets()?;
        match &self.original {
            Some(original) if Self::read(original, &[], &self.limits)?.canonical_packets()? == packets => {
                Ok(original.clone())
            }
            _ => self.ensure_understood().map(|()| packets),
        }
    }
}

pub fn serialize(packets: &[Packet]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    packets.iter().try_for_each(|packet| packet.serialize(&mut bytes)).map_err(framing::malformed)?;
    Ok(bytes)
}

/// Writes keys, or certificates if none holds a secret. Nothing is written unless all can be.
pub fn write_all(certificates: &[Certificate], armored: bool, sink: &mut Sink) -> Result<()> {
    let packets = certificates.iter().map(Certificate::packets).collect::<Result<Vec<_>>>()?;
    let secret = certificates.iter().any(Certificate::has_secrets);
    let kind = if secret { armor::Kind::SecretKey } else { armor::Kind::PublicKey };
    Armor::when(armored, kind).write_all(&packets.concat(), sink)
}
