//! Why something was revoked.

use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::types::{ReasonForRevocation, RevocationType};
use serde::{Deserialize, Serialize};

use super::signature::RawSignature;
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
    pub fn read(signature: RawSignature) -> Self {
        let stated = signature.stated(SubpacketTag::ReasonForRevocation).and_then(<[u8]>::split_first);
        let (code, words) =
            stated.map_or((ReasonForRevocation::Unspecified, &[][..]), |(&code, words)| (code.into(), words));
        let reason = match code {
            ReasonForRevocation::KeyCompromised => RevocationReason::Compromised,
            ReasonForRevocation::KeySuperseded => RevocationReason::Superseded,
            ReasonForRevocation::KeyRetired | ReasonForRevocation::UIDRetired => RevocationReason::Retired,
            _ => RevocationReason::Unspecified,
        };
        let (hard, message) =
            (code.revocation_type() == RevocationType::Hard, String::from_utf8_lossy(words).into_owned());
        Self { reason, hard, message, created: signature.created() }
    }
}
