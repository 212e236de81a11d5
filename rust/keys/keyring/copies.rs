//! One certificate of a keyring: every copy of it in every input, and the loose signatures that concern it.

use std::collections::{BTreeMap, HashSet};

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::SignatureType;
use sop_host::pace::Paced;

use super::index::{self, Entry, Place};
use super::inputs::{self, File, Keyring, Spot};
use super::recent;
use crate::framing;
use crate::input::Expect;
use crate::io::Input;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::Component;
use crate::keys::cert::key_packet::{self, KeyName};
use crate::keys::cert::ownership::Stray;
use crate::keys::cert::packets::Packets;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::trials::Places;
use crate::keys::secret::stored::{self, Keep};
use crate::{Context, Error, Result};

#[derive(Clone, Copy)]
pub struct Copies<'a> {
    keyring: &'a Keyring,
    /// At least one.
    spots: &'a [Spot],
}

/// Each certificate once, in the order of the inputs.
pub fn each(keyring: &Keyring) -> impl Iterator<Item = Copies<'_>> {
    keyring.groups.iter().paced().map(move |spots| Copies { keyring, spots })
}

/// Why the first certificate whose primary key is of an unknown kind is passed over. It may hold any key.
pub fn first_unknown(keyring: &Keyring) -> Option<Error> {
    each(keyring).find_map(|copies| copies.ensure_known().err())
}

/// For work that must not pass over any certificate.
pub fn read_all(inputs: Vec<Input>, expect: Expect, context: &Context) -> Result<Vec<Certificate>> {
    let keyring = Keyring::read(inputs, expect, &context.limits)?;
    keyring.refuse_lone_revocations()?;
    each(&keyring).map(Copies::read).collect()
}

pub fn read_certs(inputs: Vec<Input>, context: &Context) -> Result<Vec<Certificate>> {
    read_all(inputs, Expect::Certificates, context)
}

/// Each must hold a secret.
pub fn read_keys(inputs: Vec<Input>, context: &Context) -> Result<Vec<Certificate>> {
    read_all(inputs, Expect::Keys, context)?.into_iter().map(as_key).collect()
}

pub fn as_key(key: Certificate) -> Result<Certificate> {
    if key.is_key() { Ok(key) } else { Err(key.blame(Expect::Keys.but_found("a certificate among the keys"))) }
}

impl<'a> Copies<'a> {
    fn entries(self) -> impl Iterator<Item = (&'a File, &'a Entry)> {
        self.spots
            .iter()
            .map(|&(file, number)| (&self.keyring.files[file], &self.keyring.files[file].index.entries[number]))
    }

    fn first(self) -> (&'a File, &'a Entry) {
        let (file, number) = self.spots[0];
        (&self.keyring.files[file], &self.keyring.files[file].index.entries[number])
    }

