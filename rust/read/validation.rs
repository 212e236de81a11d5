//! Turns Sequoia's verdict on a signature into an outcome with a named cause.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::packet::{Signature, Unknown};
use sequoia_openpgp::parse::stream::{VerificationError, VerificationResult};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};
use sequoia_openpgp::{Fingerprint, KeyID};
use serde::Deserialize;

use crate::base::allow::Allow;
use crate::base::error::Phrase;
use crate::base::names;
use crate::base::outcome::SignatureMode;
use crate::base::outcome::{NotationInfo, RecipientCheck, SignatureOutcome, SignatureStatus, Verification};
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::history::History;
use crate::keys::cert::signature::lacking;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::cert::usage::Usage;
use crate::keys::keyring::copies;
use crate::keys::keyring::inputs::Keyring;
use crate::{Code, Context, Error, Reason};

/// When a signature must have been made. Both bounds are inclusive.
#[derive(Clone, Copy, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "DateWindow"))]
#[serde(rename_all = "camelCase")]
pub struct Window {
    pub not_before: Option<Time>,
    /// The default is the current time, with some allowance for the signer's clock.
    pub not_after: Option<Time>,
}

pub struct SignatureValidator<'a> {
    pub context: &'a Context,
    pub window: Window,
    /// The certificate whose key opened the message.
    pub reader: Option<&'a Fingerprint>,
    pub certificates: &'a [Certificate],
    /// The certificates that cannot be read, each with the IDs of its keys, and why.
    pub unreadable: &'a [(Vec<KeyID>, Error)],
    pub keyring: &'a Keyring,
    pub has_version_5: bool,
}

type Refusal = (SignatureStatus, Error);

fn refusal(status: SignatureStatus, reason: Reason, message: impl Into<Phrase>) -> Refusal {
    (status, Error::new(Code::NoSignature, reason, message))
}

fn issuer_of(signature: &Signature) -> Option<String> {
    signature.get_issuers().first().map(|issuer| issuer.to_hex())
}

fn good(signature: &Signature, verification: Verification, recipient_check: RecipientCheck) -> SignatureOutcome {
    SignatureOutcome {
        status: SignatureStatus::Good,
        issuer: issuer_of(signature),
        verification: Some(verification),
        intended_recipient: Some(recipient_check),
        notations: Some(NotationInfo::all_in(signature)),
        reason: None,
        switches: None,
        error: None,
    }
}

pub fn malformed(signature: Option<&Signature>, why: &str) -> SignatureOutcome {
    let (status, error) = refusal(
        SignatureStatus::Malformed,
        Reason::MalformedSignature,
        format!("the signature cannot be checked: {why}"),
    );
    SignatureOutcome::refused(status, signature.and_then(issuer_of), error)
}

pub fn unsupported(signature: &Signature, lacking: &str) -> SignatureOutcome {
    let (status, error) = lack(lacking);
    SignatureOutcome::refused(status, issuer_of(signature), error)
}

fn lack(what: &str) -> Refusal {
    let message = format!("the signature uses {what}, which is not supported; ask for another");
    refusal(SignatureStatus::BadKey, Reason::UnsupportedAlgorithm, message)
}

fn made_at(signature: &Signature) -> Time {
    signature.signature_creation_time().map_or(Time::EARLIEST, Time::from)
}

/// Names what `policy` has against a signature that it refuses.
fn against_policy(signature: &Signature, policy: &CallPolicy) -> Error {
    let refuse = |reason, message: &str| Error::new(Code::NoSignature, reason, message);
    let hash = signature.hash_algo();
    if hash == HashAlgorithm::SHA1 && !policy.allows(Allow::Sha1Signatures) {
        refuse(Reason::WeakHash, "the signature uses the broken hash SHA-1; ask for a new one")
            .lifted_by(&[Allow::Sha1Signatures])
    } else if hash != HashAlgorithm::SHA1
        && policy.strict().hash_cutoff(hash, HashAlgoSecurity::CollisionResistance).is_some()
    {
        let name = names::hash(hash).to_uppercase();
        refuse(Reason::WeakHash, &format!("the signature uses the broken hash {name}; ask for a new one"))
    } else if signature.version() < 4 {
        refuse(Reason::UnsupportedVersion, "version 3 signatures are obsolete and refused; ask for a new one")
    } else {
        let part = policy.unknown_critical(signature).unwrap_or("a critical part".into());
        refuse(
            Reason::UnknownCritical,
            &format!("the signature has {part}, which is not understood; ask for one without"),
        )
    }
}

