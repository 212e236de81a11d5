//! Which self-signatures are made anew when a key changes, and what must stay revoked when they are.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::Cert;
use sequoia_openpgp::cert::bundle::ComponentBundle;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, UserAttribute, UserID};
use sequoia_openpgp::types::{HashAlgorithm, RevocationStatus};

use super::{PublicKey, usability};
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

/// A part of a certificate that has self-signatures of its own.
#[derive(Clone, PartialEq)]
pub enum Component {
    PrimaryKey,
    UserId(UserID),
    Attribute(UserAttribute),
    Subkey(PublicKey),
}

/// A component with what its owner has signed of it, each list with the newest first.
pub struct History<'a> {
    pub component: Component,
    pub bindings: Vec<&'a Signature>,
    pub revocations: Vec<&'a Signature>,
    in_force: Box<dyn Fn(SystemTime) -> Option<&'a Signature> + 'a>,
    status: Box<dyn Fn(SystemTime) -> RevocationStatus<'a> + 'a>,
}

fn created(signature: &Signature) -> Time {
    signature.signature_creation_time().map_or(Time::EARLIEST, Time::from)
}

impl<'a> History<'a> {
    pub fn all(cert: &'a Cert, policy: &'a CallPolicy) -> Vec<Self> {
        let primary = cert.primary_key().bundle();
        let mut all =
            vec![Self::new(Component::PrimaryKey, primary, policy, move |at| cert.revocation_status(policy, at))];
        for bundle in cert.userids().map(|user_id| user_id.bundle()) {
            let component = Component::UserId(bundle.userid().clone());
            all.push(Self::new(component, bundle, policy, move |at| bundle.revocation_status(policy, at)));
        }
        for bundle in cert.user_attributes().map(|attribute| attribute.bundle()) {
            let component = Component::Attribute(bundle.user_attribute().clone());
            all.push(Self::new(component, bundle, policy, move |at| bundle.revocation_status(policy, at)));
        }
        for bundle in cert.keys().subkeys().map(|subkey| subkey.bundle()) {
            let component = Component::Subkey(bundle.key().role_as_unspecified().clone());
            all.push(Self::new(component, bundle, policy, move |at| bundle.revocation_status(policy, at)));
        }
        all
    }

    fn new<C>(
        component: Component,
        bundle: &'a ComponentBundle<C>,
        policy: &'a CallPolicy,
        status: impl Fn(SystemTime) -> RevocationStatus<'a> + 'a,
    ) -> Self {
        Self {
            component,
            bindings: bundle.self_signatures().collect(),
            revocations: bundle.self_revocations().collect(),
            in_force: Box::new(move |at| usability::binding_of(bundle, policy, at)),
            status: Box::new(status),
        }
    }

    /// When its last self-signature or revocation was made.
    pub fn latest(&self) -> Option<Time> {
        self.bindings.iter().chain(&self.revocations).map(|signature| created(signature)).max()
    }

    pub fn is_revoked_at(&self, time: Time) -> bool {
        matches!((self.status)(time.into()), RevocationStatus::Revoked(_))
    }

    /// Also true if its revocation is dated ahead, as by a clock that was fast.
    pub fn is_or_will_be_revoked(&self, now: Time) -> bool {
        self.is_revoked_at(now) || self.latest().is_some_and(|latest| self.is_revoked_at(latest.max(now)))
    }

    /// The start of a self-signature that says what the last one says. `None` if it is revoked or not bound.
    pub fn renewal(&self, now: Time) -> Option<SignatureBuilder> {
        let last_word = self.latest()?.max(now);
        (self.in_force)(last_word.into()).filter(|_| !self.is_or_will_be_revoked(now)).map(template)
    }

    /// The same where we do not count the self-signature for its hash, as other programs may. It keeps that hash, so
    /// that it counts for the same readers as before: with a strong one it would bring the component back for us.
    pub fn renewal_for_others(&self, now: Time) -> Option<SignatureBuilder> {
        let (newest, last_word) = (*self.bindings.first()?, self.latest()?.max(now));
        let is_read = matches!(newest.hash_algo(), HashAlgorithm::SHA1 | HashAlgorithm::RipeMD)
            || newest.embedded_signatures().any(|back| back.hash_algo() == HashAlgorithm::SHA1);
        let is_alive = newest.signature_alive(SystemTime::from(last_word), Duration::ZERO).is_ok();
        (is_read && is_alive && newest.version() >= 4 && !self.is_or_will_be_revoked(now))
            .then(|| template(newest).set_hash_algo(newest.hash_algo()))
    }
}

/// A new self-signature that says what `old` says, and does not itself expire.
pub fn template(old: &Signature) -> SignatureBuilder {
    let mut builder = SignatureBuilder::from(old.clone()).set_hash_algo(HashAlgorithm::SHA512);
    builder.hashed_area_mut().remove_all(SubpacketTag::SignatureExpirationTime);
    builder
}

/// The components that are revoked in `before` and not in `after`, either now or once all their signatures apply.
/// A newer self-signature undoes a soft revocation, and the revocation of a User ID.
pub fn brought_back(before: &Cert, after: &Cert, policy: &CallPolicy, now: Time) -> Vec<Component> {
    let after = History::all(after, policy);
    let times = [now, after.iter().filter_map(History::latest).fold(now, Time::max)];
    let is_back = |old: &History| {
        let stays = |time| after.iter().any(|new| new.component == old.component && new.is_revoked_at(time));
        times.into_iter().any(|time| old.is_revoked_at(time) && !stays(time))
    };
    History::all(before, policy).into_iter().filter(is_back).map(|old| old.component).collect()
}
