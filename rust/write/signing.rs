//! One group of signatures over a stream.

use std::io::Write;
use std::time::SystemTime;

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::crypto::Signer as _;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::NotationDataFlags;
use sequoia_openpgp::serialize::stream::{Message, Signer};
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};
use serde::Deserialize;

use super::choose;
use super::subkeys::NamedSubkeys;
use crate::base::names;
use crate::base::outcome::SignatureMode;
use crate::base::time::Time;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Recording};
use crate::keys::keyring::copies;
use crate::keys::secret::key_pair::KeySigner;
use crate::keys::secret::unlock::Unlocker;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "NotationRequest"))]
#[serde(rename_all = "camelCase")]
pub struct Notation {
    pub name: String,
    pub value: Input,
    pub human_readable: bool,
    pub critical: bool,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct SigningOptions {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub mode: Option<SignatureMode>,
    pub hash: Option<String>,
    pub created: Option<Time>,
    pub notations: Vec<Notation>,
    /// If absent, those of an enclosing encryption, unless they are hidden.
    pub intended_recipients: Option<Vec<Input>>,
}

impl SigningOptions {
    pub fn named_hash(&self) -> Result<Option<HashAlgorithm>> {
        let is_strong = |number| matches!(number, 8..=10);
        self.hash.as_ref().map(|name| names::choose(names::HASHES, "hash", name, is_strong)).transpose()
    }
}

/// One hash serves all the signers. It is SHA-512 unless the caller names another, or a held key needs a shorter one.
fn hash_for(signers: &[KeySigner], named: Option<HashAlgorithm>) -> Result<HashAlgorithm> {
    let size = |hash: &HashAlgorithm| hash.digest_size().unwrap_or_default();
    let shortest = signers.iter().map(KeySigner::shortest_hash).max_by_key(size);
    let held = signers.iter().filter_map(KeySigner::held_hash).max_by_key(size);
    let hash = named.or(held.and_then(|held| shortest.into_iter().chain([held]).max_by_key(size)));
    let hash = hash.unwrap_or(HashAlgorithm::SHA512);
    match signers.iter().find(|signer| size(&signer.shortest_hash()) > size(&hash)) {
        None => Ok(hash),
        Some(signer) => {
            let (key, needed) = (signer.public().fingerprint().to_hex(), names::hash(signer.shortest_hash()));
            Err(Error::incompatible(format!("key {key} needs a hash at least as long as {needed}"))
                .with_fingerprint(Some(key)))
        }
    }
}

pub struct Signing {
    signers: Vec<KeySigner>,
    template: SignatureBuilder,
    created: Time,
    pub hash: HashAlgorithm,
    pub mode: SignatureMode,
}

/// Leaves room in a version 4 signature's 64 KiB of subpackets. Past that, the recipients go unnamed.
const MOST_INTENDED_RECIPIENTS: usize = 1000;
/// Of the 65,535 bytes that a version 4 signature has, the rest are for the subpackets that Sequoia adds.
const LARGEST_HASHED_AREA: usize = 60_000;

impl Signing {
    pub fn prepare(
        options: SigningOptions,
        recipients: &[Fingerprint],
        named: NamedSubkeys,
        context: &Context,
    ) -> Result<Self> {
        if options.keys.is_empty() {
            return Err(Error::missing("signing needs at least one key"));
        }
        let mode = options.mode.unwrap_or_default();
        let hash = options.named_hash()?;
        let created = options.created.unwrap_or_else(|| context.now());
        created.check_range("the signature's time")?;

        let recipients = match options.intended_recipients {
            Some(certs) => {
                copies::read_certs(certs, context)?.iter().map(|certificate| certificate.cert.fingerprint()).collect()
            }
            None if recipients.len() > MOST_INTENDED_RECIPIENTS => Vec::new(),
            None => recipients.to_vec(),
        };
        let too_much = || Error::invalid_option("the notations and intended recipients do not fit in a signature");
        let kind = if mode == SignatureMode::Text { SignatureType::Text } else { SignatureType::Binary };
        let mut template = SignatureBuilder::new(kind).set_intended_recipients(recipients).map_err(|_| too_much())?;
        for Notation { name, mut value, human_readable, critical } in options.notations {
            let flags = NotationDataFlags::empty();
            let flags = if human_readable { flags.set_human_readable() } else { flags };
            template = template
                .add_notation(name, value.read_all(&context.limits)?, flags, critical)
                .map_err(|_| too_much())?;
        }
        if sequoia_openpgp::serialize::MarshalInto::serialized_len(template.hashed_area()) > LARGEST_HASHED_AREA {
            return Err(too_much());
        }

        let mut unlocker = Unlocker::new(options.key_passwords, context)?;
        let signers = choose::signers(options.keys, named, &mut unlocker, created, context)?;
        Ok(Self { hash: hash_for(&signers, hash)?, signers, template, created, mode })
    }

    pub fn has_version_4_key(&self) -> bool {
        self.signers.iter().any(|signer| signer.public().version() == 4)
    }

    /// Returns the one-pass packets, and the tap to feed the data to.
    pub fn begin(self) -> Result<(Vec<u8>, SignatureStream)> {
        let packets = Recording::started();
        let mut signers = self.signers.into_iter();
        let first = signers.next().ok_or_else(|| Error::missing("signing needs at least one key"))?;
        let signer = Signer::with_template(Message::new(packets.clone()), first, self.template)?;
        let signer = signers.try_fold(signer, Signer::add_signer)?;
        let signer = signer.hash_algo(self.hash)?.creation_time(SystemTime::from(self.created)).build()?;
        Ok((packets.stop(), SignatureStream { signer, packets }))
    }
}

/// Sequoia's `Signer`, set beside the writer stack so that it sees only what is signed. Stacked on another it would
/// sign the literal packet's header too, and it would put a checksum in version 6 cleartext.
pub struct SignatureStream {
    signer: Message<'static>,
    packets: Recording,
}

impl SignatureStream {
    pub fn feed(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.signer.write_all(bytes)?)
    }

    /// Returns the signature packets.
    pub fn finish(self) -> Result<Vec<u8>> {
        self.packets.start();
        self.signer.finalize()?;
        Ok(self.packets.stop())
    }
}
