//! The certificates or keys in a set of inputs, each parsed only when it is needed, and then whole.

mod split;
mod unreadable;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::{Fingerprint, KeyHandle, KeyID};
pub use unreadable::Listed;

use super::bundle::StoredSignature;
use super::certificate::Certificate;
use super::index::{self, Claims};
use super::recent;
use crate::base::dialect::either;
use crate::base::limits::Limits;
use crate::input::{self, Expect};
use crate::io::Input;
use crate::io::framing::{self, Frame};
use crate::io::key_channel::LoadedKey;
use crate::{Context, Result};

/// One copy of a certificate or key, as it stands in one input.
struct Entry {
    file: usize,
    frames: Vec<Frame>,
    /// Where it stands in its file, with the trust and marker packets that `frames` leaves out.
    span: Range<usize>,
    /// The primary key's. `None` if that cannot be parsed.
    fingerprint: Option<Fingerprint>,
}

struct File {
    label: String,
    bytes: Vec<u8>,
    has_entries: bool,
    loaded: Option<Vec<LoadedKey>>,
}

pub struct Keyring {
    expect: Expect,
    limits: Limits,
    files: Vec<File>,
    entries: Vec<Entry>,
    /// The files and bodies of signatures that stand outside their issuer's certificate, by that issuer. They count
    /// all the same: `cat` puts a revocation after whichever key comes last, and anyone can move one on purpose.
    strays: HashMap<KeyID, Vec<(usize, Range<usize>)>>,
    /// The same for revocations of certifications that stand before any key, and so may be meant for any.
    withdrawals: Vec<(usize, Range<usize>)>,
}

fn admit(tag: Tag, expect: Expect) -> Result<()> {
    match tag {
        Tag::SecretKey | Tag::SecretSubkey if expect == Expect::Certificates => {
            let maker = either("extractCert", "sop extract-cert");
            Err(expect.but_found(&format!("a secret key; give its certificate, which {maker} makes")))
        }
        Tag::PKESK
        | Tag::SKESK
        | Tag::OnePassSig
        | Tag::CompressedData
        | Tag::Literal
        | Tag::SEIP
        | Tag::SED
        | Tag::AED => Err(expect.but_found(framing::describe(tag))),
        Tag::Reserved => Err(expect.but_found("a damaged packet")),
        _ => Ok(()),
    }
}

/// All the certificates in `inputs`, none of which may be passed over.
pub fn read_certs(inputs: Vec<Input>, context: &Context) -> Result<Vec<Certificate>> {
    Keyring::read(inputs, Expect::Certificates, &context.limits)?.all()
}

/// All the keys in `inputs`, each of which must hold a secret.
pub fn read_keys(inputs: Vec<Input>, context: &Context) -> Result<Vec<Certificate>> {
    let keys = Keyring::read(inputs, Expect::Keys, &context.limits)?.all()?;
    match keys.iter().find(|key| !key.is_key()) {
        Some(cert) => Err(cert.blame(Expect::Keys.but_found("a certificate among the keys"))),
        None => Ok(keys),
    }
}

impl Keyring {
    /// Every input must hold at least one of what is expected.
    pub fn read(inputs: Vec<Input>, expect: Expect, limits: &Limits) -> Result<Self> {
        let mut keyring = Self {
            expect,
            limits: *limits,
            files: Vec::new(),
            entries: Vec::new(),
            strays: HashMap::new(),
            withdrawals: Vec::new(),
        };
        keyring.add(inputs).map(|()| keyring)
    }

    pub fn add(&mut self, inputs: Vec<Input>) -> Result<()> {
        for mut input in inputs {
            let (label, loaded) = (input.label.clone(), std::mem::take(&mut input.loaded));
            // A handle holds bare packets.
            let packets = match loaded {
                Some(_) => input.read_all(&self.limits),
                None => input::read_packets(input, self.expect, &self.limits),
            };
            let added = packets.and_then(|bytes| self.add_file(&label, bytes, loaded));
            added.map_err(|error| error.labelled(&label))?;
        }
        Ok(())
    }

