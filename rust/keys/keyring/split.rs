//! Takes a keyring apart. A certificate is parsed only if something must be merged into it.

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::Tag;

use super::{Entry, Keyring};
use crate::Result;
use crate::io::framing::Frame;
use crate::keys::index;

/// One certificate or key, with all its copies and its owner's revocations.
pub struct Part {
    /// Empty if its primary key cannot be read.
    pub fingerprint: String,
    pub has_secrets: bool,
    pub packets: Vec<u8>,
    pub labels: Vec<String>,
    /// None if its primary key cannot be read.
    pub key_ids: Vec<KeyID>,
}

impl Keyring {
    pub fn split(&self) -> Result<Vec<Part>> {
        self.refuse_any_without_owner()?;
        self.group(|_| true).iter().map(|copies| self.part(copies)).collect()
    }

    fn part(&self, copies: &[&Entry]) -> Result<Part> {
        sop_host::platform::pause_now_and_then();
        let frames = || copies.iter().flat_map(|entry| entry.frames.iter().map(move |frame| (*entry, frame)));
        let key_id = |(entry, frame): (&Entry, &Frame)| {
            let is_key = matches!(frame.tag, Tag::PublicKey | Tag::PublicSubkey) || index::is_secret(frame.tag);
            let body = Some(self.body(entry, frame)).filter(|_| is_key && entry.fingerprint.is_some())?;
            Some(index::public_key(frame.tag, body)?.keyid())
        };
        Ok(Part {
            fingerprint: match &copies[0].fingerprint {
                Some(fingerprint) => fingerprint.to_hex(),
                None => self.why_unreadable(copies[0]).fingerprint.clone().unwrap_or_default(),
            },
            has_secrets: frames().any(|(_, frame)| index::is_secret(frame.tag)),
            packets: self.merged(copies)?,
            labels: self.labels(copies),
            key_ids: frames().filter_map(key_id).collect(),
        })
    }

    fn merged(&self, copies: &[&Entry]) -> Result<Vec<u8>> {
        let as_it_stands = |entry: &&Entry| &self.files[entry.file].bytes[entry.span.clone()];
        let has_strays = copies[0].fingerprint.as_ref().is_some_and(|owner| !self.strays_of(owner).is_empty());
        if copies.len() == 1 && !has_strays {
            return Ok(as_it_stands(&copies[0]).to_vec());
        }
        match self.join(copies).and_then(|certificate| certificate.packets()) {
            Ok(merged) if merged == self.packets(&copies[..1]) => Ok(as_it_stands(&copies[0]).to_vec()),
            // Copies that we cannot merge, as of an algorithm that we lack, still belong together.
            Err(_) if !has_strays => Ok(copies.iter().map(as_it_stands).collect::<Vec<_>>().concat()),
            merged => merged,
        }
    }
}
