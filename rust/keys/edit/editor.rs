//! Makes the self-signatures that create or change a key. Old ones always stay, so old signatures still verify.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime};

use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::Signer;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{
    AEADAlgorithm, Features, HashAlgorithm, KeyFlags, ReasonForRevocation, SignatureType, SymmetricAlgorithm,
};
use serde::Deserialize;

use super::create::Suite;
use super::renewal::{self, template};
use crate::base::terms::Term;
use crate::base::time::Time;
use crate::framing;
use crate::keys::cert::binding::Bound;
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::component::Component;
use crate::keys::cert::fit::primary_standing;
use crate::keys::cert::history::History;
use crate::keys::cert::material;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::revocation::RevocationReason;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::standing::Purpose;
use crate::keys::cert::usage::Usage;
use crate::keys::secret::key_pair::{KeySigner, Unlocked};
use crate::keys::secret::unlock::{self, Unlocker};
use crate::{Code, Context, Error, Reason, Result};

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Expiry {
    Never,
    At(Time),
}

impl Expiry {
    pub fn of(key: &Bound) -> Self {
        key.expires.map_or(Self::Never, Self::At)
    }

    /// Sets it on a self-signature for a key that was `created` then.
    pub fn apply(self, builder: SignatureBuilder, created: Time) -> Result<SignatureBuilder> {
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
    before: Certificate,
    /// The User IDs that were asked for by name, and so may come back.
    added: Vec<Component>,
    signer: KeySigner,
    /// New subkeys are locked under its password.
    primary: Unlocked,
    context: &'a Context,
}

pub fn user_id(text: &str) -> Result<Component> {
    if text.is_empty() || text.len() > 2048 {
        return Err(Error::bad_data(Reason::InvalidUserId, "a User ID must have from 1 to 2,048 bytes"));
    }
    Ok(Component::user_id(text))
}

impl<'a> Editor<'a> {
    pub fn open(certificate: Certificate, unlocker: &mut Unlocker, context: &'a Context) -> Result<Self> {
        material::check_support(certificate.primary_key())
            .map_err(|problem| certificate.refuse(Code::BadData, problem))?;
        let primary = unlocker.require(&certificate, certificate.primary_key(), Code::KeyCannotCertify)?;
        let signer = primary.self_checking_signer().map_err(|error| certificate.blame(error))?;
        Ok(Self { before: certificate.clone(), added: Vec::new(), signer, primary, certificate, context })
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Fails if the edits have undone a revocation, unless by adding a User ID again.
    pub fn finish(self) -> Result<Certificate> {
        let back = renewal::brought_back(&self.before, &self.certificate, &self.context.policy, self.context.now());
        match back.into_iter().find(|component| !self.added.contains(component)) {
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
        let signature =
            signer.suit(expiry.apply(builder, public.creation_time().into())?).sign_direct_key(&mut signer, None)?;
        let packet = match primary.secret()? {
            Some(key) => unlock::lock(key.role_into_primary(), primary.password()?.as_ref())?.into(),
            None => public.clone().role_into_primary().into(),
        };
        let certificate = Certificate::read(&certificate::serialize(&[packet, signature.into()])?, &context.limits)?;
        Ok(Self { before: certificate.clone(), added: Vec::new(), certificate, signer, primary, context })
    }

    /// Late enough to see self-signatures that had to be dated ahead, to come after others of the same second.
    pub fn present(&self) -> Time {
        self.context.now().plus(5)
    }

    pub fn primary(&self) -> Result<Bound<'_>> {
        let standing = primary_standing(&self.certificate, Purpose::Any, &self.context.policy, self.present());
        standing.even_if_ended().map_err(|problem| self.certificate.refuse(Code::PrimaryKeyBad, problem))
    }

    /// Each component that is bound and not revoked, with its binding. The primary key's is its direct key signature.
    pub fn in_force(&self) -> impl Iterator<Item = (History<'_>, &Signature)> {
        History::all(&self.certificate)
            .filter_map(|one| Some((one.clone(), one.in_force(&self.context.policy, self.present())?)))
    }

    fn user_ids(&self) -> impl Iterator<Item = &Component> {
        self.in_force().map(|(history, _)| history.component()).filter(|component| component.tag == Tag::UserID)
    }

    fn insert(&mut self, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            self.certificate = self.certificate.clone().changed(|packets| packets.with(bytes, &[]))?;
        }
        Ok(())
    }

