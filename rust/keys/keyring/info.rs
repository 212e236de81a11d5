//! What a certificate or key is at a given moment.

use std::collections::HashSet;

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::{KeyFlags, SignatureType};
use serde::Serialize;

use super::copies::{self, Copies};
use super::identity::{self, Identity};
use super::inputs::Keyring;
use crate::base::allow::Allow;
use crate::base::names;
use crate::base::time::Time;
use crate::keys::cert::bundle::Maker;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::fit::{fit_keys, primary_standing};
use crate::keys::cert::history::History;
use crate::keys::cert::key_packet::{KeyName, PublicKey};
use crate::keys::cert::problem::Problem;
use crate::keys::cert::revocation::Revocation;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::cert::usage::Usage;
use crate::keys::secret::stored::{self, SecretState};
use crate::{Context, Error, Reason, Result};

/// A certificate or key at one moment.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct CertInfo {
    pub fingerprint: String,
    /// Bound by a valid self-signature and not revoked, the primary one first. The owner's claims, vouched for by nobody.
    pub user_ids: Vec<String>,
    pub revoked_user_ids: Vec<String>,
    /// Present without a valid self-signature, so anyone may have added them.
    pub unbound_user_ids: Vec<String>,
    /// Each of `userIds`, then each of `revokedUserIds`, in its parts.
    pub identities: Vec<Identity>,
    /// `null` only if the certificate cannot be read at all; `problems` then says why.
    pub primary_key: Option<KeyInfo>,
    pub subkeys: Vec<KeyInfo>,
    pub created: Time,
    /// `null` for never.
    pub expires: Option<Time>,
    pub revoked: bool,
    pub revocation: Option<Revocation>,
    /// Whether messages can be encrypted to it.
    pub can_encrypt: bool,
    /// Whether it has a key whose signatures count. That key's secret need not be here.
    pub can_sign: bool,
    /// Whether it holds secrets, or stubs of them.
    pub secret: bool,
    /// Why it cannot be used, or cannot do what it has a key for. Empty if all is well.
    pub problems: Vec<ProblemInfo>,
    /// What does not count, but a person should know. Anyone may have added its cause.
    pub warnings: Vec<CertWarning>,
}

/// Why a key cannot be used.
#[derive(Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "Problem"))]
pub struct ProblemInfo {
    pub reason: Reason,
    pub message: String,
    /// The key at fault, which may be a subkey.
    pub fingerprint: String,
    /// What to add to `allow` for the key to be used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub switches: Option<Vec<Allow>>,
}

impl ProblemInfo {
    fn of(error: &Error, context: &Context) -> Self {
        let (message, fingerprint) = (context.dialect.message(error), error.fingerprint.clone().unwrap_or_default());
        Self { reason: error.reason, message, fingerprint, switches: error.switches.clone() }
    }
}

/// Something about a certificate that bears on no verdict.
#[derive(Serialize, PartialEq)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CertWarning {
    pub reason: WarningReason,
    pub message: String,
}

/// `unchecked-revocation` is one that we cannot check, or one by a designated revoker. Later releases may add reasons.
#[derive(Serialize, PartialEq)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum WarningReason {
    UncheckedRevocation,
}

/// What a key packet says by itself.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct KeyFacts {
    pub fingerprint: String,
    pub key_id: String,
    pub version: u8,
    pub algorithm: String,
    pub curve: Option<String>,
    pub bits: Option<usize>,
    pub created: Time,
    /// `null` in a certificate.
    pub secret: Option<SecretState>,
}

/// A primary key or a subkey at one moment.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct KeyInfo {
    #[serde(flatten)]
    pub facts: KeyFacts,
    pub usage: Vec<KeyUsage>,
    /// `null` for never. A subkey expires with its primary key at the latest.
    pub expires: Option<Time>,
    pub revoked: bool,
    pub revocation: Option<Revocation>,
    /// Why it cannot be used. Empty if it can.
    pub problems: Vec<ProblemInfo>,
}

/// What a key is meant for.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum KeyUsage {
    Certify,
    Sign,
    EncryptCommunications,
    EncryptStorage,
    Authenticate,
}

