//! Sequoia's `VerificationHelper`: finds the signers' certificates, and records what became of each signature.

use std::collections::HashSet;

use sequoia_openpgp::packet::Unknown;
use sequoia_openpgp::parse::stream::{self, MessageStructure, VerificationHelper};
use sequoia_openpgp::{Cert, Fingerprint, KeyHandle, KeyID, Packet};

use super::validation::{SignatureValidator, Window};
use crate::base::names;
use crate::base::outcome::{MessageLayer, SignatureOutcome};
use crate::input::Expect;
use crate::io::callback::{self, Callback, InputsOrCallback, Question};
use crate::keys::cert::certificate::Certificate;
use crate::keys::keyring::copies::{self, Copies};
use crate::keys::keyring::inputs::Keyring;
use crate::{Context, Error, Result};

pub struct SignatureChecker<'a> {
    pub context: &'a Context,
    keyring: Keyring,
    callback: Option<Callback>,
    window: Window,
    /// Set once the signers have been looked up.
    certificates: Option<Vec<Certificate>>,
    /// The certificates that cannot be read, each with those of its keys that are wanted, and why.
    unreadable: Vec<(Vec<KeyID>, Error)>,
    /// The certificate whose key opened the message.
    pub reader: Option<Fingerprint>,
    /// Whether the message has a signature of version 5. Sequoia keeps no byte of one that it cannot parse there.
    pub has_version_5: bool,
    /// Set only once Sequoia has checked all of the message.
    pub layers: Option<Vec<MessageLayer>>,
}

impl<'a> SignatureChecker<'a> {
    pub fn new(certs: InputsOrCallback, window: Window, context: &'a Context) -> Result<Self> {
        let keyring = Keyring::read(certs.given, Expect::Certificates, &context.limits)?;
        let (callback, unreadable) = (certs.callback, Vec::new());
        Ok(Self {
            context,
            keyring,
            callback,
            window,
            certificates: None,
            unreadable,
            reader: None,
            has_version_5: false,
            layers: None,
        })
    }

    /// The time to give Sequoia. Any but `None` takes away its allowance for clock skew.
    pub fn time(&self) -> Option<std::time::SystemTime> {
        self.context.stated_now.map(Into::into)
    }

    /// Finds the certificates of those who claim to have made `signatures`. Only the first call looks anything up.
    pub fn look_up(&mut self, signatures: &[Packet]) -> Result<()> {
        let issuers = if self.certificates.is_none() { issuers_of(signatures) } else { Vec::new() };
        if issuers.is_empty() {
            return Ok(());
        }
        let answer =
            callback::ask(&self.callback, || Question::Handles(issuers.iter().map(KeyHandle::to_hex).collect()));
        // By now the message is authenticated.
        let added = answer.and_then(|answer| self.keyring.add(answer, Expect::Certificates));
        added.map_err(Error::independent_of_plaintext)?;
        let (wanted, mut certificates) = (issuers.iter().map(KeyID::from).collect(), Vec::new());
        for copies in copies::each(&self.keyring).filter(|copies| copies.has_key_among(&wanted)) {
            match Copies::read(copies) {
                Ok(certificate) => certificates.push(certificate),
                Err(error) => {
                    self.unreadable.push((copies.key_ids().filter(|it| wanted.contains(it)).collect(), error))
                }
            }
        }
        self.certificates = Some(certificates);
        Ok(())
    }

    /// Lets the next call of `look_up` look again, for another layer of a mail.
    pub fn expect_other_signers(&mut self) {
        (self.certificates, self.has_version_5) = (None, false);
    }

    fn validator(&self) -> SignatureValidator<'_> {
        SignatureValidator {
            context: self.context,
            window: self.window,
            reader: self.reader.as_ref(),
            certificates: self.certificates.as_deref().unwrap_or_default(),
            unreadable: &self.unreadable,
            keyring: &self.keyring,
            has_version_5: self.has_version_5,
        }
    }

    pub fn unparsed(&self, packet: &Unknown) -> SignatureOutcome {
        self.validator().unparsed(packet)
    }
}

/// Each issuer once, by its fingerprint where its own signature gives that. Anyone can add a signature with another
/// fingerprint that has the same key ID, so no signature's claim stands in for another's.
fn issuers_of(signatures: &[Packet]) -> Vec<KeyHandle> {
    let (mut issuers, mut seen) = (Vec::new(), HashSet::new());
    for packet in signatures {
        let Packet::Signature(signature) = packet else { continue };
        let fingerprinted: HashSet<_> = signature.issuer_fingerprints().map(KeyID::from).collect();
        let is_needed =
            |issuer: &KeyHandle| !matches!(issuer, KeyHandle::KeyID(key_id) if fingerprinted.contains(key_id));
        issuers.extend(
            signature.get_issuers().into_iter().filter(is_needed).filter(|issuer| seen.insert(issuer.to_hex())),
        );
    }
    issuers
}

impl VerificationHelper for &mut SignatureChecker<'_> {
    fn get_certs(&mut self, issuers: &[KeyHandle]) -> anyhow::Result<Vec<Cert>> {
        let holds_one =
            |certificate: &&Certificate| certificate.cert.keys().key_handles(issuers.iter().cloned()).next().is_some();
        Ok(self
            .certificates
            .iter()
            .flatten()
            .filter(holds_one)
            .map(|certificate| Cert::clone(&certificate.cert))
            .collect())
    }

    fn check(&mut self, structure: MessageStructure) -> anyhow::Result<()> {
        let validator = self.validator();
        let (mut layers, mut level) = (Vec::new(), 0);
        for layer in structure.into_iter().rev() {
            layers.push(match layer {
                stream::MessageLayer::Compression { algo } => {
                    MessageLayer::Compress { algorithm: names::compression(algo) }
                }
                stream::MessageLayer::Encryption { sym_algo, aead_algo } => {
                    MessageLayer::Encrypt { cipher: names::cipher(sym_algo), aead: aead_algo.map(names::aead) }
                }
                stream::MessageLayer::SignatureGroup { results } => {
                    let outcome = |verdict| validator.outcome(verdict);
                    level += 1;
                    MessageLayer::Sign { level: level - 1, signatures: results.iter().map(outcome).collect() }
                }
            });
        }
        layers.reverse();
        self.layers = Some(layers);
        Ok(())
    }
}