    fn add_file(&mut self, label: &str, bytes: Vec<u8>, loaded: Option<Vec<LoadedKey>>) -> Result<()> {
        let (expect, file, first_entry) = (self.expect, self.files.len(), self.entries.len());
        let mut frames = framing::frames(&bytes, |tag| admit(tag, expect))?;
        // An unknown packet is kept with the certificate that it stands in. Before the first one, it is nobody's.
        let first_key = frames.iter().find(|frame| matches!(frame.tag, Tag::PublicKey | Tag::SecretKey));
        let first_key = first_key.map(|frame| frame.whole.start);
        let end = frames.last().map_or(0, |frame| frame.whole.end);
        frames.retain(|frame| match first_key.is_some_and(|start| start <= frame.whole.start) {
            true => !framing::is_filler(frame.tag),
            false => !framing::is_ignorable(frame.tag),
        });
        let has_secret = frames.iter().any(|frame| index::is_secret(frame.tag));
        let has_entries = first_key.is_some();
        if frames.is_empty() {
            return Err(expect.but_found("none"));
        }
        for frame in frames {
            let body = &bytes[frame.body.clone()];
            if matches!(frame.tag, Tag::PublicKey | Tag::SecretKey) {
                let fingerprint = index::public_key(frame.tag, body).map(|key| key.fingerprint());
                if let Some(previous) = self.entries[first_entry..].last_mut() {
                    previous.span.end = frame.whole.start;
                }
                let span = frame.whole.start..end;
                self.entries.push(Entry { file, frames: Vec::new(), span, fingerprint });
                sop_host::platform::pause_now_and_then();
            }
            let entry = self.entries[first_entry..].last_mut();
            let claims = (frame.tag == Tag::Signature).then(|| Claims::of(body));
            // Before the first key, a User ID or a subkey shows that the file has lost its start, and with it a recipient.
            if entry.is_none() && !claims.as_ref().is_some_and(|claims| has_entries || claims.is_revocation) {
                return Err(expect.but_found(match frame.tag {
                    Tag::PublicSubkey | Tag::SecretSubkey => "a subkey without its primary key; is the start missing?",
                    other => framing::describe(other),
                }));
            }
            if entry.is_none() && claims.as_ref().is_some_and(|claims| claims.revokes_certification) {
                self.withdrawals.push((file, frame.body.clone()));
            }
            let owner = entry.as_ref().and_then(|entry| entry.fingerprint.as_ref()).map(KeyID::from);
            for issuer in
                claims.into_iter().filter(|claims| claims.may_be_self_signature).flat_map(|claims| claims.issuers)
            {
                if Some(&issuer) != owner.as_ref() {
                    self.strays.entry(issuer).or_default().push((file, frame.body.clone()));
                }
            }
            entry.into_iter().for_each(|entry| entry.frames.push(frame.clone()));
        }
        if expect == Expect::Keys && !has_secret && loaded.as_ref().is_none_or(Vec::is_empty) {
            return Err(expect.but_found(match has_entries {
                true => "a certificate, which holds no secret",
                false => either(
                    "only a revocation; mergeKeys puts one into its key",
                    "only a revocation, which holds no secret",
                ),
            }));
        }
        self.files.push(File { label: label.to_owned(), bytes, has_entries, loaded });
        Ok(())
    }

    /// Each certificate once, in the order of the inputs, or why it cannot be read.
    pub fn each(&self) -> Vec<Result<Certificate>> {
        self.select(|_| true)
    }

    /// For work that must not pass over any certificate.
    pub fn all(&self) -> Result<Vec<Certificate>> {
        self.refuse_lone_revocations()?;
        self.each().into_iter().collect()
    }

