//! Why something was revoked.

use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::types::{ReasonForRevocation, RevocationStatus, RevocationType};
use serde::{Deserialize, Serialize};

use crate::base::time::Time;

/// `superseded` and `retired` are soft: earlier signatures stay good. The others are hard, and void them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum RevocationReason {
    #[default]
    Unspecified,
    Compromised,
    Superseded,
    Retired,
}

impl RevocationReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unspecified => "unspecified",
            Self::Compromised => "compromised",
            Self::Superseded => "superseded",
            Self::Retired => "retired",
        }
    }

    pub fn code(self) -> ReasonForRevocation {
        match self {
            Self::Unspecified => ReasonForRevocation::Unspecified,
            Self::Compromised => ReasonForRevocation::KeyCompromised,
            Self::Superseded => ReasonForRevocation::KeySuperseded,
            Self::Retired => ReasonForRevocation::KeyRetired,
        }
    }
}

/// A revocation by the key's owner.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Revocation {
    pub reason: RevocationReason,
    /// Whether signatures made before it are void too.
    pub hard: bool,
    /// The owner's own words.
    pub message: String,
    pub created: Option<Time>,
}

impl Revocation {
    pub fn of(status: RevocationStatus) -> Option<Self> {
        match status {
            RevocationStatus::Revoked(signatures) => Some(Self::gravest(&signatures)),
            _ => None,
        }
    }

    pub fn gravest(signatures: &[&Signature]) -> Self {
        let all = signatures.iter().map(|signature| Self::read(Some(signature)));
        all.max_by_key(|revocation| revocation.hard).unwrap_or_else(|| Self::read(None))
    }

    fn read(signature: Option<&Signature>) -> Self {
        let stated = signature.and_then(|signature| signature.reason_for_revocation());
        let (code, words) = stated.unwrap_or((ReasonForRevocation::Unspecified, b""));
        let reason = match code {
            ReasonForRevocation::KeyCompromised => RevocationReason::Compromised,
            ReasonForRevocation::KeySuperseded => RevocationReason::Superseded,
            ReasonForRevocation::KeyRetired | ReasonForRevocation::UIDRetired => RevocationReason::Retired,
            _ => RevocationReason::Unspecified,
        };
        Self {
            reason,
            hard: code.revocation_type() == RevocationType::Hard,
            message: String::from_utf8_lossy(words).into_owned(),
            created: signature.and_then(|signature| signature.signature_creation_time()).map(Time::from),
        }
    }
}
