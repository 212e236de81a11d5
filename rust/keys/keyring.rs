//! The certificates or keys in a set of inputs, parsed only when they are needed.

use std::collections::{HashMap, HashSet};

use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::key::{UnspecifiedParts, UnspecifiedRole};
use sequoia_openpgp::packet::{Key, Signature, Tag};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};
use sequoia_openpgp::{Cert, Fingerprint, KeyHandle, KeyID, Packet};

use super::PublicKey;
use super::certificate::Certificate;
use crate::base::limits::{Limits, fixed};
use crate::input::{self, Expect};
use crate::io::Input;
use crate::io::framing::{self, Frame};
use crate::{Code, Error, Reason, Result};

/// One certificate or key, as it stands in one input.
#[derive(Clone)]
struct Entry {
    file: usize,
    frames: Vec<Frame>,
    /// The primary key's. `None` if that cannot be parsed.
    fingerprint: Option<Fingerprint>,
}

#[derive(Clone)]
struct File {
    label: String,
    bytes: Vec<u8>,
    has_entries: bool,
}

#[derive(Clone, Default)]
pub struct Keyring {
    files: Vec<File>,
    entries: Vec<Entry>,
    /// Revocation certificates count wherever they stand, as `cat` puts them after whichever key comes last.
    revocations: Vec<Signature>,
}