    /// For work whose result is to stand for the inputs, and so must have a place for every signature in them.
    pub fn refuse_any_without_owner(&self) -> Result<()> {
        self.refuse_signatures_without_owner(|_| true)
    }

    /// An input with nothing but revocations is fine beside their certificates, and otherwise a mistake.
    pub fn refuse_lone_revocations(&self) -> Result<()> {
        self.refuse_signatures_without_owner(|file| !file.has_entries)
    }

    /// Looks at the signatures that stand before the first key of each file that is `chosen`.
    fn refuse_signatures_without_owner(&self, chosen: fn(&File) -> bool) -> Result<()> {
        let known = || self.entries.iter().filter_map(|entry| entry.fingerprint.as_ref().map(KeyID::from));
        for file in self.files.iter().filter(|file| chosen(file)) {
            let applies = |frame: &Frame| {
                let issuers = Claims::of(&file.bytes[frame.body.clone()]).issuers;
                frame.tag != Tag::Signature || known().any(|key| issuers.contains(&key))
            };
            let frames = framing::frames(&file.bytes, |_| Ok(()))?;
            if !frames.iter().take_while(|frame| !matches!(frame.tag, Tag::PublicKey | Tag::SecretKey)).all(applies) {
                return Err(Expect::Certificates
                    .but_found("only a revocation; give the certificate too")
                    .labelled(&file.label));
            }
        }
        Ok(())
    }

    /// All that is here with what `updates` add to it, and any other key among them, so that no secret is lost.
    pub fn merge_keys(&mut self, updates: Vec<Input>) -> Result<Vec<Certificate>> {
        let first_update = self.files.len();
        self.add(updates)?;
        let is_wanted =
            |entry: &&Entry| entry.file < first_update || entry.frames.iter().any(|frame| index::is_secret(frame.tag));
        let merge = |copies: &Vec<&Entry>| {
            let mut key = self.join(copies)?;
            key.keep_first_secrets(&self.packets(copies)).map(|()| key)
        };
        self.group(|_| true).iter().filter(|copies| copies.iter().any(is_wanted)).map(merge).collect()
    }

    /// The certificates that have a key with one of `handles`.
    pub fn holding(&self, handles: &[KeyHandle]) -> Vec<Result<Certificate>> {
        let wanted: HashSet<KeyID> = handles.iter().map(KeyID::from).collect();
        let holds = |entry: &&Entry| {
            sop_host::platform::pause_now_and_then();
            let subkeys =
                entry.frames.iter().filter(|frame| matches!(frame.tag, Tag::PublicSubkey | Tag::SecretSubkey));
            let mut subkeys = subkeys.filter_map(|frame| index::public_key(frame.tag, self.body(entry, frame)));
            entry.fingerprint.as_ref().is_some_and(|primary| wanted.contains(&primary.into()))
                || subkeys.any(|subkey| wanted.contains(&subkey.keyid()))
        };
        // Other copies of a certificate count too: one may carry a revocation, or an older self-signature.
        let primaries: HashSet<_> = self.entries.iter().filter(holds).map(|entry| &entry.fingerprint).collect();
        self.select(|entry| entry.fingerprint.is_some() && primaries.contains(&entry.fingerprint))
    }

    /// Every revocation of a certification, wherever it stands. None has been checked.
    pub fn all_withdrawals(&self) -> Result<Vec<Signature>> {
        let mut all = Vec::new();
        for file in &self.files {
            let frames = framing::frames(&file.bytes, |_| Ok(()))?;
            let bodies =
                frames.into_iter().filter(|frame| frame.tag == Tag::Signature).map(|frame| &file.bytes[frame.body]);
            let bodies = bodies.filter(|body| Claims::of(body).revokes_certification);
            all.extend(bodies.filter_map(|body| Some(StoredSignature::new(body).readable()?.into_owned())));
        }
        Ok(all)
    }