    pub fn name(self) -> &'a KeyName {
        &self.first().1.primary
    }

    pub fn primary(self) -> Component {
        let (file, entry) = self.first();
        index::component(&entry.frames[0], &file.bytes)
    }

    /// The numbers of the inputs that hold it.
    pub fn files(self) -> impl Iterator<Item = usize> {
        self.spots.iter().map(|&(file, _)| file)
    }

    pub fn labels(self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.entries().map(|(file, _)| &file.label).filter(|label| seen.insert(*label)).cloned().collect()
    }

    pub fn has_secrets(self) -> bool {
        self.entries().any(|(_, entry)| entry.has_secrets())
    }

    /// Whether it has secrets, or keys that the host has ready.
    pub fn is_key(self) -> bool {
        self.has_secrets() || self.keyring.loaded_in(&self.name().fingerprint).is_some()
    }

    /// The bodies of its packets that have such a tag.
    pub fn bodies(self, wanted: fn(Tag) -> bool) -> impl Iterator<Item = (Tag, &'a [u8])> {
        self.entries().flat_map(move |(file, entry)| {
            entry
                .frames
                .iter()
                .paced()
                .filter(move |frame| wanted(frame.tag))
                .map(|frame| (frame.tag, &file.bytes[frame.body.clone()]))
        })
    }

    pub fn key_ids(self) -> impl Iterator<Item = KeyID> {
        let subkeys = self.bodies(key_packet::is_subkey).filter_map(|(tag, body)| KeyName::of(tag, body).key_id);
        self.name().key_id.clone().into_iter().chain(subkeys)
    }

    pub fn has_key_among(self, wanted: &HashSet<KeyID>) -> bool {
        self.key_ids().any(|key_id| wanted.contains(&key_id))
    }

    /// Fails if its primary key is of a version that we cannot use, or has no fingerprint.
    pub fn ensure_known(self) -> Result<()> {
        if matches!(self.name().version, 4 | 6) && self.name().key_id.is_some() {
            return Ok(());
        }
        Err(Problem::refusal_of_primary(&self.primary()).labelled(&self.first().0.label))
    }

    /// The signatures that stand elsewhere, and are its owner's or about it.
    fn strays(self) -> Result<Vec<Stray<'a>>> {
        let (keyring, mut found) = (self.keyring, BTreeMap::new());
        // One that fits where it stands is tried all the same, as anyone can make a component that it fits.
        for &spot in self.name().key_id.iter().flat_map(|owner| keyring.loose_by(owner)) {
            found.insert(spot, keyring.loose(spot).0.place != Place::Fitting);
        }
        // What has no owner stays with the key that it stands before.
        for &(file, _) in self.spots.iter().filter(|(_, number)| *number == 0) {
            let before = keyring.files[file].index.loose.iter().take_while(|loose| loose.place == Place::BeforeAnyKey);
            found.extend(
                before
                    .enumerate()
                    .filter(|(_, loose)| !keyring.has_owner(loose))
                    .map(|(number, _)| ((file, number), true)),
            );
        }
        let revokers: HashSet<_> = self.entries().flat_map(|(_, entry)| &entry.revokers).collect();
        let mut offered = revokers.into_iter().flat_map(|it| keyring.loose_by(it)).chain(&keyring.unplaced).peekable();
        if offered.peek().is_some() {
            let components: Vec<_> =
                self.bodies(|tag| tag != Tag::Signature).map(|(tag, body)| Component::of(tag, body)).collect();
            let (primary, places) = (&components[0], Places::of(components.iter()));
            for &spot in offered {
                keyring.trials.spend_on_digest(primary, primary, false)?;
                let signature = keyring.loose(spot).1;
                for component in places.taking(signature.kind()).iter().map(|&place| &components[place]) {
                    keyring.trials.spend_on_digest(primary, component, component == primary)?;
                    if signature.seems_over(primary, component) {
                        found.insert(spot, true);
                    }
                }
            }
        }
        Ok(found.into_iter().map(|(spot, is_kept)| Stray { body: keyring.loose(spot).1.body, is_kept }).collect())
    }

    /// For a certificate that is to be left out: no revocation of an absent key may be lost with it.
    pub fn refuse_revocations_without_owner(self) -> Result<()> {
        for (file, entry) in self.entries() {
            let start = file.index.loose.partition_point(|loose| loose.body.start < entry.span.start);
            let within = file.index.loose[start..].iter().take_while(|loose| loose.body.start < entry.span.end);
            let mut lost = within.filter(|loose| loose.place == Place::Astray && !self.keyring.has_owner(loose));
            let kind = |body| RawSignature::new(&file.bytes[body]).kind();
            if lost.any(|loose| {
                matches!(kind(loose.body.clone()), SignatureType::KeyRevocation | SignatureType::SubkeyRevocation)
            }) {
                return Err(inputs::ownerless(&file.label));
            }
        }
        Ok(())
    }

    fn bytes_of((file, entry): (&File, &Entry)) -> Vec<u8> {
        entry.frames.iter().map(|frame| &file.bytes[frame.whole.clone()]).collect::<Vec<_>>().concat()
    }

    fn bytes(self) -> Vec<u8> {
        self.entries().map(Self::bytes_of).collect::<Vec<_>>().concat()
    }

    pub fn blame(self, error: Error) -> Error {
        let fingerprint = Some(self.name().fingerprint.clone()).filter(|known| !known.is_empty());
        error.with_fingerprint(fingerprint).labelled(&self.first().0.label)
    }

    /// Fails if any copy cannot be read, as that one may hold the revocation.
    pub fn read(self) -> Result<Certificate> {
        let (bytes, limits) = (self.bytes(), &self.keyring.limits);
        let read = self.ensure_known().and_then(|()| self.strays()).and_then(|strays| {
            match strays.is_empty() && self.entries().all(|(file, _)| file.is_handle) {
                true => recent::read(&bytes, limits),
                false => Certificate::new(Packets::read(&bytes, &strays, limits)?),
            }
        });
        let mut certificate = read.map_err(|error| self.blame(error))?;
        stored::settle(&mut certificate.packets.secrets, Keep::Handiest);
        let loaded = self.keyring.loaded_in(&self.name().fingerprint).cloned().unwrap_or_default();
        Ok(Certificate { labels: self.labels(), loaded, original: Some(Self::bytes_of(self.first())), ..certificate })
    }

    /// As one certificate, of any version. It is parsed only if there is something to merge, and is otherwise as it stood.
    pub fn merged(self, keep: Keep) -> Result<Vec<u8>> {
        let ((file, entry), strays) = (self.first(), self.strays().map_err(|error| self.blame(error))?);
        let (as_it_stands, original) = (&file.bytes[entry.span.clone()], Self::bytes_of(self.first()));
        if self.spots.len() == 1 && strays.is_empty() {
            return Ok(as_it_stands.to_vec());
        }
        let merged = Packets::read(&self.bytes(), &strays, &self.keyring.limits).and_then(|mut packets| {
            stored::settle(&mut packets.secrets, keep);
            packets.to_bytes_or(&original)
        });
        merged
            .map(|merged| if merged == original { as_it_stands.to_vec() } else { merged })
            .map_err(|error| self.blame(error))
    }

    /// The same, but copies that cannot be merged are put one after another. They are then as unreadable as they were.
    pub fn together(self) -> Result<Vec<u8>> {
        self.merged(Keep::Handiest).or_else(|_| {
            let strays = self.strays().map_err(|error| self.blame(error))?;
            let strays = strays.iter().map(|stray| framing::framed(Tag::Signature, stray.body));
            Ok([self.bytes(), strays.collect::<Result<Vec<_>>>()?.concat()].concat())
        })
    }
}
