//! What a certificate or key is at a given moment.

use std::time::SystemTime;

use sequoia_openpgp::cert::amalgamation::{ValidAmalgamation, ValidateAmalgamation};
use sequoia_openpgp::types::KeyFlags;
use serde::Serialize;

use super::PublicKey;
use super::certificate::Certificate;
use super::identity::{self, Identity};
use super::keyring::Listed;
use super::revocation::Revocation;
use super::secrets::SecretState;
use super::unreadable::UnreadableKey;
use super::usability::{self, AnyKey, Problem, Usage};
use crate::base::names;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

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
    pub problems: Vec<Problem>,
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
    pub problems: Vec<Problem>,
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
}

impl KeyInfo {
    fn of(key: &AnyKey, certificate: &Certificate, policy: &CallPolicy, at: Time) -> Self {
        let (checked, with_secret) = (usability::check(key, policy, at), certificate.with_its_secret(key.key()));
        let bound = checked.clone().ok().or_else(|| key.with_policy(policy, SystemTime::from(at)).ok());
        let revocation = usability::revocation_of(key, policy, at);
        let ends = bound
            .iter()
            .flat_map(|key| [key.key_expiration_time(), key.valid_cert().primary_key().key_expiration_time()]);
        let mut facts = KeyFacts::of(with_secret.as_ref().unwrap_or(key.key()));
        if let Some(loaded) = certificate.loaded_key(key.key()) {
            facts.secret = Some(if loaded.is_held { SecretState::Stub } else { SecretState::Unlocked });
        }
        Self {
            facts,
            usage: bound.as_ref().and_then(|key| key.key_flags()).map_or(Vec::new(), |flags| KeyUsage::all_in(&flags)),
            expires: ends.flatten().min().map(Time::from),
            revoked: revocation.is_some(),
            revocation,
            problems: checked.err().into_iter().chain(with_secret.err()).collect(),
        }
    }

    fn unreadable(key: UnreadableKey) -> Self {
        let problems = vec![key.problem()];
        let UnreadableKey { version, fingerprint, key_id, algorithm, created, .. } = key;
        let facts =
            KeyFacts { fingerprint, key_id, version, algorithm, curve: None, bits: None, created, secret: None };
        Self { facts, usage: Vec::new(), expires: None, revoked: false, revocation: None, problems }
    }
}

impl CertInfo {
    pub fn of(listed: &Listed, policy: &CallPolicy, at: Time) -> Self {
        sop_host::platform::pause_now_and_then();
        match listed {
            Listed::Certificate(certificate) => Self::readable(certificate, policy, at),
            Listed::Unreadable { primary, user_ids, has_secrets, .. } => Self {
                problems: vec![primary.problem()],
                unbound_user_ids: user_ids.clone(),
                secret: *has_secrets,
                ..Self::bare(primary.fingerprint.clone(), primary.created)
            },
        }
    }

    fn readable(certificate: &Certificate, policy: &CallPolicy, at: Time) -> Self {
        let cert = &certificate.cert;
        let primary = KeyInfo::of(&usability::primary_of(cert), certificate, policy, at);
        let mut info = Self {
            subkeys: cert.keys().skip(1).map(|key| KeyInfo::of(&key, certificate, policy, at)).collect(),
            expires: primary.expires,
            revoked: primary.revoked,
            revocation: primary.revocation.clone(),
            secret: certificate.is_key(),
            ..Self::bare(primary.facts.fingerprint.clone(), primary.facts.created)
        };
        info.subkeys.sort_by_key(|subkey| subkey.facts.created);
        info.subkeys.extend(certificate.unreadable_subkeys().map(KeyInfo::unreadable));
        info.primary_key = Some(primary);

        for user_id in cert.userids() {
            sop_host::platform::pause_now_and_then();
            match Identity::of(&user_id, certificate, policy, at) {
                Some(identity) => info.identities.push(identity),
                None => info.unbound_user_ids.push(identity::text_of(user_id.userid())),
            }
        }
        info.identities.sort_by_key(|identity| (identity.revoked, !identity.primary));
        for Identity { user_id, revoked, .. } in &info.identities {
            if *revoked { &mut info.revoked_user_ids } else { &mut info.user_ids }.push(user_id.clone());
        }

        let [signing, encrypting] =
            [Usage::Sign, Usage::Encrypt].map(|usage| usability::fit_keys(certificate, usage, policy, at).err());
        (info.can_sign, info.can_encrypt) = (signing.is_none(), encrypting.is_none());
        // A key that is only for signing has nothing wrong with it.
        let matters =
            |problem: &Problem| problem.reason != crate::Reason::WrongKeyUsage || !info.can_sign && !info.can_encrypt;
        let mut problems: Vec<_> = [signing, encrypting].into_iter().flatten().filter(matters).collect();
        // Of two with one cause, the one that a switch would lift says more.
        problems.sort_by_key(|problem| problem.switches.is_none());
        problems.dedup_by_key(|problem| (problem.reason, problem.fingerprint.clone()));
        Self { problems, ..info }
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
        }
    }
}
