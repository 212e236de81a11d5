//! Turns Sequoia's verdict on a signature into an outcome with a named cause.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, SystemTime};

use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::signature::subpacket::CLOCK_SKEW_TOLERANCE;
use sequoia_openpgp::parse::stream::{VerificationError, VerificationResult};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};
use sequoia_openpgp::{Fingerprint, KeyHandle, KeyID};
use serde::Deserialize;

use crate::base::allow::Allow;
use crate::base::error::{Phrase, RefusedSignature};
use crate::base::names;
use crate::base::outcome::{
    NotationInfo, RecipientCheck, SignatureMode, SignatureOutcome, SignatureStatus, Verification,
};
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::history::{History, created};
use crate::keys::cert::signature::lacking;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::cert::usage::Usage;
use crate::{Code, Context, Error, Reason, Result};

/// When a signature must have been made. Both bounds are inclusive.
#[derive(Clone, Copy, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "DateWindow"))]
#[serde(rename_all = "camelCase")]
pub struct Window {
    pub not_before: Option<Time>,
    /// The default is the current time, with some allowance for the signer's clock.
    pub not_after: Option<Time>,
}

/// What is known of those who signed a message, and of its reader.
#[derive(Default)]
pub struct Parties {
    pub signers: Vec<Certificate>,
    /// The places among those of the certificates that have each key.
    pub by_key: HashMap<KeyID, Vec<usize>>,
    /// The certificates that cannot be read, each with those of its keys that are wanted, and why.
    pub unreadable: Vec<(Vec<KeyID>, Error)>,
    /// Why a certificate was passed over that may hold any key.
    pub unknown: Option<Error>,
    /// The certificate whose key opened the message.
    pub reader: Option<Fingerprint>,
    /// Whether a signature is of version 5. Sequoia keeps no byte of one that it cannot parse inside a message.
    pub has_version_5: bool,
}

impl Parties {
    /// The signers that have a key with one of these key IDs, in their order.
    pub fn named(&self, issuers: &[KeyHandle]) -> impl Iterator<Item = &Certificate> {
        let places: BTreeSet<_> = issuers.iter().filter_map(|it| self.by_key.get(&it.into())).flatten().collect();
        places.into_iter().map(|&place| &self.signers[place])
    }
}

pub struct Validator<'a> {
    pub context: &'a Context,
    pub window: Window,
    pub parties: Parties,
}

fn refusal(reason: Reason, cause: impl Into<Phrase>) -> Error {
    Error::new(Code::NoSignature, reason, cause)
}

fn issuer_of(signature: &Signature) -> Option<String> {
    signature.get_issuers().first().map(|issuer| issuer.to_hex())
}

pub fn refused(signature: Option<&Signature>, error: Error) -> SignatureOutcome {
    use Reason::*;
    let status = match error.reason {
        UnknownSigner => SignatureStatus::MissingKey,
        KeyUnbound | Sha1SelfSignature | SignaturePredatesCertificate => SignatureStatus::UnboundKey,
        SignatureExpired | SignatureOutsideWindow => SignatureStatus::NotAlive,
        BadSignature | WrongSignatureType | WeakHash | UnknownCritical | NotIntendedRecipient => SignatureStatus::Bad,
        UnsupportedVersion if signature.is_some_and(|it| it.version() < 4) => SignatureStatus::Bad,
        MalformedSignature if error.code == Code::NoSignature => SignatureStatus::Malformed,
        _ => SignatureStatus::BadKey,
    };
    let created = signature.and_then(|signature| signature.signature_creation_time()).map(Time::from);
    RefusedSignature { status, issuer: signature.and_then(issuer_of), created, error }.into()
}

pub fn malformed(signature: Option<&Signature>, why: &str) -> SignatureOutcome {
    refused(signature, refusal(Reason::MalformedSignature, format!("the signature cannot be checked: {why}")))
}

pub fn unsupported(signature: &Signature) -> Option<Error> {
    let what = lacking(signature.pk_algo(), signature.hash_algo())?;
    let cause = format!("the signature uses {what}, which is not supported; ask for another");
    Some(refusal(Reason::UnsupportedAlgorithm, cause))
}

