//! Sequoia's `VerificationHelper`: finds the signers' certificates, and records what became of each signature.

use std::collections::{HashMap, HashSet};

use sequoia_openpgp::parse::stream::{self, MessageStructure, VerificationHelper};
use sequoia_openpgp::{Cert, KeyHandle, KeyID, Packet};

use super::validation::{Parties, Validator, Window};
use crate::base::names;
use crate::base::outcome::MessageLayer;
use crate::input::Expect;
use crate::io::callback::{self, Callback, InputsOrCallback, Question};
use crate::keys::keyring::copies;
use crate::keys::keyring::inputs::Keyring;
use crate::{Context, Error, Result};

pub struct SignatureChecker<'a> {
    pub context: &'a Context,
    pub validator: Validator<'a>,
    keyring: Keyring,
    callback: Option<Callback>,
    has_looked_up: bool,
    /// Set only once Sequoia has checked all of the message.
    pub layers: Option<Vec<MessageLayer>>,
}

impl<'a> SignatureChecker<'a> {
    pub fn new(certs: InputsOrCallback, window: Window, context: &'a Context) -> Result<Self> {
        let keyring = Keyring::read(certs.given, Expect::Certificates, &context.limits)?;
        let parties = Parties { unknown: copies::first_unknown(&keyring), ..Parties::default() };
        let validator = Validator { context, window, parties };
        Ok(Self { context, validator, keyring, callback: certs.callback, has_looked_up: false, layers: None })
    }

    /// The time to give Sequoia. Any but `None` takes away its allowance for clock skew.
    pub fn time(&self) -> Option<std::time::SystemTime> {
        self.context.stated_now.map(Into::into)
    }

    /// Finds the certificates of those who claim to have made `signatures`. Only the first call looks anything up.
    pub fn look_up(&mut self, signatures: &[Packet]) -> Result<()> {
        let (issuers, parties) = (issuers_of(signatures), &mut self.validator.parties);
        if issuers.is_empty() || std::mem::replace(&mut self.has_looked_up, true) {
            return Ok(());
        }
        let question = || Question::Handles(issuers.iter().map(KeyHandle::to_hex).collect());
        let added = callback::ask(&self.callback, question).and_then(|it| self.keyring.add(it, Expect::Certificates));
        // By now the message is authenticated.
        added.map_err(Error::independent_of_plaintext)?;
        parties.unknown = copies::first_unknown(&self.keyring);
        let wanted = issuers.iter().map(KeyID::from).collect();
        for copies in copies::each(&self.keyring).filter(|copies| copies.has_key_among(&wanted)) {
            let key_ids = copies.key_ids().filter(|key_id| wanted.contains(key_id));
            match copies.read() {
                Ok(certificate) => {
                    key_ids.for_each(|key_id| parties.by_key.entry(key_id).or_default().push(parties.signers.len()));
                    parties.signers.push(certificate);
                }
                Err(error) => parties.unreadable.push((key_ids.collect(), error)),
            }
        }
        Ok(())
    }

    /// Lets the next call of `look_up` look again, for another layer of a mail.
    pub fn expect_other_signers(&mut self) {
        let parties = &mut self.validator.parties;
        (parties.signers, parties.by_key) = (Vec::new(), HashMap::new());
        (parties.has_version_5, self.has_looked_up) = (false, false);
    }
}

/// Each issuer once, by its fingerprint where its own signature gives that. Anyone can add a signature with another
/// fingerprint that has the same key ID, so no signature's claim stands in for another's.
fn issuers_of(signatures: &[Packet]) -> Vec<KeyHandle> {
    let (mut issuers, mut seen) = (Vec::new(), HashSet::new());
    for packet in signatures {
        let Packet::Signature(signature) = packet else { continue };
        let known: HashSet<_> = signature.issuer_fingerprints().map(KeyID::from).collect();
        let is_needed = |issuer: &KeyHandle| !matches!(issuer, KeyHandle::KeyID(key_id) if known.contains(key_id));
        issuers.extend(signature.get_issuers().into_iter().filter(is_needed).filter(|it| seen.insert(it.to_hex())));
    }
    issuers
}

impl VerificationHelper for &mut SignatureChecker<'_> {
    fn get_certs(&mut self, issuers: &[KeyHandle]) -> anyhow::Result<Vec<Cert>> {
        Ok(self.validator.parties.named(issuers).map(|certificate| Cert::clone(&certificate.cert)).collect())
    }

    fn check(&mut self, structure: MessageStructure) -> anyhow::Result<()> {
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
                    let outcome = |verdict| self.validator.outcome(verdict);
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