    /// Makes a signature over each component, dated after those that it must supersede.
    fn sign(&mut self, signatures: Vec<(Component, SignatureBuilder)>) -> Result<()> {
        let not_before = self.context.backdated().max(self.signer.public().creation_time().into());
        let latest: HashMap<_, _> =
            History::all(&self.certificate).filter_map(|one| Some((one.component(), one.latest()?))).collect();
        // The direct key signature must also come after those on User IDs, which yield to it once they are revoked.
        let primary = History::primary(&self.certificate);
        let on_revoked = History::user_ids(&self.certificate)
            .filter(|one| one.revocation(&self.context.policy, self.present()).is_some());
        let for_primary = on_revoked.flat_map(|one| one.statements()).filter_map(|one| one.created()).max();
        let mut bytes = Vec::new();
        for (component, builder) in signatures {
            let last = latest.get(&component).copied().max(for_primary.filter(|_| component == *primary.component()));
            let time = last.map_or(not_before, |last| not_before.max(last.plus(1)));
            let builder = builder.set_signature_creation_time(SystemTime::from(time)).map_err(cannot_renew)?;
            let signature =
                sign_over(primary.component(), &component, builder, &mut self.signer).map_err(cannot_renew)?;
            bytes.extend(with_signature(&component, signature)?);
        }
        self.insert(&bytes)
    }

    /// Makes the primary key's self-signatures anew, on all that is bound and not revoked.
    /// The primary User ID is `primary_user_id`, or stays as it is.
    pub fn renew(&mut self, primary_user_id: Option<&Component>, change: Change) -> Result<()> {
        let context = self.context;
        self.renew_from(primary_user_id, change, &|history| renewal::of(history, &context.policy, context.now()))
    }

    fn renew_from(&mut self, primary_user_id: Option<&Component>, change: Change, start: Start) -> Result<()> {
        let primary = self.primary()?;
        let primary_user_id = primary_user_id.or(primary.user_id);
        // A revoked User ID cannot be signed anew, so the direct key signature takes over what it said.
        let is_nameless = primary.user_id.is_some() && self.user_ids().next().is_none();
        let mut signatures = Vec::new();
        for history in History::all(&self.certificate).filter(|history| history.component().tag != Tag::PublicSubkey) {
            let builder = match history.component().tag {
                Tag::PublicKey if is_nameless => {
                    Some(mark_primary(template(primary.binding).set_type(SignatureType::DirectKey), false)?)
                }
                Tag::UserID => start(&history)
                    .map(|it| mark_primary(it, Some(history.component()) == primary_user_id))
                    .transpose()?,
                _ => start(&history),
            };
            let Some(builder) = builder else { continue };
            signatures.push((history.component().clone(), change(builder).map_err(cannot_renew)?));
        }
        self.sign(signatures)
    }

    /// Renews every self-signature that a program may take an expiry from, those that we do not count included.
    /// Subkeys follow, except those that were let run out before the primary key: they were retired on purpose.
    pub fn set_expiry(&mut self, expiry: Expiry) -> Result<()> {
        const SAME_OCCASION_SECONDS: i64 = 24 * 60 * 60;
        let (policy, now, primary) = (&self.context.policy, self.context.now(), self.primary()?);
        let primary_end = primary.expires.map_or(now, |end| end.plus(-SAME_OCCASION_SECONDS).min(now));
        let start =
            |history: &History| renewal::of(history, policy, now).or_else(|| renewal::for_others(history, policy, now));
        let mut bindings = Vec::new();
        for subkey in History::keys(&self.certificate).skip(1) {
            let (Some(builder), created) = (start(&subkey), subkey.key_created()) else { continue };
            let outlived = matches!(expiry, Expiry::At(end) if end <= created);
            let last = subkey.statements().max_by_key(RawSignature::recency);
            if !outlived && last.and_then(|last| last.key_expiry(created)).is_none_or(|end| end > primary_end) {
                bindings.push((subkey.component().clone(), expiry.apply(builder, created)?));
            }
        }
        let created = primary.history.key_created();
        self.renew_from(None, &|builder| expiry.apply(builder, created), &start)?;
        self.sign(bindings)
    }

