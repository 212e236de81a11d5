//! Makes the self-signatures that create or change a key. Old ones always stay, so old signatures still verify.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use sequoia_openpgp::cert::ValidCert;
use sequoia_openpgp::crypto::Signer;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::types::{
    AEADAlgorithm, Features, HashAlgorithm, KeyFlags, ReasonForRevocation, SignatureType, SymmetricAlgorithm,
};
use sequoia_openpgp::{Cert, Packet};
use serde::Deserialize;

use super::PublicKey;
use super::certificate::Certificate;
use super::create::Suite;
use super::key_pair::{KeySigner, Lock, Unlocked};
use super::renewal::{self, Component, History, template};
use super::revocation::RevocationReason;
use super::secrets::{self, Unlocker};
use super::usability::{self, BoundKey, Problem, Usage};
use crate::base::dialect::either;
use crate::base::time::Time;
use crate::{Code, Context, Error, Reason, Result};

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Expiry {
    Never,
    At(Time),
}

impl Expiry {
    pub fn of(key: &BoundKey) -> Self {
        key.key_expiration_time().map_or(Self::Never, |time| Self::At(time.into()))
    }

    /// Sets it on a self-signature for `key`.
    pub fn apply(self, builder: SignatureBuilder, key: &PublicKey) -> Result<SignatureBuilder> {
        let created = Time::from(key.creation_time());
        let period = match self {
            Self::Never => None,
            Self::At(time) if time > created && time <= Time::LATEST => Some((time.seconds - created.seconds) as u64),
            Self::At(_) => {
                return Err(Error::invalid_option(format!(
                    "expires must be after the key was made, at {created}, and before 2106"
                )));
            }
        };
        builder.set_key_validity_period(period.map(Duration::from_secs)).map_err(cannot_renew)
    }
}

/// Changes a self-signature that is being made anew.
pub type Change<'a> = &'a dyn Fn(SignatureBuilder) -> Result<SignatureBuilder>;
/// Gives the start of a component's new self-signature, if it is to have one.
type Start<'a> = &'a dyn Fn(&History) -> Option<SignatureBuilder>;

pub struct Editor<'a> {
    certificate: Certificate,
    /// As it was, to see that nothing revoked has come back.
    before: Arc<Cert>,
    /// The User IDs that were asked for by name, and so may come back.
    added: Vec<Component>,
    signer: KeySigner,
    /// New subkeys are locked under its password.
    primary: Unlocked,
    context: &'a Context,
}

pub fn user_id(text: &str) -> Result<UserID> {
    if text.is_empty() || text.len() > 2048 {
        return Err(Error::bad_data(Reason::InvalidUserId, "a User ID must have from 1 to 2,048 bytes"));
    }
    Ok(UserID::from(text))
}

impl<'a> Editor<'a> {
    pub fn open(certificate: Certificate, unlocker: &mut Unlocker, context: &'a Context) -> Result<Self> {
        certificate.ensure_understood()?;
        let primary =
            unlocker.require(&certificate, usability::primary_of(&certificate.cert).key(), Code::KeyCannotCertify)?;
        let signer = primary.self_checking_signer().map_err(|error| certificate.blame(error))?;
        Ok(Self { before: certificate.cert.clone(), added: Vec::new(), signer, primary, certificate, context })
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Fails if the edits have undone a revocation, unless by adding a User ID again.
    pub fn finish(self) -> Result<Certificate> {
        let back =
            renewal::brought_back(&self.before, &self.certificate.cert, &self.context.policy, self.context.now());
        match back.iter().find(|component| !self.added.contains(component)) {
            Some(component) => Err(undoing(&self.certificate, component, Code::PrimaryKeyBad)),
            None => Ok(self.certificate),
        }
    }

    /// Starts a key that advertises only what all readers of its version know.
    pub fn create(primary: Unlocked, usage: KeyFlags, expiry: Expiry, context: &'a Context) -> Result<Self> {
        let (mut signer, public) = (primary.signer()?, primary.public());
        let ciphers = [SymmetricAlgorithm::AES256, SymmetricAlgorithm::AES128];
        let mut builder = signed_at(SignatureBuilder::new(SignatureType::DirectKey), public.creation_time().into())?
            .set_key_flags(usage)?
            .set_features(Features::empty().set_seipdv1())?
            .set_preferred_hash_algorithms(vec![HashAlgorithm::SHA512, HashAlgorithm::SHA256])?
            .set_preferred_symmetric_algorithms(ciphers.to_vec())?;
        if public.version() == 6 {
            builder = builder
                .set_features(Features::empty().set_seipdv1().set_seipdv2())?
                .set_preferred_aead_ciphersuites(ciphers.map(|cipher| (cipher, AEADAlgorithm::OCB)).to_vec())?;
        }
        let signature = signer.suit(expiry.apply(builder, public)?).sign_direct_key(&mut signer, None)?;
        let packet = match &primary {
            Unlocked::Secret(key, _) => {
                secrets::lock(key.clone().role_into_primary(), primary.password()?.as_ref())?.into()
            }
            Unlocked::Held(key) => key.public.clone().role_into_primary().into(),
        };
        let certificate = Certificate::from_packets(&[packet, signature.into()], &context.limits)?;
        Ok(Self { before: certificate.cert.clone(), added: Vec::new(), certificate, signer, primary, context })
    }

    /// Late enough to see self-signatures that had to be dated ahead, to come after others of the same second.
    fn present(&self) -> Time {
        self.context.now().plus(5)
    }

    pub fn primary(&self) -> Result<BoundKey<'_>> {
        let bound =
            usability::bind(&usability::primary_of(&self.certificate.cert), &self.context.policy, self.present());
        bound.map_err(|problem| self.certificate.refuse(Code::PrimaryKeyBad, problem))
    }