/// Names what `policy` has against a signature that it refuses.
fn against_policy(signature: &Signature, policy: &CallPolicy) -> Error {
    let hash = signature.hash_algo();
    let weak =
        |name| refusal(Reason::WeakHash, format!("the signature uses the broken hash {name}; ask for a new one"));
    let is_weak = policy.strict().hash_cutoff(hash, HashAlgoSecurity::CollisionResistance).is_some();
    if hash == HashAlgorithm::SHA1 && !policy.allows(Allow::Sha1Signatures) {
        weak("SHA-1".into()).lifted_by(&[Allow::Sha1Signatures])
    } else if hash != HashAlgorithm::SHA1 && is_weak {
        weak(names::hash(hash).to_uppercase())
    } else if signature.version() < 4 {
        refusal(Reason::UnsupportedVersion, "version 3 signatures are obsolete and refused; ask for a new one")
    } else {
        let part = policy.unknown_critical(signature).unwrap_or("a critical part".into());
        let cause = format!("the signature has {part}, which is not understood; ask for one without");
        refusal(Reason::UnknownCritical, cause)
    }
}

/// For the outcomes of signed text that has a CR with no LF after it.
pub fn note_lone_cr(outcome: &mut SignatureOutcome) {
    const NOTE: &str = "; or else it is because the text has a lone CR, which Sequoia hashes as a line end and GnuPG \
                        does not; ask for a binary signature";
    outcome.error.iter_mut().filter(|it| it.reason == Reason::BadSignature).for_each(|it| it.phrases.push(NOTE.into()));
}