impl KeyUsage {
    pub fn all_in(flags: &KeyFlags) -> Vec<Self> {
        let all = [
            (flags.for_certification(), Self::Certify),
            (flags.for_signing(), Self::Sign),
            (flags.for_transport_encryption(), Self::EncryptCommunications),
            (flags.for_storage_encryption(), Self::EncryptStorage),
            (flags.for_authentication(), Self::Authenticate),
        ];
        all.into_iter().filter_map(|(set, usage)| set.then_some(usage)).collect()
    }
}

impl KeyFacts {
    pub fn of(key: &PublicKey) -> Self {
        Self {
            fingerprint: key.fingerprint().to_hex(),
            key_id: key.keyid().to_hex(),
            version: key.version(),
            algorithm: names::public_key(key.pk_algo()),
            curve: names::curve_of(key.mpis()).map(names::curve),
            bits: key.mpis().bits(),
            created: key.creation_time().into(),
            secret: SecretState::of(key),
        }
    }

    /// With the state of its secret, or else why that cannot be read.
    fn in_certificate(key: &PublicKey, certificate: &Certificate) -> (Self, Option<Problem>) {
        let with_secret = stored::with_its_secret(certificate, key);
        let mut facts = Self::of(with_secret.as_ref().unwrap_or(key));
        if let Some(loaded) = certificate.loaded_key(key) {
            facts.secret = Some(if loaded.is_held { SecretState::Stub } else { SecretState::Unlocked });
        }
        (facts, with_secret.err())
    }

    fn named(KeyName { version, created, algorithm, fingerprint, key_id }: KeyName) -> Self {
        let key_id = key_id.map_or(String::new(), |key_id| key_id.to_hex());
        let algorithm = algorithm.map_or("unknown".into(), names::public_key);
        Self { fingerprint, key_id, version, algorithm, curve: None, bits: None, created, secret: None }
    }
}

impl KeyInfo {
    fn of(key: &History, context: &Context, at: Time) -> Self {
        let Standing { bound, revocation, problem } = Standing::of(key, Purpose::Any, &context.policy, at);
        let (facts, damage) = match &key.bundle.key {
            Some(public) => KeyFacts::in_certificate(public, key.certificate),
            None => (KeyFacts::named(key.component().key_name()), None),
        };
        Self {
            facts,
            usage: bound.as_ref().and_then(|[_, key]| key.usage()).map_or(Vec::new(), |flags| KeyUsage::all_in(&flags)),
            expires: bound.iter().flatten().filter_map(|part| part.expires).min(),
            revoked: revocation.is_some(),
            revocation,
            problems: problem.into_iter().chain(damage).map(|problem| ProblemInfo::of(&problem, context)).collect(),
        }
    }
}

impl CertWarning {
    /// At most one for each kind of revocation, however many have been added.
    fn all_of(certificate: &Certificate) -> Vec<Self> {
        let mut warnings = Vec::new();
        for stored in certificate.unchecked_revocations() {
            let warning = Self::unchecked_revocation(stored.raw().kind(), matches!(stored.maker, Maker::Other));
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
        warnings
    }

    fn unchecked_revocation(kind: SignatureType, is_by_revoker: bool) -> Self {
        let what = if kind == SignatureType::KeyRevocation { "the key" } else { "a subkey" };
        let why = if is_by_revoker { "claims to be by its designated revoker" } else { "cannot be checked" };
        let message = format!("a revocation of {what} {why}, and is not counted; ask its owner whether it is real");
        Self { reason: WarningReason::UncheckedRevocation, message }
    }
}

/// Each certificate once, in the order of the inputs, with the inputs that hold it. Each is parsed when its turn comes,
/// as all of a large keyring would take many times its size in memory.
///
/// One that cannot be read is listed with its problem. It is an error only if no certificate can be read, or if its
/// primary key's packet is so damaged that there is nothing to list.
pub fn list(keyring: &Keyring, context: &Context, at: Time) -> Result<Vec<(CertInfo, Vec<String>)>> {
    let (mut listed, mut failures) = (Vec::new(), Vec::new());
    for copies in copies::each(keyring) {
        let info = match copies.read() {
            Ok(certificate) => CertInfo::of(&certificate, context, at),
            Err(error) if error.reason == Reason::MalformedPacket => return Err(error),
            Err(error) => {
                let is_unsupported = matches!(error.reason, Reason::UnsupportedVersion | Reason::UnsupportedAlgorithm);
                let problem = if is_unsupported {
                    ProblemInfo::of(&Problem::unreadable(&copies.primary()), context)
                } else {
                    ProblemInfo::of(&error, context)
                };
                failures.extend((!is_unsupported).then_some(error));
                CertInfo::unreadable(copies, problem)
            }
        };
        listed.push((info, copies.labels()));
    }
    if failures.len() == listed.len() { failures.into_iter().next().map_or(Ok(listed), Err) } else { Ok(listed) }
}

impl CertInfo {
    fn unreadable(copies: Copies, problem: ProblemInfo) -> Self {
        let mut user_ids: Vec<_> =
            copies.bodies(|tag| tag == Tag::UserID).map(|(_, body)| identity::text_of(body)).collect();
        let mut seen = HashSet::new();
        user_ids.retain(|user_id| seen.insert(user_id.clone()));
        let mut kinds = copies.bodies(|tag| tag == Tag::Signature).map(|(_, body)| RawSignature::new(body).kind());
        let revocation = kinds.find(|&kind| kind == SignatureType::KeyRevocation);
        Self {
            problems: vec![problem],
            warnings: revocation.map(|kind| CertWarning::unchecked_revocation(kind, false)).into_iter().collect(),
            unbound_user_ids: user_ids,
            secret: copies.has_secrets(),
            ..Self::bare(copies.name().fingerprint.clone(), copies.name().created)
        }
    }