    pub fn current(&self) -> Result<ValidCert<'_>> {
        self.primary()?;
        Ok(self.certificate.cert.with_policy(&self.context.policy, SystemTime::from(self.present()))?)
    }

    fn histories(&self) -> Vec<History<'_>> {
        History::all(&self.certificate.cert, &self.context.policy)
    }

    fn insert(&mut self, packets: &[Packet]) -> Result<()> {
        self.certificate = self.certificate.clone().with_packets(packets)?;
        Ok(())
    }

    /// Makes a signature over each component, dated after those that it must supersede.
    fn sign(&mut self, signatures: Vec<(Component, SignatureBuilder)>) -> Result<()> {
        let not_before = self.context.backdated().max(self.signer.public().creation_time().into());
        let histories = History::all(&self.certificate.cert, &self.context.policy);
        let mut packets = Vec::new();
        for (component, builder) in signatures {
            let latest = histories.iter().find(|history| history.component == component).and_then(History::latest);
            let time = latest.map_or(not_before, |latest| not_before.max(latest.plus(1)));
            let builder = self.signer.suit(builder).set_signature_creation_time(SystemTime::from(time));
            let signer = &mut self.signer;
            let signature = builder.and_then(|builder| match &component {
                Component::PrimaryKey => builder.sign_direct_key(signer, None),
                Component::UserId(user_id) => builder.sign_userid_binding(signer, None, user_id),
                Component::Attribute(attribute) => builder.sign_user_attribute_binding(signer, None, attribute),
                Component::Subkey(key) => builder.sign_subkey_binding(signer, None, key.role_as_subordinate()),
            });
            if let Component::UserId(user_id) = component {
                packets.push(user_id.into());
            }
            packets.push(signature.map_err(cannot_renew)?.into());
        }
        drop(histories);
        self.insert(&packets)
    }

    /// Makes the primary key's self-signatures anew, on all that is bound and not revoked.
    /// The primary User ID is `primary_user_id`, or stays as it is.
    pub fn renew(&mut self, primary_user_id: Option<&UserID>, change: Change) -> Result<()> {
        let now = self.context.now();
        self.renew_from(primary_user_id, change, &|history| history.renewal(now))
    }

    fn renew_from(&mut self, primary_user_id: Option<&UserID>, change: Change, start: Start) -> Result<()> {
        let current = self.current()?;
        let primary_user_id = primary_user_id.or(current.primary_userid().ok().map(|bound| bound.userid()));
        let mut signatures = Vec::new();
        for history in self.histories().into_iter().filter(|history| !matches!(history.component, Component::Subkey(_)))
        {
            let Some(mut builder) = start(&history) else { continue };
            if let Component::UserId(user_id) = &history.component {
                builder = mark_primary(builder, Some(user_id) == primary_user_id)?;
            }
            signatures.push((history.component, change(builder).map_err(cannot_renew)?));
        }
        self.sign(signatures)
    }

    /// Renews every self-signature that a program may take an expiry from, those that we do not count included.
    /// Subkeys follow, except those that were let run out before the primary key: they were retired on purpose.
    pub fn set_expiry(&mut self, expiry: Expiry) -> Result<()> {
        const SAME_OCCASION_SECONDS: i64 = 24 * 60 * 60;
        let (now, primary) = (self.context.now(), self.primary()?);
        let primary_end =
            primary.key_expiration_time().map_or(now, |end| Time::from(end).plus(-SAME_OCCASION_SECONDS).min(now));
        let start = |history: &History| history.renewal(now).or_else(|| history.renewal_for_others(now));
        let mut bindings = Vec::new();
        for history in self.histories() {
            let (Component::Subkey(key), Some(builder)) = (&history.component, start(&history)) else { continue };
            let outlived = matches!(expiry, Expiry::At(end) if end <= key.creation_time().into());
            if !outlived && builder.key_expiration_time(key).is_none_or(|end| Time::from(end) > primary_end) {
                bindings.push((history.component.clone(), expiry.apply(builder, key)?));
            }
        }
        let primary = primary.key().clone();
        self.renew_from(None, &|builder| expiry.apply(builder, &primary), &start)?;
        self.sign(bindings)
    }

    /// For after the primary User ID has changed, as the new one's self-signature may state another expiry.
    pub fn keep_expiry(&mut self, expiry: Expiry) -> Result<()> {
        let primary = self.primary()?;
        if Expiry::of(&primary) == expiry {
            return Ok(());
        }
        let key = primary.key().clone();
        self.renew(None, &|builder| expiry.apply(builder, &key))
    }

    /// Does nothing if it is bound already. The first User ID becomes the primary one, and stays it.
    pub fn add_user_id(&mut self, user_id: &UserID) -> Result<()> {
        if self.has_user_id(user_id)? {
            return Ok(());
        }
        let current = self.current()?;
        let first = current.userids().revoked(false).next().is_none();
        // Among User IDs that are not marked, the one with the newest self-signature would take over.
        if !first && current.primary_userid()?.binding_signature().primary_userid() != Some(true) {
            self.renew(None, &Ok)?;
        }
        let primary = self.primary()?;
        let mut builder = template(primary.binding_signature()).set_type(SignatureType::PositiveCertification);
        for tag in [SubpacketTag::RevocationKey, SubpacketTag::Revocable, SubpacketTag::SignersUserID] {
            builder.hashed_area_mut().remove_all(tag);
        }
        let builder = Expiry::of(&primary).apply(mark_primary(builder, first)?, primary.key())?;
        self.added.push(Component::UserId(user_id.clone()));
        self.sign(vec![(Component::UserId(user_id.clone()), builder)])
    }

    pub fn has_user_id(&self, user_id: &UserID) -> Result<bool> {
        let current = self.current()?;
        let mut same = current.userids().revoked(false).filter(|bound| bound.userid() == user_id);
        Ok(same.any(|bound| usability::binding_of(bound.bundle(), current.policy(), current.time()).is_some()))
    }

    pub fn revoke_user_id(&mut self, user_id: &UserID) -> Result<()> {
        let current = self.current()?;
        if current.direct_key_signature().is_err()
            && current.userids().revoked(false).all(|bound| bound.userid() == user_id)
        {
            return Err(self
                .certificate
                .blame(Error::invalid_option("the key's last User ID cannot be revoked; add another first")));
        }
        let builder = SignatureBuilder::new(SignatureType::CertificationRevocation)
            .set_hash_algo(HashAlgorithm::SHA512)
            .set_reason_for_revocation(ReasonForRevocation::UIDRetired, b"")?;
        self.sign(vec![(Component::UserId(user_id.clone()), builder)])
    }

    /// Adds one new subkey of the primary key's kind.
    pub fn generate_subkey(&mut self, usage: Usage, expiry: Expiry) -> Result<()> {
        if matches!(self.primary, Unlocked::Held(_)) {
            let message = "a subkey made here would not be held as its primary key is; use createCert";
            return Err(self.certificate.blame(Error::incompatible(message)));
        }
        // A second younger than its elders, so that it is the one that gets chosen.
        let ages = self
            .certificate
            .cert
            .keys()
            .map(|key| Time::from(key.key().creation_time()).plus(1).min(self.context.now()));
        let created = ages.fold(self.context.backdated(), Time::max);
        let keys = Suite::matching(self.signer.public()).generate(&[usage], created)?;
        keys.into_iter().try_for_each(|key| self.add_subkey(Unlocked::Secret(key, Lock::None), usage, expiry))
    }

    pub fn add_subkey(&mut self, key: Unlocked, usage: Usage, expiry: Expiry) -> Result<()> {
        let public = key.public();
        let builder = signed_at(SignatureBuilder::new(SignatureType::SubkeyBinding), public.creation_time().into())?;
        let mut builder = self.signer.suit(expiry.apply(builder.set_key_flags(usage.flags())?, public)?);
        if usage == Usage::Sign {
            builder = self.cross_signed(builder, &key)?;
        }
        let binding = builder.sign_subkey_binding(&mut self.signer, None, public.role_as_subordinate())?;
        let packet = match key {
            Unlocked::Secret(key, _) => {
                secrets::lock(key.role_into_subordinate(), self.primary.password()?.as_ref())?.into()
            }
            Unlocked::Held(key) => key.public.role_into_subordinate().into(),
        };
        self.insert(&[packet, binding.into()])
    }

    /// Adds the back-signature by which a signing subkey accepts its primary key.
    fn cross_signed(&self, mut builder: SignatureBuilder, subkey: &Unlocked) -> Result<SignatureBuilder> {
        let (mut signer, subkey) = (subkey.self_checking_signer()?, subkey.public().role_as_subordinate());
        let back = signed_at(SignatureBuilder::new(SignatureType::PrimaryKeyBinding), subkey.creation_time().into())?;
        let primary = self.certificate.cert.primary_key().key();
        let back = signer.suit(back).sign_primary_key_binding(&mut signer, primary, subkey)?;
        builder.unhashed_area_mut().remove_all(SubpacketTag::EmbeddedSignature);
        Ok(builder.set_embedded_signature(back)?)
    }

    /// Makes a subkey's binding anew, unless it is revoked. With `unlocked`, its back-signature too.
    pub fn renew_subkey(&mut self, key: &PublicKey, unlocked: Option<&Unlocked>, change: Change) -> Result<()> {
        let component = Component::Subkey(key.clone());
        let history = self.histories().into_iter().find(|history| history.component == component);
        let Some(builder) = history.and_then(|history| history.renewal(self.context.now())) else { return Ok(()) };
        let mut builder = change(builder).map_err(cannot_renew)?;
        if let Some(unlocked) = unlocked {
            builder = self.cross_signed(builder, unlocked).map_err(cannot_renew)?;
        }
        self.sign(vec![(component, builder)])
    }

    /// Revokes the whole key, or one subkey. Never backdated: a soft revocation must spare what was just signed.
    pub fn revoke(&mut self, subkey: Option<&PublicKey>, reason: RevocationReason, message: &str) -> Result<Packet> {
        let cert = &self.certificate.cert;
        let bindings: Vec<&Signature> = match subkey {
            Some(key) => cert.keys().key_handle(key.key_handle()).flat_map(|known| known.self_signatures()).collect(),
            None => {
                cert.primary_key().self_signatures().chain(cert.userids().flat_map(|id| id.self_signatures())).collect()
            }
        };
        // A newer self-signature would override a soft revocation, and no signature counts that is older than its key.
        let time = bindings.iter().filter_map(|binding| binding.signature_creation_time());
        let time = time.chain([cert.primary_key().key().creation_time()]).map(Time::from);
        let kind = if subkey.is_some() { SignatureType::SubkeyRevocation } else { SignatureType::KeyRevocation };
        let builder = signed_at(SignatureBuilder::new(kind), time.fold(self.context.now(), Time::max))?
            .set_reason_for_revocation(reason.code(), message)?;
        let builder = self.signer.suit(builder);
        let revocation = match subkey {
            Some(key) => builder.sign_subkey_binding(&mut self.signer, None, key.role_as_subordinate())?,
            None => builder.sign_direct_key(&mut self.signer, None)?,
        };
        self.insert(&[revocation.clone().into()]).map(|()| revocation.into())
    }
}

