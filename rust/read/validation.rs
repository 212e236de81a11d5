//! Turns Sequoia's verdict on a signature into an outcome with a named cause.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::cert::amalgamation::ValidAmalgamation;
use sequoia_openpgp::packet::{Signature, Unknown};
use sequoia_openpgp::parse::stream::{VerificationError, VerificationResult};
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use sequoia_openpgp::types::SignatureType;
use sequoia_openpgp::{Cert, Fingerprint};

use super::checker::Window;
use crate::base::names;
use crate::base::outcome::SignatureMode;
use crate::base::outcome::{NotationInfo, RecipientCheck, SignatureOutcome, SignatureStatus, Verification};
use crate::base::time::Time;
use crate::keys::certificate::Certificate;
use crate::keys::usability::{self, BoundKey, Usage};
use crate::{Code, Context, Error, Reason};

pub struct SignatureValidator<'a> {
    pub context: &'a Context,
    pub window: Window,
    /// The certificate whose key opened the message.
    pub reader: Option<&'a Fingerprint>,
    pub certificates: &'a [Certificate],
    /// Why a certificate was passed over, which may be why a key is missing.
    pub unreadable: Option<&'a Error>,
}

type Refusal = (SignatureStatus, Error);

fn refusal(status: SignatureStatus, reason: Reason, message: impl AsRef<str>) -> Refusal {
    (status, Error::new(Code::NoSignature, reason, message))
}

fn issuer_of(signature: &Signature) -> Option<String> {
    signature.get_issuers().first().map(|issuer| issuer.to_hex())
}

pub fn malformed(signature: Option<&Signature>, why: &str) -> SignatureOutcome {
    let (status, error) = refusal(
        SignatureStatus::Malformed,
        Reason::MalformedSignature,
        format!("the signature cannot be checked: {why}"),
    );
    SignatureOutcome::refused(status, signature.and_then(issuer_of), error)
}

