//! What reading a message finds: its layers, and what became of each signature.

use std::collections::HashSet;

use serde::{Deserialize, Serialize, Serializer};

use super::allow::Allow;
use super::error::RefusedSignature;
use super::literal::Literal;
pub use super::reason::SignatureStatus;
use crate::base::time::Time;
use crate::{Code, Error, Reason};

/// What a signature covers: the exact bytes, or text whose line ends may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum SignatureMode {
    #[default]
    Binary,
    Text,
}

/// A good signature.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Verification {
    /// When the signer says that it was made.
    pub created: Time,
    /// The fingerprint of the key that made it, often a subkey.
    pub signing_key: String,
    /// The fingerprint of that key's certificate.
    pub primary_key: String,
    pub mode: SignatureMode,
    /// The labels of the inputs that hold that certificate.
    pub signers: Vec<String>,
}

/// Whether a good signature was meant for this reader. `unknown`: it names its recipients, but the message was not
/// opened with a key, so it may have been forwarded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum RecipientCheck {
    Confirmed,
    NoneNamed,
    Unknown,
}

/// A name and value in a signature.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct NotationInfo {
    pub name: String,
    /// The text, or hex if it is not human-readable.
    pub value: String,
    pub human_readable: bool,
}

impl NotationInfo {
    pub fn all_in(signature: &sequoia_openpgp::packet::Signature) -> Vec<Self> {
        let read = |notation: &sequoia_openpgp::packet::signature::subpacket::NotationData| {
            let text = str::from_utf8(notation.value()).ok().filter(|_| notation.flags().human_readable());
            let value = text.map_or_else(|| sequoia_openpgp::fmt::hex::encode(notation.value()), str::to_owned);
            Self { name: notation.name().to_owned(), value, human_readable: text.is_some() }
        };
        // Sequoia salts version 4 signatures with a notation, which is no statement of the signer's.
        signature
            .notation_data()
            .filter(|notation| notation.name() != "salt@notations.sequoia-pgp.org")
            .map(read)
            .collect()
    }
}

/// What became of one signature.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct SignatureOutcome {
    pub status: SignatureStatus,
    /// The key ID or fingerprint that the signature claims. It proves nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub issuer: Option<String>,
    /// The time that the signature claims, whether it is good or not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub created: Option<Time>,
    /// Present only if it is good, like `intendedRecipient` and `notations`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verification: Option<Verification>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intended_recipient: Option<RecipientCheck>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notations: Option<Vec<NotationInfo>>,
    /// Present only if it is not good, like `message`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    #[serde(rename = "message", serialize_with = "in_words", skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(as = "Option<String>", optional))]
    pub error: Option<Error>,
    /// What to add to `allow` for it to count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Vec<Allow>>,
}

/// Only the library gives an outcome as JSON.
fn in_words<S: Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(Error::to_string).serialize(serializer)
}

impl From<RefusedSignature> for SignatureOutcome {
    fn from(RefusedSignature { status, issuer, created, error }: RefusedSignature) -> Self {
        let (reason, switches, error) = (Some(error.reason), error.switches.clone(), Some(error));
        Self {
            status,
            issuer,
            created,
            verification: None,
            intended_recipient: None,
            notations: None,
            reason,
            error,
            switches,
        }
    }
}

impl SignatureOutcome {
    fn refusal(&self) -> Option<RefusedSignature> {
        let Self { status, issuer, created, error, .. } = self;
        Some(RefusedSignature { error: error.clone()?, status: *status, issuer: issuer.clone(), created: *created })
    }
}

/// One layer of a message.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "type", rename_all = "kebab-case")]
pub enum MessageLayer {
    Encrypt {
        cipher: String,
        /// `null` under SEIPDv1.
        aead: Option<String>,
    },
    Compress {
        algorithm: String,
    },
    Sign {
        /// 0 for signatures over the data; 1 and up for notarizations, which cover the signatures below them too.
        level: usize,
        signatures: Vec<SignatureOutcome>,
    },
}

/// What reading a message found, besides its data.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct MessageReport {
    /// The good signatures.
    pub verifications: Vec<Verification>,
    /// The sender's unsigned claims about the data.
    pub literal: Literal,
    /// From the outside in, with what became of each signature.
    pub layers: Vec<MessageLayer>,
}

pub fn outcomes(layers: &[MessageLayer]) -> impl Iterator<Item = &SignatureOutcome> {
    layers.iter().flat_map(|layer| match layer {
        MessageLayer::Sign { signatures, .. } => &signatures[..],
        _ => &[],
    })
}

pub fn outcomes_mut(layers: &mut [MessageLayer]) -> impl Iterator<Item = &mut SignatureOutcome> {
    layers.iter_mut().flat_map(|layer| match layer {
        MessageLayer::Sign { signatures, .. } => &mut signatures[..],
        _ => &mut [],
    })
}

/// The good signatures. A repeated one is listed once, so that nobody counts it twice.
pub fn verifications(layers: &[MessageLayer]) -> Vec<Verification> {
    let mut seen = HashSet::new();
    outcomes(layers)
        .filter_map(|outcome| outcome.verification.as_ref())
        .filter(|good| seen.insert(*good))
        .cloned()
        .collect()
}

/// The good signatures, or else the error for the one that came closest.
pub fn require_one(layers: &[MessageLayer]) -> Result<Vec<Verification>, Error> {
    let good = verifications(layers);
    if !good.is_empty() {
        return Ok(good);
    }
    let refused: Vec<_> = outcomes(layers).filter_map(SignatureOutcome::refusal).collect();
    let distance =
        |one: &&RefusedSignature| (one.error.reason == Reason::UnknownSigner, one.status == SignatureStatus::Malformed);
    let not_signed = || Error::new(Code::NoSignature, Reason::NotSigned, "the message is not signed");
    let closest = refused.iter().min_by_key(distance).map_or_else(not_signed, |one| one.error.clone());
    let mut error = closest.or_any_liftable(refused.iter().map(|one| one.error.clone()));
    error.signatures = Some(refused);
    Err(error)
}
