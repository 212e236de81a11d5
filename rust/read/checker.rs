//! Sequoia's `VerificationHelper`: finds the signers' certificates, and records what became of each signature.

use sequoia_openpgp::parse::stream::{self, MessageStructure, VerificationHelper};
use sequoia_openpgp::{Cert, Fingerprint, KeyHandle};
use serde::Deserialize;

use super::validation::SignatureValidator;
use crate::base::names;
use crate::base::outcome::{MessageLayer, SignatureOutcome};
use crate::base::time::Time;
use crate::input::Expect;
use crate::io::callback::{self, Callback, InputsOrCallback, Question};
use crate::keys::certificate::Certificate;
use crate::keys::keyring::Keyring;
use crate::{Context, Error, Result};

/// When a signature must have been made. Both bounds are inclusive.
#[derive(Clone, Copy, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "DateWindow"))]
#[serde(rename_all = "camelCase")]
pub struct Window {
    pub not_before: Option<Time>,
    /// The default is the current time, with some allowance for the signer's clock.
    pub not_after: Option<Time>,
}

pub struct SignatureChecker<'a> {
    pub context: &'a Context,
    keyring: Keyring,
    callback: Option<Callback>,
    window: Window,
    /// Set once the signers have been looked up.
    certificates: Option<Vec<Certificate>>,
    unreadable: Option<Error>,
    /// The certificate whose key opened the message.
    pub reader: Option<Fingerprint>,
    /// Set only once Sequoia has checked all of the message.
    pub layers: Option<Vec<MessageLayer>>,
}

impl<'a> SignatureChecker<'a> {
    pub fn new(certs: InputsOrCallback, window: Window, context: &'a Context) -> Result<Self> {
        let keyring = Keyring::read(certs.given, Expect::Certificates, &context.limits)?;
        let (callback, unreadable) = (certs.callback, keyring.first_unreadable());
        Ok(Self { context, keyring, callback, window, certificates: None, unreadable, reader: None, layers: None })
    }

    /// The time to give Sequoia. Any but `None` takes away its allowance for clock skew.
    pub fn time(&self) -> Option<std::time::SystemTime> {
        self.context.stated_now.map(Into::into)
    }

    /// Only the first call looks anything up, so it must name every issuer.
    pub fn look_up(&mut self, issuers: &[KeyHandle]) -> Result<&[Certificate]> {
        if self.certificates.is_none() && !issuers.is_empty() {
            let answer =
                callback::ask(&self.callback, || Question::Handles(issuers.iter().map(KeyHandle::to_hex).collect()))?;
            self.keyring.add(answer)?;
            self.unreadable = self.keyring.first_unreadable();
            // A signer's certificate that cannot be read is an error: a copy that can may lack its revocation.
            self.certificates = Some(self.keyring.holding(issuers).into_iter().collect::<Result<_>>()?);
        }
        Ok(self.certificates.as_deref().unwrap_or_default())
    }

    /// Lets the next call of `look_up` look again, for another layer of a mail.
    pub fn expect_other_signers(&mut self) {
        self.certificates = None;
    }

    fn validator(&self) -> SignatureValidator<'_> {
        SignatureValidator {
            context: self.context,
            window: self.window,
            reader: self.reader.as_ref(),
            certificates: self.certificates.as_deref().unwrap_or_default(),
            unreadable: self.unreadable.as_ref(),
        }
    }

    pub fn unparsed(&self, packet: &sequoia_openpgp::packet::Unknown) -> SignatureOutcome {
        self.validator().unparsed(packet)
    }
}

impl VerificationHelper for &mut SignatureChecker<'_> {
    fn get_certs(&mut self, issuers: &[KeyHandle]) -> anyhow::Result<Vec<Cert>> {
        let holds_one =
            |certificate: &&Certificate| certificate.cert.keys().key_handles(issuers.iter().cloned()).next().is_some();
        Ok(self.look_up(issuers)?.iter().filter(holds_one).map(|certificate| Cert::clone(&certificate.cert)).collect())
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