impl SignatureValidator<'_> {
    pub fn outcome(&self, verdict: &VerificationResult) -> SignatureOutcome {
        use VerificationError::*;
        let (signature, cert, judged) = match verdict {
            Ok(good) => (good.sig, Some(good.ka.cert()), self.examine(good.sig, &good.ka)),
            // Two things that Sequoia refuses can be let in by the caller: a key without usage flags, and a date
            // in the future. It stops at its first objection, so `examine` makes every check that would follow.
            Err(BadKey { sig, ka, .. }) => (*sig, Some(ka.cert()), self.examine(sig, ka)),
            Err(BadSignature { sig, ka, .. }) => (*sig, Some(ka.cert()), self.examine(sig, ka)),
            Err(UnboundKey { sig, cert, error }) => (*sig, Some(*cert), Err(self.explain_unbound(sig, cert, error))),
            Err(MissingKey { sig }) => (*sig, None, Err(self.explain_missing())),
            Err(MalformedSignature { sig, error }) => return malformed(Some(sig), &error.to_string()),
            Err(UnknownSignature { sig }) => return self.unparsed(sig),
            Err(other) => return malformed(None, &other.to_string()),
        };
        let judged = match (verdict, judged) {
            (Err(objection), Ok(_)) if !self.may_overrule(objection) => {
                Err(refusal(SignatureStatus::Bad, Reason::BadSignature, objection.to_string()))
            }
            (_, judged) => judged,
        };
        let certificate = cert.and_then(|cert| {
            self.certificates.iter().find(|certificate| certificate.cert.fingerprint() == cert.fingerprint())
        });
        match judged {
            Ok((verification, recipient_check)) => SignatureOutcome {
                status: SignatureStatus::Good,
                issuer: issuer_of(signature),
                verification: Some(Verification {
                    signers: certificate.map_or(Vec::new(), |m| m.labels.clone()),
                    ..verification
                }),
                intended_recipient: Some(recipient_check),
                notations: Some(NotationInfo::all_in(signature)),
                reason: None,
                message: None,
                error: None,
            },
            Err((status, error)) => SignatureOutcome::refused(
                status,
                issuer_of(signature),
                certificate.map_or(error.clone(), |certificate| certificate.blame(error)),
            ),
        }
    }

    fn may_overrule(&self, objection: &VerificationError) -> bool {
        match objection {
            VerificationError::BadKey { ka, .. } => ka.key_flags().is_none(),
            VerificationError::BadSignature { sig, .. } => {
                sig.signature_creation_time().map(Time::from) > Some(self.context.now())
            }
            _ => false,
        }
    }

    /// Every condition on a signature whose key is bound, each decided by Sequoia or by the caller's options.
    fn examine(&self, signature: &Signature, key: &BoundKey) -> Result<(Verification, RecipientCheck), Refusal> {
        use SignatureStatus::*;
        let policy = &self.context.policy;
        let created = Time::from(key.time());
        let usable = usability::check(&key.clone().into(), policy, created);
        usable
            .and_then(|key| usability::check_usage(&key, Usage::Sign, policy))
            .map_err(|problem| (BadKey, problem.into_error(Code::NoSignature)))?;

        let mode = match signature.typ() {
            SignatureType::Binary => SignatureMode::Binary,
            SignatureType::Text => SignatureMode::Text,
            other => {
                let message =
                    format!("the signature is of the type {}, not one over data", names::signature_type(other));
                return Err(refusal(Bad, Reason::WrongSignatureType, message));
            }
        };
        if signature.verify_document(key.key()).is_err() {
            return Err(refusal(
                Bad,
                Reason::BadSignature,
                "the signature does not match the data: one of them was changed",
            ));
        }
        if let Err(error) = policy.signature(signature, HashAlgoSecurity::CollisionResistance) {
            let is_weak =
                policy.strict().hash_cutoff(signature.hash_algo(), HashAlgoSecurity::CollisionResistance).is_some();
            return Err(if is_weak {
                let name = names::hash(signature.hash_algo()).to_uppercase().replace("SHA1", "SHA-1");
                refusal(Bad, Reason::WeakHash, format!("the signature uses the broken hash {name}; ask for a new one"))
            } else if signature.version() < 4 {
                refusal(
                    Bad,
                    Reason::UnsupportedVersion,
                    "version 3 signatures are obsolete and refused; ask for a new one",
                )
            } else {
                refusal(
                    Bad,
                    Reason::UnknownCritical,
                    format!("the signature has a critical part that is not understood: {}", error.root_cause()),
                )
            });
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
        let (signing_key, primary_key) = (key.key().fingerprint().to_hex(), key.cert().fingerprint().to_hex());
        Ok((Verification { created, signing_key, primary_key, mode, signers: Vec::new() }, recipient_check))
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

    fn explain_unbound(&self, signature: &Signature, cert: &Cert, error: &anyhow::Error) -> Refusal {
        let created = signature.signature_creation_time().map_or(Time::EARLIEST, Time::from);
        let mut keys = cert.keys().key_handles(signature.get_issuers());
        match keys.find_map(|key| usability::bind(&key, &self.context.policy, created).err()) {
            Some(problem) => {
                let is_key_itself =
                    matches!(problem.reason, Reason::WeakKey | Reason::UnsupportedAlgorithm | Reason::KeyNotYetValid);
                let status = if is_key_itself { SignatureStatus::BadKey } else { SignatureStatus::UnboundKey };
                (status, problem.into_error(Code::NoSignature))
            }
            None => refusal(SignatureStatus::UnboundKey, Reason::KeyUnbound, error.to_string()),
        }
    }

    /// The draft advises against naming the claimed signer here, as people then fetch and trust that key.
    fn explain_missing(&self) -> Refusal {
        let passed_over = self.unreadable.map_or(String::new(), |error| format!(" (one was passed over: {error})"));
        let message = format!("the signature was not made by any of the certificates given{passed_over}");
        refusal(SignatureStatus::MissingKey, Reason::UnknownSigner, message)
    }

    pub fn unparsed(&self, packet: &Unknown) -> SignatureOutcome {
        match self.unreadable {
            // A version 5 signature cannot be parsed, and neither could the key for it.
            Some(error)
                if error.reason == Reason::UnsupportedVersion && packet.error().to_string().contains("version") =>
            {
                SignatureOutcome::refused(SignatureStatus::Malformed, None, error.clone())
            }
            _ => malformed(None, &packet.error().to_string()),
        }
    }
}

/// Sequoia's own allowance for a signer's clock.
const SKEW_SECONDS: i64 = sequoia_openpgp::packet::signature::subpacket::CLOCK_SKEW_TOLERANCE.as_secs() as i64;