    fn of(certificate: &Certificate, context: &Context, at: Time) -> Self {
        let (primary, policy) = (KeyInfo::of(&History::primary(certificate), context, at), &context.policy);
        let mut subkeys: Vec<_> = History::keys(certificate).skip(1).collect();
        subkeys.sort_by_key(|key| key.bundle.key.as_ref().map_or(Time::LATEST, |_| key.key_created()));
        let mut info = Self {
            subkeys: subkeys.iter().map(|key| KeyInfo::of(key, context, at)).collect(),
            expires: primary.expires,
            revoked: primary.revoked,
            revocation: primary.revocation.clone(),
            secret: certificate.is_key(),
            warnings: CertWarning::all_of(certificate),
            ..Self::bare(primary.facts.fingerprint.clone(), primary.facts.created)
        };
        info.primary_key = Some(primary);

        let bound = primary_standing(certificate, Purpose::Any, policy, at).even_if_ended().ok();
        for user_id in History::user_ids(certificate) {
            let is_primary = bound.as_ref().is_some_and(|bound| bound.user_id == Some(user_id.component()));
            match Identity::of(&user_id, bound.is_some(), policy, at) {
                Some(identity) => {
                    info.identities.push(Identity { primary: is_primary && !identity.revoked, ..identity })
                }
                None => info.unbound_user_ids.push(identity::text_of(&user_id.component().body)),
            }
        }
        info.identities.sort_by_key(|identity| (identity.revoked, !identity.primary));
        for Identity { user_id, revoked, .. } in &info.identities {
            if *revoked { &mut info.revoked_user_ids } else { &mut info.user_ids }.push(user_id.clone());
        }

        let [signing, encrypting] =
            [Usage::Sign, Usage::Encrypt].map(|usage| fit_keys(certificate, usage, policy, at).err());
        (info.can_sign, info.can_encrypt) = (signing.is_none(), encrypting.is_none());
        // A key that is only for signing has nothing wrong with it.
        let matters =
            |problem: &Problem| problem.reason != Reason::WrongKeyUsage || !info.can_sign && !info.can_encrypt;
        let mut problems: Vec<_> = [signing, encrypting].into_iter().flatten().filter(matters).collect();
        // Of two with one cause, the one that a switch would lift says more.
        problems.sort_by_key(|problem| problem.switches.is_none());
        problems.dedup_by_key(|problem| (problem.reason, problem.fingerprint.clone()));
        Self { problems: problems.iter().map(|problem| ProblemInfo::of(problem, context)).collect(), ..info }
    }

    fn bare(fingerprint: String, created: Time) -> Self {
        Self {
            fingerprint,
            user_ids: Vec::new(),
            revoked_user_ids: Vec::new(),
            unbound_user_ids: Vec::new(),
            identities: Vec::new(),
            primary_key: None,
            subkeys: Vec::new(),
            created,
            expires: None,
            revoked: false,
            revocation: None,
            can_encrypt: false,
            can_sign: false,
            secret: false,
            problems: Vec::new(),
            warnings: Vec::new(),
        }
    }
}