    /// Adds to `certificate` what this keyring knows of it.
    pub fn update(&self, certificate: Certificate) -> Result<Certificate> {
        let fingerprint = certificate.cert.fingerprint();
        let copies: Vec<_> =
            self.entries.iter().filter(|entry| entry.fingerprint.as_ref() == Some(&fingerprint)).collect();
        let updated = certificate.with_copies(&self.packets(&copies), &self.strays_of(&fingerprint));
        updated.map_err(|error| self.labels(&copies).iter().fold(error, |error, label| error.labelled(label)))
    }

    fn select(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<Result<Certificate>> {
        self.group(wanted).iter().map(|copies| self.join(copies)).collect()
    }

    /// The copies of each certificate.
    fn group(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<Vec<&Entry>> {
        let mut groups: Vec<Vec<&Entry>> = Vec::new();
        let mut places = HashMap::new();
        for entry in self.entries.iter().filter(|entry| wanted(entry)) {
            let place =
                entry.fingerprint.as_ref().map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
            if place == groups.len() {
                groups.push(Vec::new());
            }
            groups[place].push(entry);
        }
        groups
    }

    fn join(&self, copies: &[&Entry]) -> Result<Certificate> {
        let Some(fingerprint) = &copies[0].fingerprint else { return Err(self.why_unreadable(copies[0])) };
        let labels = self.labels(copies);
        let packets = [self.packets(copies), self.withdrawals_by(fingerprint)?].concat();
        let strays = self.strays_of(fingerprint);
        let read = match strays.is_empty() && copies.iter().all(|entry| self.files[entry.file].loaded.is_some()) {
            true => recent::read(&packets, &self.limits),
            false => Certificate::read(&packets, &strays, &self.limits),
        };
        let mut certificate = read.map_err(|error| error.labelled(&labels[0]))?;
        let is_own = |loaded: &&LoadedKey| {
            certificate.cert.keys().any(|key| key.key().fingerprint().to_hex() == loaded.fingerprint)
        };
        certificate.loaded =
            copies.iter().flat_map(|entry| &self.files[entry.file].loaded).flatten().filter(is_own).cloned().collect();
        Ok(certificate.read_from(labels, self.packets(&copies[..1])))
    }

    fn body(&self, entry: &Entry, frame: &Frame) -> &[u8] {
        &self.files[entry.file].bytes[frame.body.clone()]
    }

    fn packets(&self, copies: &[&Entry]) -> Vec<u8> {
        let of = |entry: &Entry, frame: &Frame| &self.files[entry.file].bytes[frame.whole.clone()];
        copies
            .iter()
            .flat_map(|entry| entry.frames.iter().map(move |frame| of(entry, frame)))
            .collect::<Vec<_>>()
            .concat()
    }

    fn labels(&self, copies: &[&Entry]) -> Vec<String> {
        let mut seen = HashSet::new();
        copies.iter().map(|entry| &self.files[entry.file].label).filter(|label| seen.insert(*label)).cloned().collect()
    }

    /// The loose withdrawals that this certificate made, as packets. The certificate that each is over may come only
    /// later, so they stay with their issuer, or a split or a handle would lose them.
    fn withdrawals_by(&self, fingerprint: &Fingerprint) -> Result<Vec<u8>> {
        let bodies = self.withdrawals.iter().map(|(file, body)| &self.files[*file].bytes[body.clone()]);
        let own = bodies.filter(|body| Claims::of(body).issuers.contains(&fingerprint.into()));
        Ok(own.map(|body| framing::framed(Tag::Signature, body)).collect::<Result<Vec<_>>>()?.concat())
    }

    fn strays_of(&self, fingerprint: &Fingerprint) -> Vec<&[u8]> {
        let strays = self.strays.get(&fingerprint.into()).into_iter().flatten().chain(&self.withdrawals);
        strays.map(|(file, body)| &self.files[*file].bytes[body.clone()]).collect()
    }
}
