//! What a certificate's owner has signed about one component, and which of that is in force at a given moment.

use std::collections::HashMap;
use std::time::SystemTime;

use sequoia_openpgp::cert::amalgamation::key::ErasedKeyAmalgamation;
use sequoia_openpgp::cert::bundle::{UserAttributeBundle, UserIDBundle};
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::types::KeyFlags;
use sop_host::pace::Paced;

use super::bundle::{Bundle, StoredSignature};
use super::certificate::Certificate;
use super::component::Component;
use super::revocation::Revocation;
use super::signature::RawSignature;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

/// A component in Sequoia's view, which has only those that the owner has signed.
#[derive(Clone)]
pub enum View<'a> {
    Key(ErasedKeyAmalgamation<'a, PublicParts>),
    UserId(&'a UserIDBundle),
    Attribute(&'a UserAttributeBundle),
    Absent,
}

#[derive(Clone)]
pub struct History<'a> {
    pub certificate: &'a Certificate,
    pub bundle: &'a Bundle,
    pub view: View<'a>,
}

pub fn created(signature: &Signature) -> Time {
    signature.signature_creation_time().map_or(Time::EARLIEST, Time::from)
}

impl<'a> History<'a> {
    /// Of every component, starting with the primary key.
    pub fn all(certificate: &'a Certificate) -> impl Iterator<Item = Self> {
        let cert = &certificate.cert;
        let (mut keys, mut user_ids, mut attributes) =
            (cert.keys().peekable(), cert.userids().peekable(), cert.user_attributes().peekable());
        // Both have the same order.
        certificate.packets.bundles().iter().paced().map(move |bundle| {
            let body = &bundle.component.body[..];
            let view = match (&bundle.key, bundle.component.tag) {
                (Some(key), _) => keys.next_if(|next| next.key().public_eq(key)).map(View::Key),
                (_, Tag::UserID) => {
                    user_ids.next_if(|next| next.userid().value() == body).map(|it| View::UserId(it.bundle()))
                }
                (_, Tag::UserAttribute) => attributes
                    .next_if(|next| next.user_attribute().value() == body)
                    .map(|it| View::Attribute(it.bundle())),
                _ => None,
            };
            Self { certificate, bundle, view: view.unwrap_or(View::Absent) }
        })
    }

    pub fn primary(certificate: &'a Certificate) -> Self {
        let (bundle, view) = (&certificate.packets.bundles()[0], View::Key(certificate.cert.primary_key().into()));
        Self { certificate, bundle, view }
    }

    /// Those that Sequoia cannot read, and those that a stranger added, are among them.
    pub fn keys(certificate: &'a Certificate) -> impl Iterator<Item = Self> {
        Self::all(certificate).filter(|history| history.component().is_key())
    }

    pub fn user_ids(certificate: &'a Certificate) -> impl Iterator<Item = Self> {
        Self::all(certificate).skip(1).take_while(|history| history.component().tag == Tag::UserID)
    }

    pub fn by_component(certificate: &'a Certificate) -> HashMap<&'a Component, Self> {
        Self::all(certificate).map(|history| (history.component(), history)).collect()
    }

    pub fn component(&self) -> &'a Component {
        &self.bundle.component
    }

    pub fn is_primary(&self) -> bool {
        self.component().tag == Tag::PublicKey
    }

    /// When a key was made.
    pub fn key_created(&self) -> Time {
        self.bundle.key.as_ref().map_or_else(|| self.component().key_name().created, |key| key.creation_time().into())
    }

    fn signatures(&self) -> impl Iterator<Item = RawSignature<'a>> + Clone + use<'a> {
        self.bundle.owners_signatures().map(StoredSignature::raw)
    }

    /// Every self-signature, whether or not Sequoia and the policy accept it.
    pub fn statements(&self) -> impl Iterator<Item = RawSignature<'a>> + Clone + use<'a> {
        self.signatures().filter(|signature| !signature.is_revocation() && signature.created().is_some())
    }

    /// The same for a key. Those on User IDs speak for the primary key.
    pub fn key_statements(&self) -> impl Iterator<Item = RawSignature<'a>> + use<'a> {
        let on_user_ids = self.is_primary().then(|| Self::user_ids(self.certificate)).into_iter().flatten();
        self.statements().chain(on_user_ids.flat_map(|user_id| user_id.statements()))
    }

    /// The usage in the newest self-signature that states one, however old or weak.
    pub fn stated_usage(&self) -> Option<KeyFlags> {
        self.key_statements().filter(|one| one.usage().is_some()).max_by_key(RawSignature::recency)?.usage()
    }

    /// Whether the owner has signed anything about it. If not, anyone may have added it.
    pub fn is_owners(&self) -> bool {
        self.is_primary() || self.signatures().next().is_some()
    }

    /// Whether the key has itself signed that it belongs here. Anyone can bind another's key to a certificate.
    pub fn consents(&self) -> bool {
        let primary = &self.certificate.packets.bundles()[0].component;
        let is_real = |back: RawSignature| {
            self.bundle
                .key
                .as_ref()
                .zip(back.digest(primary, self.component()))
                .is_some_and(|(key, it)| back.is_by(key, &it))
        };
        self.is_primary() || self.statements().flat_map(RawSignature::embedded).any(is_real)
    }

    /// When its last self-signature or revocation was made.
    pub fn latest(&self) -> Option<Time> {
        self.signatures().filter_map(RawSignature::created).max()
    }

    /// The self-signature that Sequoia finds to bind it at `time`. Sequoia falls back on an older one once a newer one
    /// has run out, so anyone with an old copy could bring the component back: then there is none.
    pub fn binding(&self, policy: &CallPolicy, time: Time) -> Option<&'a Signature> {
        let at = SystemTime::from(time);
        let binding = match &self.view {
            View::Key(key) => key.bundle().binding_signature(policy, at).ok()?,
            View::UserId(bundle) => bundle.binding_signature(policy, at).ok()?,
            View::Attribute(bundle) => bundle.binding_signature(policy, at).ok()?,
            View::Absent => return None,
        };
        let has_outlived = |newer: RawSignature| newer.created() > Some(created(binding)) && newer.has_run_out(time);
        (!self.statements().any(has_outlived)).then_some(binding)
    }

    /// The gravest revocation that is in force at `time`, where the component was last bound on `renewed`. Sequoia's
    /// rule is applied to every revocation by the owner, also to those that Sequoia or its policy would pass over.
    pub fn revocation_after(&self, renewed: Option<Time>, time: Time) -> Option<Revocation> {
        let in_force = |signature: RawSignature| {
            let revocation = Revocation::read(signature);
            let is_final = revocation.hard && self.component().is_key();
            let has_begun = revocation.created.is_none_or(|created| Some(created) >= renewed && created <= time);
            (is_final || has_begun && !signature.has_run_out(time)).then_some(revocation)
        };
        let all = self.signatures().filter(|signature| signature.is_revocation()).filter_map(in_force);
        all.max_by_key(|one| (one.hard, std::cmp::Reverse(one.created), one.message.clone()))
    }

    /// For any component but the primary key, which the self-signatures on User IDs renew too.
    pub fn revocation(&self, policy: &CallPolicy, time: Time) -> Option<Revocation> {
        self.signatures().find(|signature| signature.is_revocation())?;
        self.revocation_after(self.binding(policy, time).map(created), time)
    }

    /// Whether it is bound or revoked, and so certainly its owner's.
    pub fn is_listed(&self, policy: &CallPolicy, time: Time) -> bool {
        self.binding(policy, time).is_some() || self.revocation(policy, time).is_some()
    }

    /// Its binding, unless it is revoked.
    pub fn in_force(&self, policy: &CallPolicy, time: Time) -> Option<&'a Signature> {
        self.binding(policy, time).filter(|binding| self.revocation_after(Some(created(binding)), time).is_none())
    }
}
