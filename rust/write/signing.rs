//! One group of signatures over a stream.

use std::io::Write;
use std::time::SystemTime;

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::NotationDataFlags;
use sequoia_openpgp::serialize::stream::{Message, Signer};
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};
use serde::Deserialize;

use crate::base::names;
use crate::base::outcome::SignatureMode;
use crate::base::time::Time;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Recording};
use crate::keys::choose;
use crate::keys::key_pair::BoxedSigner;
use crate::keys::keyring;
use crate::keys::secrets::Unlocker;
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

pub struct Signing {
    signers: Vec<BoxedSigner>,
    template: SignatureBuilder,
    created: Time,
    pub hash: HashAlgorithm,
    pub mode: SignatureMode,
}

/// Leaves room in a version 4 signature's 64 KiB of subpackets. Past that, the recipients go unnamed.
const MOST_INTENDED_RECIPIENTS: usize = 1000;

impl Signing {
    pub fn prepare(options: SigningOptions, recipients: &[Fingerprint], context: &Context) -> Result<Self> {
        if options.keys.is_empty() {
            return Err(Error::missing("signing needs at least one key"));
        }
        let mode = options.mode.unwrap_or_default();
        let is_strong = |number| matches!(number, 8..=10);
        let hash = names::choose(names::HASHES, "hash", options.hash.as_deref().unwrap_or("sha512"), is_strong)?;
        let created = options.created.unwrap_or_else(|| context.now());
        created.check_range("the signature's time")?;

        let recipients = match options.intended_recipients {
            Some(certs) => {
                keyring::read_certs(certs, context)?.iter().map(|certificate| certificate.cert.fingerprint()).collect()
            }
            None if recipients.len() > MOST_INTENDED_RECIPIENTS => Vec::new(),
            None => recipients.to_vec(),
        };
        let too_much = |_| Error::invalid_option("the notations and intended recipients do not fit in a signature");
        let kind = if mode == SignatureMode::Text { SignatureType::Text } else { SignatureType::Binary };
        let mut template = SignatureBuilder::new(kind).set_intended_recipients(recipients).map_err(too_much)?;
        for Notation { name, mut value, human_readable, critical } in options.notations {
            let flags = NotationDataFlags::empty();
            let flags = if human_readable { flags.set_human_readable() } else { flags };
            template =
                template.add_notation(name, value.read_all(&context.limits)?, flags, critical).map_err(too_much)?;
        }
        if sequoia_openpgp::serialize::MarshalInto::serialized_len(template.hashed_area()) > 60_000 {
            return Err(too_much(anyhow::anyhow!("too large")));
        }

        let mut unlocker = Unlocker::new(options.key_passwords, context)?;
        let signers = choose::signers(options.keys, &mut unlocker, created, context)?;
        Ok(Self { signers, template, created, hash, mode })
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