impl Validator<'_> {
    pub fn outcome(&self, verdict: &VerificationResult) -> SignatureOutcome {
        use VerificationError::*;
        let signature = match verdict {
            Ok(good) => good.sig,
            Err(BadKey { sig, .. } | BadSignature { sig, .. } | UnboundKey { sig, .. } | MissingKey { sig }) => sig,
            Err(MalformedSignature { sig, .. }) if let Some(error) = unsupported(sig) => {
                return refused(Some(sig), error);
            }
            Err(MalformedSignature { sig, error }) => return malformed(Some(sig), &error.to_string()),
            Err(UnknownSignature { sig }) => return self.unparsed(sig),
            Err(other) => return malformed(None, &other.to_string()),
        };
        // Anyone can put the signer's key in another certificate, and Sequoia tells only of the last that it tried.
        let (issuers, policy, mut refusals) = (signature.get_issuers(), &self.context.policy, Vec::new());
        let is_named = |key: &History| {
            key.bundle.key.as_ref().is_some_and(|key| issuers.iter().any(|issuer| issuer.aliases(key.key_handle())))
        };
        for key in self.parties.named(&issuers).flat_map(History::keys).filter(is_named) {
            let error = match (self.examine(signature, &key, policy), verdict) {
                (Err(error), _) => error.with_all_switches(policy, &|wider| self.examine(signature, &key, wider).err()),
                // Sequoia's objection counts too, unless it may be to a date in the future, which the window judges.
                (Ok(_), Err(objection @ BadSignature { .. })) if created(signature) <= self.context.now() => {
                    refusal(Reason::BadSignature, objection.to_string())
                }
                (Ok(good), _) => return good,
            };
            refusals.push((key.consents(), key.certificate.blame(error)));
        }
        let is_signers = |key_ids: &[KeyID]| issuers.iter().any(|issuer| key_ids.contains(&issuer.into()));
        let unreadable = self.parties.unreadable.iter().filter(|(key_ids, _)| is_signers(key_ids));
        refusals.extend(unreadable.map(|(_, error)| (false, error.clone())));
        // The refusal by the signer's own certificate is the one to tell.
        let told = refusals.into_iter().min_by_key(|(consents, error)| (!consents, error.reason == Reason::KeyUnbound));
        refused(Some(signature), told.map_or_else(|| self.unknown_signer(), |(_, error)| error))
    }

    /// Every condition on a signature, each decided by Sequoia, by the key's standing or by the caller's options.
    /// Sequoia stops at its first objection, so none of its checks may be missing here.
    fn examine(&self, signature: &Signature, key: &History, policy: &CallPolicy) -> Result<SignatureOutcome> {
        let (created, certificate) = (created(signature), key.certificate);
        let standing = Standing::of(key, Purpose::Use(Usage::Sign), policy, created);
        let key = standing.fit().map_err(|problem| problem.into_error(Code::NoSignature))?.key;
        let mode = match signature.typ() {
            SignatureType::Binary => SignatureMode::Binary,
            SignatureType::Text => SignatureMode::Text,
            other => {
                let cause = format!("the signature is of the type {}, not one over data", names::signature_type(other));
                return Err(refusal(Reason::WrongSignatureType, cause));
            }
        };
        unsupported(signature).map_or(Ok(()), Err)?;
        if signature.verify_document(key).is_err() {
            return Err(refusal(
                Reason::BadSignature,
                "the signature does not match the data: one of them was changed",
            ));
        }
        if policy.signature(signature, HashAlgoSecurity::CollisionResistance).is_err() {
            return Err(against_policy(signature, policy));
        }
        self.check_dates(signature, created)?;
        let (signing_key, primary_key, signers) =
            (key.fingerprint().to_hex(), certificate.fingerprint(), certificate.labels.clone());
        Ok(SignatureOutcome {
            status: SignatureStatus::Good,
            issuer: issuer_of(signature),
            created: Some(created),
            verification: Some(Verification { created, signing_key, primary_key, mode, signers }),
            intended_recipient: Some(self.check_recipient(signature)?),
            notations: Some(NotationInfo::all_in(signature)),
            reason: None,
            switches: None,
            error: None,
        })
    }

    fn check_recipient(&self, signature: &Signature) -> Result<RecipientCheck> {
        const PASSED_ON: &str = "the signature was made for other recipients, so someone else passed the message on";
        let named: Vec<_> = signature.intended_recipients().collect();
        match &self.parties.reader {
            _ if named.is_empty() => Ok(RecipientCheck::NoneNamed),
            None => Ok(RecipientCheck::Unknown),
            Some(reader) if named.contains(&reader) => Ok(RecipientCheck::Confirmed),
            Some(_) => Err(refusal(Reason::NotIntendedRecipient, PASSED_ON)),
        }
    }

    fn check_dates(&self, signature: &Signature, created: Time) -> Result<()> {
        let now = self.context.now();
        let skew = if self.context.stated_now.is_some() { 0 } else { CLOCK_SKEW_TOLERANCE.as_secs() as i64 };
        let (earliest, latest) =
            (self.window.not_before.unwrap_or(created), self.window.not_after.unwrap_or(now.plus(skew)));
        if !(earliest..=latest).contains(&created) {
            let cause =
                format!("the signature is dated {created}, outside the time that counts; check the dates and clocks");
            return Err(refusal(Reason::SignatureOutsideWindow, cause));
        }
        signature.signature_alive(SystemTime::from(now.max(created)), Duration::ZERO).map_err(|_| {
            let end = signature.signature_expiration_time().map_or(now, Time::from);
            refusal(Reason::SignatureExpired, format!("the signature expired at {end}; ask for a new one"))
        })
    }

    /// The draft advises against naming the claimed signer here, as people then fetch and trust that key.
    fn unknown_signer(&self) -> Error {
        let error = refusal(Reason::UnknownSigner, "the signature was not made by any of the certificates given");
        let passed_over = |error: Error, why| error.then(" (one was passed over: ").then(Phrase::Other(why)).then(")");
        self.parties.unknown.clone().into_iter().fold(error, passed_over)
    }

    pub fn unparsed(&self, packet: &sequoia_openpgp::packet::Unknown) -> SignatureOutcome {
        if !packet.body().first().map_or(self.parties.has_version_5, |&version| version == 5) {
            return malformed(None, &packet.error().to_string());
        }
        // Its key is of that version too, and is named if it was given.
        let key = self.parties.unknown.clone().filter(|error| error.reason == Reason::UnsupportedVersion);
        let cause = "the signature is of version 5 (v5), which is not supported; one of version 4 or 6 is needed";
        refused(None, key.unwrap_or_else(|| refusal(Reason::UnsupportedVersion, cause)))
    }
}
