//! The entries of a keyring that cannot be parsed. One of them must not keep anyone from the others.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::{KeyHandle, KeyID};

use super::{Entry, Keyring};
use crate::keys::certificate::Certificate;
use crate::keys::unreadable::UnreadableKey;
use crate::{Code, Error, Reason, Result};

pub enum Listed<'a> {
    Certificate(Box<Certificate>),
    /// Its primary key is of a version that we cannot use.
    Unreadable {
        primary: UnreadableKey,
        user_ids: Vec<String>,
        has_secrets: bool,
        packets: &'a [u8],
        label: &'a String,
    },
}

impl Listed<'_> {
    /// The inputs that hold it.
    pub fn labels(&self) -> &[String] {
        match self {
            Self::Certificate(certificate) => &certificate.labels,
            Self::Unreadable { label, .. } => std::slice::from_ref(label),
        }
    }
}

impl Keyring {
    /// Each certificate once, in the order of the inputs. Only damage is an error. Each is parsed when its turn
    /// comes, as all of a large keyring would take many times its size in memory.
    pub fn list(&self) -> impl Iterator<Item = Result<Listed<'_>>> {
        let list = |copies: Vec<&Entry>| {
            let entry = copies[0];
            let Some(primary) = UnreadableKey::of(self.body(entry, &entry.frames[0])) else {
                return Ok(Listed::Certificate(Box::new(self.join(&copies)?)));
            };
            let user_ids = entry.frames.iter().filter(|frame| frame.tag == Tag::UserID);
            Ok(Listed::Unreadable {
                primary,
                user_ids: user_ids.map(|frame| String::from_utf8_lossy(self.body(entry, frame)).into_owned()).collect(),
                has_secrets: entry.frames[0].tag == Tag::SecretKey,
                packets: &self.files[entry.file].bytes[entry.span.clone()],
                label: &self.files[entry.file].label,
            })
        };
        self.group(|_| true).into_iter().map(list)
    }

    /// Why the first certificate whose primary key cannot be parsed was passed over.
    pub fn first_unreadable(&self) -> Option<Error> {
        self.entries.iter().find(|entry| entry.fingerprint.is_none()).map(|entry| self.why_unreadable(entry))
    }

    /// The refusal of a secret subkey that has one of `handles`, but is of a version that we cannot use.
    pub fn unreadable_recipient(&self, handles: &[KeyHandle]) -> Option<Error> {
        self.entries.iter().find_map(|entry| {
            let subkeys = entry.frames.iter().filter(|frame| frame.tag == Tag::SecretSubkey);
            let mut subkeys = subkeys.filter_map(|frame| UnreadableKey::of(self.body(entry, frame)));
            let named = subkeys.find(|key| handles.iter().any(|handle| KeyID::from(handle).to_hex() == key.key_id))?;
            Some(named.problem().into_error(Code::CannotDecrypt).labelled(&self.files[entry.file].label))
        })
    }

    pub(super) fn why_unreadable(&self, entry: &Entry) -> Error {
        let damaged =
            || Error::bad_data(Reason::MalformedPacket, "a primary key's packet is damaged, or of an unknown kind");
        let error = UnreadableKey::of(self.body(entry, &entry.frames[0])).map_or_else(damaged, |key| key.refusal());
        error.labelled(&self.files[entry.file].label)
    }
}