    /// For after the User IDs have changed, as the self-signature that now speaks may state another expiry.
    pub fn keep_expiry(&mut self, expiry: Expiry) -> Result<()> {
        let primary = self.primary()?;
        let created = primary.history.key_created();
        if Expiry::of(&primary) == expiry {
            Ok(())
        } else {
            self.renew(None, &|builder| expiry.apply(builder, created))
        }
    }

    /// Those that are bound already stay as they are. The first User ID becomes the primary one, and stays it.
    pub fn add_user_ids(&mut self, user_ids: &[Component]) -> Result<()> {
        let mut known: HashSet<_> = self.user_ids().cloned().collect();
        let has_none = known.is_empty();
        let new: Vec<_> = user_ids.iter().filter(|&user_id| known.insert(user_id.clone())).cloned().collect();
        if new.is_empty() {
            return Ok(());
        }
        // Among User IDs that are not marked, the one with the newest self-signature would take over.
        if !has_none && self.primary()?.binding.primary_userid() != Some(true) {
            self.renew(None, &Ok)?;
        }
        let primary = self.primary()?;
        let mut builder = template(primary.binding).set_type(SignatureType::PositiveCertification);
        for tag in [SubpacketTag::RevocationKey, SubpacketTag::Revocable, SubpacketTag::SignersUserID] {
            builder.hashed_area_mut().remove_all(tag);
        }
        let builder = Expiry::of(&primary).apply(builder, primary.history.key_created())?;
        let claim = |(place, user_id): (usize, &Component)| {
            Ok((user_id.clone(), mark_primary(builder.clone(), has_none && place == 0)?))
        };
        let signatures = new.iter().enumerate().map(claim).collect::<Result<_>>()?;
        self.added.extend(new);
        self.sign(signatures)
    }

    pub fn has_user_id(&self, user_id: &Component) -> bool {
        self.user_ids().any(|bound| bound == user_id)
    }

    pub fn revoke_user_ids(&mut self, user_ids: &[Component]) -> Result<()> {
        let revoked: HashSet<_> = user_ids.iter().collect();
        if !revoked.is_empty() && self.primary()?.direct.is_none() && self.user_ids().all(|it| revoked.contains(it)) {
            let message = "the key's last User ID cannot be revoked; add another first";
            return Err(self.certificate.blame(Error::invalid_option(message)));
        }
        let builder = SignatureBuilder::new(SignatureType::CertificationRevocation)
            .set_hash_algo(HashAlgorithm::SHA512)
            .set_reason_for_revocation(ReasonForRevocation::UIDRetired, b"")?;
        self.sign(user_ids.iter().map(|user_id| (user_id.clone(), builder.clone())).collect())
    }

    /// Adds new subkeys of the primary key's kind. Each expires with the primary key, unless it is told otherwise.
    pub fn generate_subkeys(&mut self, wanted: &[(Usage, Option<Expiry>)]) -> Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let usual_expiry = Expiry::of(&self.primary()?);
        if matches!(self.primary, Unlocked::Held(_)) {
            let message = "a subkey made here would not be held as its primary key is; use createCert";
            return Err(self.certificate.blame(Error::incompatible(message)));
        }
        let (suite, now) = (Suite::matching(self.signer.public()), self.context.now());
        let mut created = History::keys(&self.certificate).map(|key| key.key_created()).fold(Time::EARLIEST, Time::max);
        let mut subkeys = Vec::new();
        for &(usage, expiry) in wanted {
            // A second younger than its elders, so that it is the one that gets chosen.
            created = created.plus(1).min(now).max(self.context.backdated());
            let keys = suite.generate(&[usage], created)?.into_iter();
            subkeys.extend(keys.map(|key| (Unlocked::Secret(key, None), usage, expiry.unwrap_or(usual_expiry))));
        }
        self.add_subkeys(subkeys)
    }