/// The refusal of work that would bring back a revoked `component`.
pub fn undoing(certificate: &Certificate, component: &Component, code: Code) -> Error {
    let primary = usability::primary_of(&certificate.cert).key();
    let problem = match component {
        Component::PrimaryKey => Problem::new(primary, Reason::KeyRevoked, "is revoked, and this would undo that"),
        Component::Subkey(key) => Problem::new(key, Reason::KeyRevoked, "is revoked, and this would undo that"),
        Component::UserId(_) | Component::Attribute(_) => {
            let predicate = format!(
                "has a revoked User ID that this would bring back{}",
                either("; only editKey's addUserIds does that", "")
            );
            return certificate
                .refuse(Code::CertUseridNoMatch, Problem::new(primary, Reason::UserIdNotFound, predicate));
        }
    };
    certificate.refuse(code, problem)
}

/// A self-signature that is being copied may have no room for more, or a date after which there is none.
fn cannot_renew(error: impl Into<Error>) -> Error {
    match error.into() {
        error if error.reason != Reason::InternalError => error,
        error => Error::bad_data(Reason::MalformedSignature, format!("a self-signature cannot be made anew: {error}")),
    }
}

pub fn signed_at(builder: SignatureBuilder, time: Time) -> Result<SignatureBuilder> {
    Ok(builder.set_hash_algo(HashAlgorithm::SHA512).set_signature_creation_time(SystemTime::from(time))?)
}

fn mark_primary(mut builder: SignatureBuilder, is_primary: bool) -> Result<SignatureBuilder> {
    builder.hashed_area_mut().remove_all(SubpacketTag::PrimaryUserID);
    Ok(if is_primary { builder.set_primary_userid(true).map_err(cannot_renew)? } else { builder })
}
