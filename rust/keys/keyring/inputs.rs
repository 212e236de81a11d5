//! The certificates, keys and loose signatures in a set of inputs.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::SignatureType;
use sop_host::pace::Paced;

use super::index::{Entry, Index, Loose, Place};
use super::recent;
use crate::base::limits::Limits;
use crate::base::terms::Term;
use crate::input::{self, Expect};
use crate::io::Input;
use crate::keys::cert::certificate::LoadedKeys;
use crate::keys::cert::component::is_certification;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::trials::Trials;
use crate::{Error, Result};

pub struct File {
    pub label: String,
    pub bytes: Vec<u8>,
    pub is_handle: bool,
    pub index: Arc<Index>,
}

/// The number of a file, and that of an entry or a loose signature in it.
pub type Spot = (usize, usize);

#[derive(Default)]
pub struct Keyring {
    pub limits: Limits,
    pub files: Vec<File>,
    /// For each certificate, in the order of the inputs, the entries that are copies of it.
    pub groups: Vec<Vec<Spot>>,
    group_by_fingerprint: HashMap<String, usize>,
    /// The key IDs of the primary keys, and those of their designated revokers.
    owners: HashSet<KeyID>,
    loose_by_issuer: HashMap<KeyID, Vec<Spot>>,
    /// The loose signatures that fit nothing where they stand, and whose issuer does not tell what they are over.
    pub unplaced: Vec<Spot>,
    /// Each of those is tried on every certificate that is read, so all share one bound.
    pub trials: Trials,
    /// By the fingerprint of the certificate that each came in.
    loaded: HashMap<String, LoadedKeys>,
}

impl Keyring {
    pub fn read(inputs: Vec<Input>, expect: Expect, limits: &Limits) -> Result<Self> {
        let mut keyring = Self { limits: *limits, trials: Trials::new(limits), ..Self::default() };
        keyring.add(inputs, expect).map(|()| keyring)
    }

    /// Every input must hold at least one of what is expected.
    pub fn add(&mut self, inputs: Vec<Input>, expect: Expect) -> Result<()> {
        inputs.into_iter().try_for_each(|input| {
            let label = input.label.clone();
            self.add_one(input, expect).map_err(|error| error.labelled(&label))
        })
    }

    fn add_one(&mut self, mut input: Input, expect: Expect) -> Result<()> {
        let (label, loaded, file) = (input.label.clone(), input.loaded.take(), self.files.len());
        // A handle holds bare packets.
        let (is_handle, part) = (loaded.is_some(), input.part.take());
        let bytes =
            if is_handle { input.read_all(&self.limits)? } else { input::read_packets(input, expect, &self.limits)? };
        // Loaded keys may stand for their certificates. Whoever writes one from them makes it exportable first.
        let takes_keys = is_handle && expect == Expect::Certificates;
        let index = recent::index(part, &bytes, if takes_keys { Expect::KeysOrCertificates } else { expect })?;
        if expect == Expect::Keys
            && !index.entries.iter().any(Entry::has_secrets)
            && loaded.as_ref().is_none_or(Vec::is_empty)
        {
            return Err(match index.entries.is_empty() {
                false => expect.but_found("a certificate, which holds no secret"),
                true => expect.but_found("only a revocation").then(Term::MergeRevocation),
            });
        }
        for key in loaded.into_iter().flatten() {
            self.loaded.entry(key.certificate.clone()).or_default().entry(key.fingerprint.clone()).or_insert(key);
        }
        for (number, Entry { primary, revokers, .. }) in index.entries.iter().paced().enumerate() {
            let next = self.groups.len();
            let group = match primary.fingerprint.is_empty() {
                true => next,
                false => *self.group_by_fingerprint.entry(primary.fingerprint.clone()).or_insert(next),
            };
            self.groups.resize_with(self.groups.len().max(group + 1), Vec::new);
            self.groups[group].push((file, number));
            self.owners.extend(primary.key_id.iter().chain(revokers).cloned());
        }
        for (number, loose) in index.loose.iter().paced().enumerate() {
            for issuer in &loose.issuers {
                self.loose_by_issuer.entry(issuer.clone()).or_default().push((file, number));
            }
            let signature = RawSignature::new(&bytes[loose.body.clone()]);
            let kind = signature.kind();
            let is_over_a_name = is_certification(kind) || kind == SignatureType::CertificationRevocation;
            let may_be_anyones = is_over_a_name || signature.is_revocation() && !signature.has_signed_issuer();
            self.unplaced.extend((may_be_anyones && loose.place != Place::Fitting).then_some((file, number)));
        }
        self.files.push(File { label, bytes, is_handle, index });
        Ok(())
    }

    pub fn loose(&self, (file, number): Spot) -> (&Loose, RawSignature<'_>) {
        let loose = &self.files[file].index.loose[number];
        (loose, RawSignature::new(&self.files[file].bytes[loose.body.clone()]))
    }

    pub fn loose_by(&self, issuer: &KeyID) -> &[Spot] {
        self.loose_by_issuer.get(issuer).map_or(&[], Vec::as_slice)
    }

    pub fn loaded_in(&self, fingerprint: &str) -> Option<&LoadedKeys> {
        self.loaded.get(fingerprint)
    }

    /// Whether a certificate here made the signature, or names its maker as a revoker.
    pub fn has_owner(&self, loose: &Loose) -> bool {
        loose.issuers.iter().any(|issuer| self.owners.contains(issuer))
    }

    /// For work whose result is to stand for the inputs, and so must have a place for every signature in them.
    pub fn refuse_any_without_owner(&self) -> Result<()> {
        self.refuse_without_owner(|_, loose| loose.place == Place::BeforeAnyKey)
    }

    /// An input with nothing but revocations is fine beside their certificates, and otherwise a mistake.
    pub fn refuse_lone_revocations(&self) -> Result<()> {
        self.refuse_without_owner(|file, _| file.index.entries.is_empty())
    }

    fn refuse_without_owner(&self, chosen: fn(&File, &Loose) -> bool) -> Result<()> {
        let has_one = |file: &&File| file.index.loose.iter().any(|loose| chosen(file, loose) && !self.has_owner(loose));
        self.files.iter().find(has_one).map_or(Ok(()), |file| Err(ownerless(&file.label)))
    }

    /// Every revocation of a certification, wherever it stands. None has been checked.
    pub fn withdrawals(&self) -> impl Iterator<Item = RawSignature<'_>> {
        let bodies = self.files.iter().flat_map(|File { bytes, index, .. }| {
            let within = index.entries.iter().flat_map(|entry| &entry.frames);
            let within = within.filter(|frame| frame.tag == Tag::Signature).map(|frame| &frame.body);
            let before = index.loose.iter().filter(|loose| loose.place == Place::BeforeAnyKey).map(|loose| &loose.body);
            within.chain(before).map(|body| RawSignature::new(&bytes[body.clone()]))
        });
        bodies.filter(|signature| signature.kind() == SignatureType::CertificationRevocation)
    }
}

pub fn ownerless(label: &str) -> Error {
    Expect::Certificates.but_found("only a revocation; give the certificate too").labelled(label)
}