    pub fn add_subkeys(&mut self, subkeys: Vec<(Unlocked, Usage, Expiry)>) -> Result<()> {
        let mut packets = Vec::new();
        for (key, usage, expiry) in subkeys {
            let (public, created) = (key.public(), key.public().creation_time().into());
            let builder = signed_at(SignatureBuilder::new(SignatureType::SubkeyBinding), created)?;
            let mut builder = self.signer.suit(expiry.apply(builder.set_key_flags(usage.flags())?, created)?);
            if usage == Usage::Sign {
                builder = self.cross_signed(builder, &key)?;
            }
            let binding = builder.sign_subkey_binding(&mut self.signer, None, public.role_as_subordinate())?;
            let packet = match key.secret()? {
                Some(key) => unlock::lock(key.role_into_subordinate(), self.primary.password()?.as_ref())?.into(),
                None => public.clone().role_into_subordinate().into(),
            };
            packets.extend([packet, binding.into()]);
        }
        self.insert(&certificate::serialize(&packets)?)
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

    /// Makes each subkey's binding anew, unless it is revoked. For one that is given unlocked, its back-signature too.
    pub fn renew_subkeys(&mut self, subkeys: HashMap<Component, Option<Unlocked>>, change: Change) -> Result<()> {
        let mut bindings = Vec::new();
        for subkey in History::keys(&self.certificate) {
            let Some(unlocked) = subkeys.get(subkey.component()) else { continue };
            let Some(builder) = renewal::of(&subkey, &self.context.policy, self.context.now()) else { continue };
            let mut builder = change(builder).map_err(cannot_renew)?;
            if let Some(unlocked) = unlocked {
                builder = self.cross_signed(builder, unlocked).map_err(cannot_renew)?;
            }
            bindings.push((subkey.component().clone(), builder));
        }
        self.sign(bindings)
    }

    /// Revokes the primary key, or subkeys. Never backdated: a soft revocation must spare what was just signed.
    pub fn revoke(&mut self, keys: &[(Component, RevocationReason)], message: &str) -> Result<Vec<Packet>> {
        let (primary, histories) = (History::primary(&self.certificate), History::by_component(&self.certificate));
        let (mut bytes, mut revocations) = (Vec::new(), Vec::new());
        for (key, reason) in keys.iter().filter_map(|(key, reason)| Some((histories.get(key)?, reason))) {
            // A newer self-signature would override a soft revocation, and none counts that is older than its key.
            let times = key.key_statements().filter_map(|statement| statement.created()).chain([primary.key_created()]);
            let kind = if key.is_primary() { SignatureType::KeyRevocation } else { SignatureType::SubkeyRevocation };
            let builder = signed_at(SignatureBuilder::new(kind), times.fold(self.context.now(), Time::max))?
                .set_reason_for_revocation(reason.code(), message)?;
            let revocation = sign_over(primary.component(), key.component(), builder, &mut self.signer)?;
            bytes.extend(with_signature(key.component(), revocation.clone())?);
            revocations.push(revocation.into());
        }
        self.insert(&bytes).map(|()| revocations)
    }
}

/// Signs a component of the certificate that has this `primary` key. Sequoia need not be able to read the component.
pub fn sign_over(
    primary: &Component,
    component: &Component,
    builder: SignatureBuilder,
    signer: &mut KeySigner,
) -> Result<Signature> {
    let (builder, version) = (signer.suit(builder).pre_sign(signer)?, signer.public().version());
    let mut hash = builder.hash_algo().context()?.for_signature(version);
    hash.update(builder.prefix_salt().unwrap_or_default());
    component
        .hash_under(primary, version, &mut hash)
        .ok_or_else(|| anyhow::anyhow!("a key is too large to be signed"))?;
    Ok(builder.sign_hash(signer, hash)?)
}

/// The two packets, to be added to a certificate.
pub fn with_signature(component: &Component, signature: Signature) -> Result<Vec<u8>> {
    let signature = signature.to_vec().map_err(framing::malformed)?;
    Ok([framing::framed(component.tag, &component.body)?, framing::framed(Tag::Signature, &signature)?].concat())
}

/// The refusal of work that would bring back a revoked `component`.
pub fn undoing(certificate: &Certificate, component: &Component, code: Code) -> Error {
    if component.is_key() {
        return certificate
            .refuse(code, Problem::about(component, Reason::KeyRevoked, "is revoked, and this would undo that"));
    }
    let problem = Problem::new(
        certificate.primary_key(),
        Reason::UserIdNotFound,
        "has a revoked User ID that this would bring back",
    );
    certificate.refuse(Code::CertUseridNoMatch, problem).then(Term::AddUserIdAgain)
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
