//! One certificate that Sequoia can read, perhaps with secrets: its packets, Sequoia's view, and where they came from.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sequoia_openpgp::serialize::Serialize;
use sequoia_openpgp::types::SignatureType;
use sequoia_openpgp::{Cert, Packet, armor};

use super::bundle::{Bundle, Maker, StoredSignature};
use super::key_packet::{self, PublicKey};
use super::packets::Packets;
use super::problem::Problem;
use super::{trials, view};
use crate::armoring::Armor;
use crate::base::limits::Limits;
use crate::framing;
use crate::io::Sink;
use crate::io::key_channel::LoadedKey;
use crate::{Code, Error, Result};

/// By fingerprint.
pub type LoadedKeys = HashMap<String, LoadedKey>;

#[derive(Clone)]
pub struct Certificate {
    pub packets: Packets,
    /// Only what the owner has signed. It is not the last word on a key: ask for the key's standing.
    pub cert: Arc<Cert>,
    /// The inputs that hold it.
    pub labels: Vec<String>,
    /// Its keys that the host has ready.
    pub loaded: LoadedKeys,
    /// The packets of its first copy as they were read, to be given back if nothing has been added to them.
    pub original: Option<Vec<u8>>,
}

impl Certificate {
    pub fn new(packets: Packets) -> Result<Self> {
        let primary = &packets.bundles()[0];
        if primary.key.is_none() {
            return Err(Problem::refusal_of_primary(&primary.component));
        }
        trials::check_breadth(packets.bundles(), &packets.limits)?;
        let cert = Arc::new(view::cert_of(packets.bundles())?);
        Ok(Self { packets, cert, labels: Vec::new(), loaded: LoadedKeys::new(), original: None })
    }

    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Self> {
        Self::new(Packets::read(bytes, &[], limits)?)
    }

    pub fn primary_key(&self) -> &PublicKey {
        self.cert.primary_key().key().role_as_unspecified()
    }

    pub fn fingerprint(&self) -> String {
        self.cert.fingerprint().to_hex()
    }

    /// Names this certificate's input and, unless the error names a key already, its fingerprint.
    pub fn blame(&self, error: Error) -> Error {
        let fingerprint = error.fingerprint.clone().unwrap_or_else(|| self.fingerprint());
        let error = error.with_fingerprint(Some(fingerprint));
        self.labels.first().map_or(error.clone(), |label| error.labelled(label))
    }

    pub fn refuse(&self, code: Code, problem: Problem) -> Error {
        self.blame(problem.into_error(code))
    }

    /// The same certificate with other packets.
    pub fn changed(self, change: impl FnOnce(Packets) -> Result<Packets>) -> Result<Self> {
        let Self { packets, cert, .. } = Self::new(change(self.packets)?)?;
        Ok(Self { packets, cert, ..self })
    }

    pub fn merge(mut self, other: &Self) -> Result<Self> {
        self.loaded = other.loaded.clone().into_iter().chain(self.loaded).collect();
        self.changed(|packets| packets.with(&other.packets.to_bytes()?, &[]))
    }

    /// Whether it may be given as a key.
    pub fn is_key(&self) -> bool {
        self.packets.has_secrets() || !self.loaded.is_empty()
    }

    pub fn loaded_key(&self, key: &PublicKey) -> Option<&LoadedKey> {
        self.loaded.get(&key.fingerprint().to_hex())
    }

    /// The revocations that do not count, though another program may count them: those that we cannot check, and those by
    /// a revoker whom the owner has named. Anyone may have added them.
    pub fn unchecked_revocations(&self) -> impl Iterator<Item = &StoredSignature> {
        let names = self.packets.bundles().iter().take_while(|bundle| !key_packet::is_subkey(bundle.component.tag));
        let named = names.flat_map(Bundle::owners_signatures).flat_map(|own| own.raw().revokers());
        let revokers: HashSet<_> = named.map(|(revoker, _)| revoker).collect();
        self.packets.signatures().filter(move |stored| {
            matches!(stored.raw().kind(), SignatureType::KeyRevocation | SignatureType::SubkeyRevocation)
                && match stored.maker {
                    Maker::Owner { .. } => false,
                    Maker::Unchecked => true,
                    Maker::Other => stored.raw().issuer_ids().any(|issuer| revokers.contains(&issuer)),
                }
        })
    }

    /// The bytes that were read if nothing has changed, and otherwise all the packets in order.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.original.as_ref().map_or_else(|| self.packets.to_bytes(), |original| self.packets.to_bytes_or(original))
    }
}

pub fn serialize(packets: &[Packet]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    packets.iter().try_for_each(|packet| packet.serialize(&mut bytes)).map_err(framing::malformed)?;
    Ok(bytes)
}

/// Writes keys, or certificates if none holds a secret. Nothing is written unless all can be.
pub fn write_all(certificates: &[Certificate], armored: bool, sink: &mut Sink) -> Result<()> {
    let packets = certificates.iter().map(Certificate::to_bytes).collect::<Result<Vec<_>>>()?;
    let secret = certificates.iter().any(|certificate| certificate.packets.has_secrets());
    let kind = if secret { armor::Kind::SecretKey } else { armor::Kind::PublicKey };
    Armor::when(armored, kind).write_all(&packets.concat(), sink)
}