fn admit(tag: Tag, expect: Expect) -> Result<()> {
    match tag {
        Tag::SecretKey | Tag::SecretSubkey if expect == Expect::Certificates => {
            Err(expect.but_found("a secret key; give its certificate, which extract-cert makes"))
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

/// Parses no secret: Sequoia would at once encrypt it in memory, which costs as much as a signature.
fn public_key(frame: &Frame, bytes: &[u8]) -> Option<PublicKey> {
    let mut body = &bytes[frame.body.clone()];
    if matches!(frame.tag, Tag::SecretKey | Tag::SecretSubkey) {
        let fields = if body.first() == Some(&6) { 10 } else { 6 };
        let material = mpi::PublicKey::parse((*body.get(5)?).into(), body.get(fields..)?).ok()?;
        body = body.get(..fields + material.serialized_len())?;
    }
    Some(Key::<UnspecifiedParts, UnspecifiedRole>::from_bytes(body).ok()?.parts_into_public())
}

fn is_subkey(frame: &Frame) -> bool {
    matches!(frame.tag, Tag::PublicSubkey | Tag::SecretSubkey)
}

fn has_type(frame: &Frame, bytes: &[u8], kind: SignatureType) -> bool {
    frame.tag == Tag::Signature && bytes[frame.body.clone()].get(1) == Some(&kind.into())
}

/// Sequoia has no version 5 keys, but the refusal should say which key it was.
fn version_5_fingerprint(body: &[u8]) -> Option<String> {
    let material = u32::from_be_bytes(body.get(6..10)?.try_into().ok()?);
    let public = body.get(..(material as usize).checked_add(10)?)?;
    let mut hash = HashAlgorithm::SHA256.context().ok()?.for_digest();
    hash.update(&[&[0x9a][..], &(public.len() as u32).to_be_bytes(), public].concat());
    hash.into_digest().ok().map(sequoia_openpgp::fmt::hex::encode)
}

impl Keyring {
    /// Every input must hold at least one of what is expected.
    pub fn read(inputs: Vec<Input>, expect: Expect, limits: &Limits) -> Result<Self> {
        let mut keyring = Self::default();
        keyring.add(inputs, expect, limits)?;
        Ok(keyring)
    }

    pub fn add(&mut self, inputs: Vec<Input>, expect: Expect, limits: &Limits) -> Result<()> {
        for input in inputs {
            let label = input.label.clone();
            let added =
                input::read_packets(input, expect, limits).and_then(|bytes| self.add_packets(&label, bytes, expect));
            added.map_err(|error| error.labelled(&label))?;
        }
        Ok(())
    }

    pub fn add_packets(&mut self, label: &str, bytes: Vec<u8>, expect: Expect) -> Result<()> {
        let mut frames = framing::frames(&bytes, |tag| admit(tag, expect))?;
        frames.retain(|frame| !framing::is_filler(frame.tag) && frame.tag != Tag::Trust);
        let has_secret = frames.iter().any(|frame| matches!(frame.tag, Tag::SecretKey | Tag::SecretSubkey));
        let (first_entry, is_empty) = (self.entries.len(), frames.is_empty());
        for frame in frames {
            let revokes = has_type(&frame, &bytes, SignatureType::KeyRevocation);
            if revokes && let Ok(Packet::Signature(revocation)) = framing::parse(&bytes[frame.whole.clone()]) {
                self.revocations.push(revocation);
            }
            if matches!(frame.tag, Tag::PublicKey | Tag::SecretKey) {
                let fingerprint = public_key(&frame, &bytes).map(|key| key.fingerprint());
                self.entries.push(Entry { file: self.files.len(), frames: vec![frame], fingerprint });
                sop_host::platform::pause_now_and_then();
            } else if let Some(entry) = self.entries[first_entry..].last_mut() {
                entry.frames.push(frame);
            } else if !revokes {
                return Err(expect.but_found(framing::describe(frame.tag)));
            }
        }
        if is_empty {
            return Err(expect.but_found("none"));
        } else if expect == Expect::Keys && !has_secret {
            return Err(expect.but_found("a certificate, which holds no secret"));
        }
        self.files.push(File { label: label.to_owned(), bytes, has_entries: self.entries.len() > first_entry });
        Ok(())
    }

    /// Each certificate once, in the order of the inputs, or why it cannot be read.
    pub fn each(&self) -> Vec<Result<Certificate>> {
        self.select(|_| true)
    }

    /// Like [`Keyring::all`], where each must hold a secret.
    pub fn all_keys(&self) -> Result<Vec<Certificate>> {
        let keys = self.all()?;
        match keys.iter().find(|key| !key.cert.is_tsk()) {
            Some(cert) => Err(cert.blame(Expect::Keys.but_found("a certificate among the keys"))),
            None => Ok(keys),
        }
    }

    /// For work that must not pass over any certificate.
    pub fn all(&self) -> Result<Vec<Certificate>> {
        self.refuse_lone_revocations()?;
        self.each().into_iter().collect()
    }

    /// An input with nothing but a revocation is fine beside its certificate, and otherwise a mistake.
    pub fn refuse_lone_revocations(&self) -> Result<()> {
        let Some(file) = self.files.iter().find(|file| !file.has_entries) else { return Ok(()) };
        let known: HashSet<_> =
            self.entries.iter().filter_map(|entry| entry.fingerprint.as_ref().map(KeyID::from)).collect();
        let applies =
            |revocation: &Signature| revocation.get_issuers().iter().any(|issuer| known.contains(&issuer.into()));
        if !self.revocations.is_empty() && self.revocations.iter().all(applies) {
            return Ok(());
        }
        Err(Expect::Certificates.but_found("only a revocation; give the certificate too").labelled(&file.label))
    }

    /// Forgets the subkeys that are not `wanted`, with their bindings, to save parsing them.
    /// Only for using keys: what is left must never be written.
    pub fn narrow(&mut self, wanted: impl Fn(&PublicKey) -> bool) {
        for entry in &mut self.entries {
            let bytes = &self.files[entry.file].bytes;
            let mut is_dropping = false;
            entry.frames.retain(|frame| {
                if frame.tag != Tag::Signature {
                    is_dropping = is_subkey(frame) && public_key(frame, bytes).is_some_and(|key| !wanted(&key));
                }
                // Any other signature may be a revocation that has strayed from its key.
                !(is_dropping && (is_subkey(frame) || has_type(frame, bytes, SignatureType::SubkeyBinding)))
            });
            sop_host::platform::pause_now_and_then();
        }
    }

    /// Narrows this to `handles`, and gives the certificates that hold one.
    pub fn holding(&mut self, handles: &[KeyHandle]) -> Vec<Result<Certificate>> {
        let wanted: HashSet<KeyID> = handles.iter().map(KeyID::from).collect();
        self.narrow(|key| wanted.contains(&key.keyid()));
        let holds = |entry: &&Entry| {
            let mut subkeys = entry.frames.iter().filter(|frame| is_subkey(frame));
            entry.fingerprint.as_ref().is_some_and(|primary| wanted.contains(&primary.into()))
                || subkeys.any(|frame| public_key(frame, &self.files[entry.file].bytes).is_some())
        };
        // Other copies of a certificate count too: one may carry a revocation, or an older self-signature.
        let primaries: HashSet<_> = self.entries.iter().filter(holds).map(|entry| &entry.fingerprint).collect();
        self.select(|entry| entry.fingerprint.is_some() && primaries.contains(&entry.fingerprint))
    }

    /// Why the first certificate whose primary key cannot be parsed was passed over.
    pub fn first_unreadable(&self) -> Option<Error> {
        self.entries.iter().find(|entry| entry.fingerprint.is_none()).and_then(|entry| self.parse(entry).err())
    }

    /// Adds to `certificate` what this keyring knows of it, leaving its secrets as they are.
    pub fn update(&self, certificate: Certificate) -> Result<Certificate> {
        let fingerprint = Some(certificate.cert.fingerprint());
        let mut copies = self.entries.iter().filter(|entry| entry.fingerprint == fingerprint);
        self.with_revocations(copies.try_fold(certificate, |certificate, entry| certificate.merge(self.parse(entry)?))?)
    }

    fn select(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<Result<Certificate>> {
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
        let join = |copies: Vec<&Entry>| {
            sop_host::platform::pause_now_and_then();
            let merged = copies[1..].iter().try_fold(self.parse(copies[0])?, |all, copy| all.merge(self.parse(copy)?));
            self.with_revocations(merged?)
        };
        groups.into_iter().map(join).collect()
    }

    fn with_revocations(&self, certificate: Certificate) -> Result<Certificate> {
        let (handle, primary) = (certificate.cert.key_handle(), certificate.cert.primary_key().key());
        let own = self.revocations.iter().filter(|revocation| {
            revocation.get_issuers().iter().any(|issuer| issuer.aliases(&handle))
                && revocation.verify_primary_key_revocation(primary, primary).is_ok()
        });
        let own: Vec<Packet> = own.cloned().map(Packet::from).collect();
        certificate.with_packets(own)
    }

    fn parse(&self, entry: &Entry) -> Result<Certificate> {
        let file = &self.files[entry.file];
        let frames = &entry.frames;
        let primary = &file.bytes[frames[0].body.clone()];
        let parsed = match primary.first() {
            Some(version @ (2 | 3 | 5)) => {
                let fingerprint = if *version == 5 { version_5_fingerprint(primary) } else { None };
                let name = fingerprint.as_deref().unwrap_or("here");
                let message = format!("key {name} is a version {version} (v{version}) key, which is not supported");
                Err(Error::new(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion, message)
                    .with_fingerprint(fingerprint))
            }
            _ if frames.iter().any(|frame| frame.body.len() > fixed::PACKET_SIZE as usize) => {
                Err(fixed::too_large(fixed::PACKET_SIZE))
            }
            _ => {
                let packets: Vec<_> = frames.iter().map(|frame| &file.bytes[frame.whole.clone()]).collect();
                let packets = packets.concat();
                Cert::from_bytes(&packets)
                    .map_err(framing::malformed)
                    .map(|cert| Certificate::new(cert, &file.label, packets))
            }
        };
        parsed.map_err(|error| error.labelled(&file.label))
    }
}