/// For the outcomes of signed text that has a CR with no LF after it.
pub fn note_lone_cr(outcome: &mut SignatureOutcome) {
    const NOTE: &str = "; or else it is because the text has a lone CR, which Sequoia hashes as a line end and GnuPG \
                        does not; ask for a binary signature";
    outcome.error =
        outcome.error.take().map(|error| if error.reason == Reason::BadSignature { error.then(NOTE) } else { error });
}

impl SignatureValidator<'_> {
    pub fn outcome(&self, verdict: &VerificationResult) -> SignatureOutcome {
        use VerificationError::*;
        let signature = match verdict {
            Ok(good) => good.sig,
            Err(BadKey { sig, .. } | BadSignature { sig, .. } | UnboundKey { sig, .. } | MissingKey { sig }) => sig,
            Err(MalformedSignature { sig, .. }) if let Some(what) = lacking(sig.pk_algo(), sig.hash_algo()) => {
                return unsupported(sig, &what);
            }
            Err(MalformedSignature { sig, error }) => return malformed(Some(sig), &error.to_string()),
            Err(UnknownSignature { sig }) => return self.unparsed(sig),
            Err(other) => return malformed(None, &other.to_string()),
        };
        // Anyone can put the signer's key in another certificate, and Sequoia tells only of the last that it tried.
        let issuers = signature.get_issuers();
        let is_named = |key: &History| {
            key.bundle.key.as_ref().is_some_and(|key| issuers.iter().any(|issuer| issuer.aliases(key.key_handle())))
        };
        let mut refusals = Vec::new();
        for key in self.certificates.iter().flat_map(History::keys).filter(is_named) {
            match self.validate(signature, &key, verdict) {
                Ok((verification, recipient_check)) => return good(signature, verification, recipient_check),
                Err((status, error)) => refusals.push((key.consents(), status, key.certificate.blame(error))),
            }
        }
        let is_signers = |key_ids: &[KeyID]| issuers.iter().any(|issuer| key_ids.contains(&issuer.into()));
        let unreadable = self.unreadable.iter().filter(|(key_ids, _)| is_signers(key_ids));
        refusals.extend(unreadable.map(|(_, error)| (false, SignatureStatus::BadKey, error.clone())));
        // The refusal by the signer's own certificate is the one to tell.
        let told =
            refusals.into_iter().min_by_key(|(consents, _, error)| (!consents, error.reason == Reason::KeyUnbound));
        let (status, error) = told.map_or_else(|| self.explain_missing(), |(_, status, error)| (status, error));
        SignatureOutcome::refused(status, issuer_of(signature), error)
    }

    /// A signature is good only if it passes `examine`. What Sequoia has against the signature counts too, unless that
    /// is dated in the future, which is for the caller's window to judge. Its key is judged by its standing alone.
    fn validate(
        &self,
        signature: &Signature,
        key: &History,
        verdict: &VerificationResult,
    ) -> Result<(Verification, RecipientCheck), Refusal> {
        let policy = &self.context.policy;
        let judge = |wider: &CallPolicy| self.examine(signature, key, wider).err().map(|(_, error)| error);
        let examined = self
            .examine(signature, key, policy)
            .map_err(|(status, error)| (status, error.with_all_switches(policy, &judge)))?;
        match verdict {
            Err(objection @ VerificationError::BadSignature { .. }) if made_at(signature) <= self.context.now() => {
                Err(refusal(SignatureStatus::Bad, Reason::BadSignature, objection.to_string()))
            }
            _ => Ok(examined),
        }
    }

    /// Every condition on a signature, each decided by Sequoia or by the caller's options. Sequoia stops at its first
    /// objection, so none of its checks may be missing here.
    fn examine(
        &self,
        signature: &Signature,
        key: &History,
        policy: &CallPolicy,
    ) -> Result<(Verification, RecipientCheck), Refusal> {
        use SignatureStatus::*;
        let created = made_at(signature);
        let key = Standing::of(key, Purpose::Use(Usage::Sign), policy, created).fit().map_err(|problem| {
            let is_unbound = matches!(
                problem.reason,
                Reason::KeyUnbound | Reason::Sha1SelfSignature | Reason::SignaturePredatesCertificate
            );
            (if is_unbound { UnboundKey } else { BadKey }, problem.into_error(Code::NoSignature))
        })?;

        let mode = match signature.typ() {
            SignatureType::Binary => SignatureMode::Binary,
            SignatureType::Text => SignatureMode::Text,
            other => {
                let message =
                    format!("the signature is of the type {}, not one over data", names::signature_type(other));
                return Err(refusal(Bad, Reason::WrongSignatureType, message));
            }
        };
        if let Some(what) = lacking(signature.pk_algo(), signature.hash_algo()) {
            return Err(lack(&what));
        }
        if signature.verify_document(key.key).is_err() {
            return Err(refusal(
                Bad,
                Reason::BadSignature,
                "the signature does not match the data: one of them was changed",
            ));
        }
        if policy.signature(signature, HashAlgoSecurity::CollisionResistance).is_err() {
            return Err((Bad, against_policy(signature, policy)));
        }
        self.check_dates(signature, created)?;

        let named: Vec<_> = signature.intended_recipients().collect();
        let recipient_check = match self.reader {
            _ if named.is_empty() => RecipientCheck::NoneNamed,
            None => RecipientCheck::Unknown,
            Some(reader) if named.contains(&reader) => RecipientCheck::Confirmed,
            Some(_) => {
                let message = "the signature was made for other recipients, so someone else passed the message on";
                return Err(refusal(Bad, Reason::NotIntendedRecipient, message));
            }
        };
        let (signing_key, primary_key) = (key.key.fingerprint().to_hex(), key.history.certificate.fingerprint());
        let signers = key.history.certificate.labels.clone();
        Ok((Verification { created, signing_key, primary_key, mode, signers }, recipient_check))
    }

    fn check_dates(&self, signature: &Signature, created: Time) -> Result<(), Refusal> {
        let now = self.context.now();
        let skew = if self.context.stated_now.is_some() { 0 } else { SKEW_SECONDS };
        let latest = self.window.not_after.unwrap_or(now.plus(skew));
        if created > latest || self.window.not_before.is_some_and(|earliest| created < earliest) {
            let message =
                format!("the signature is dated {created}, outside the time that counts; check the dates and clocks");
            return Err(refusal(SignatureStatus::NotAlive, Reason::SignatureOutsideWindow, message));
        }
        signature.signature_alive(SystemTime::from(now.max(created)), Duration::ZERO).map_err(|_| {
            let end = signature.signature_expiration_time().map_or(now, Time::from);
            refusal(
                SignatureStatus::NotAlive,
                Reason::SignatureExpired,
                format!("the signature expired at {end}; ask for a new one"),
            )
        })
    }

    /// The draft advises against naming the claimed signer here, as people then fetch and trust that key.
    fn explain_missing(&self) -> Refusal {
        let cause = "the signature was not made by any of the certificates given";
        let (status, error) = refusal(SignatureStatus::MissingKey, Reason::UnknownSigner, cause);
        match copies::first_unknown(self.keyring) {
            Some(unknown) => (status, error.then(" (one was passed over: ").then(Phrase::Other(unknown)).then(")")),
            None => (status, error),
        }
    }

    pub fn unparsed(&self, packet: &Unknown) -> SignatureOutcome {
        if !packet.body().first().map_or(self.has_version_5, |&version| version == 5) {
            return malformed(None, &packet.error().to_string());
        }
        // Its key is of that version too, and is named if it was given.
        let key = copies::first_unknown(self.keyring).filter(|error| error.reason == Reason::UnsupportedVersion);
        let message = "the signature is of version 5 (v5), which is not supported; one of version 4 or 6 is needed";
        let error = key.unwrap_or_else(|| Error::new(Code::NoSignature, Reason::UnsupportedVersion, message));
        SignatureOutcome::refused(SignatureStatus::BadKey, None, error)
    }
}

/// Sequoia's own allowance for a signer's clock.
const SKEW_SECONDS: i64 = sequoia_openpgp::packet::signature::subpacket::CLOCK_SKEW_TOLERANCE.as_secs() as i64;
