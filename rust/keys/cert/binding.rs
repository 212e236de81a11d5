//! Which self-signatures speak for a key at one moment, and the usage and expiry that they give it.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::cert::amalgamation::ValidateAmalgamation;
use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::policy::{HashAlgoSecurity, Policy};
use sequoia_openpgp::types::KeyFlags;

use super::component::Component;
use super::history::{History, View, created};
use super::key_packet::PublicKey;
use super::signature::RawSignature;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;

/// A key that is bound, be it expired or revoked.
#[derive(Clone)]
pub struct Bound<'a> {
    pub history: History<'a>,
    pub key: &'a PublicKey,
    /// The moment whose self-signatures these are.
    pub time: Time,
    pub binding: &'a Signature,
    /// The primary key's direct key signature, which says what `binding` leaves unsaid.
    pub direct: Option<&'a Signature>,
    /// The User ID that `binding` is on, if it is on one.
    pub user_id: Option<&'a Component>,
    /// The usage that no refused self-signature has taken away.
    pub ceiling: KeyFlags,
    /// Its own expiry. A subkey ends with its primary key too.
    pub expires: Option<Time>,
}

/// Why a key is not bound, in words.
pub type Unbound = String;

pub const NO_BACK_SIGNATURE: &str =
    "has no back-signature, so anyone could have claimed it; its owner can add one, in GnuPG with cross-certify";
const RUN_OUT: &str = "has no valid self-signature: the last one has run out";

/// The key, and the self-signature that Sequoia takes for it, if Sequoia and the policy accept the key at `time`.
fn sequoias_choice<'a>(
    key: &History<'a>,
    policy: &CallPolicy,
    time: Time,
) -> Result<(&'a PublicKey, *const Signature), Unbound> {
    let View::Key(view) = &key.view else { return Err("has no valid self-signature".into()) };
    let valid = view.with_policy(policy, SystemTime::from(time));
    let valid = valid.map_err(|error| format!("has no valid self-signature: {}", error.root_cause()))?;
    Ok((view.key(), valid.binding_signature()))
}

/// As GnuPG's `addrevoker` makes. It was never meant to replace what the User IDs say of the key.
fn only_names_a_revoker(signature: &Signature) -> bool {
    signature.revocation_keys().next().is_some()
        && signature.key_flags().is_none()
        && signature.key_validity_period().is_none()
}

fn marks_primary(signature: &Signature) -> bool {
    signature.primary_userid() == Some(true)
}

/// A User ID with its binding.
struct Name<'a> {
    history: History<'a>,
    binding: Option<&'a Signature>,
    is_revoked: bool,
}

/// The self-signature that speaks for a primary key. It is Sequoia's choice, unless that is on a User ID that is revoked
/// or has run out. A revoked User ID yields to any that is not, and to any later self-signature.
fn speaker<'a>(
    names: &[Name<'a>],
    direct: Option<&'a Signature>,
    chosen: *const Signature,
) -> Option<(Option<&'a Component>, &'a Signature)> {
    let bound = |is_revoked| {
        let alike = names.iter().filter(move |name| name.is_revoked == is_revoked);
        alike.filter_map(|name| Some((Some(name.history.component()), name.binding?)))
    };
    let in_force = bound(false).max_by_key(|(_, it)| (std::ptr::eq(*it, chosen), marks_primary(it), created(it)));
    let others = direct.map(|direct| (None, direct)).into_iter().chain(bound(true));
    in_force
        .or_else(|| others.max_by_key(|(_, it)| (!only_names_a_revoker(it), created(it), std::ptr::eq(*it, chosen))))
}

impl<'a> Bound<'a> {
    pub fn primary(history: &History<'a>, policy: &CallPolicy, time: Time) -> Result<Self, Unbound> {
        let (key, chosen) = sequoias_choice(history, policy, time)?;
        let direct = history.binding(policy, time);
        if key.version() == 6 && direct.is_none() {
            return Err("has no valid direct key signature, which a version 6 key needs".into());
        }
        let name = |history: History<'a>| {
            let binding = history.binding(policy, time);
            Name { is_revoked: history.revocation_after(binding.map(created), time).is_some(), history, binding }
        };
        let names: Vec<_> = History::user_ids(history.certificate).map(name).collect();
        let (user_id, binding) = speaker(&names, direct, chosen).ok_or(RUN_OUT)?;
        let mut bound = Self { user_id, ..Self::new(history, key, binding, direct, time) };

        // What follows was refused, or else it would speak. It counts where it would speak if it were accepted.
        let since = if only_names_a_revoker(binding) { Time::EARLIEST } else { created(binding) };
        for name in &names {
            let speaks = Some(name.history.component()) == user_id;
            let would_speak = |statement: &RawSignature| {
                let is_refused = statement.created() > name.binding.map(created);
                speaks || !name.is_revoked && is_refused && (statement.marks_primary() || !marks_primary(binding))
            };
            made_between(&name.history, since, time).filter(would_speak).for_each(|it| bound.narrow(it, true, true));
        }
        // A User ID's self-signature goes before the direct key signature, but cannot go beyond it in version 6.
        let is_first = user_id.is_none() || key.version() == 6;
        let since = direct.map_or(since, |direct| if is_first { created(direct) } else { since.max(created(direct)) });
        for statement in made_between(history, since, time) {
            let [usage, expiry] = [SubpacketTag::KeyFlags, SubpacketTag::KeyExpirationTime]
                .map(|tag| is_first || binding.subpacket(tag).is_none());
            bound.narrow(statement, usage, expiry);
        }
        Ok(bound)
    }

    /// A switch may have `primary` judged at another time. Sequoia takes both at one moment, which is then the later.
    pub fn subkey(history: &History<'a>, primary: &Self, policy: &CallPolicy, time: Time) -> Result<Self, Unbound> {
        let (key, _) = sequoias_choice(history, policy, time.max(primary.time))?;
        let binding = history.binding(policy, time).ok_or(RUN_OUT)?;
        if primary.time > time
            && history.binding(policy, primary.time).map(|later| later.key_flags()) != Some(binding.key_flags())
        {
            return Err("has changed its usage since".into());
        }
        let mut bound = Self::new(history, key, binding, primary.direct, time);
        // Such a subkey takes its usage from the direct key signature, and Sequoia then asks for no back-signature.
        if bound.is_flagless_subkey()
            && bound.usage().is_some_and(|usage| usage.for_signing())
            && !bound.is_back_signed(policy)
        {
            return Err(format!("states no usage and {NO_BACK_SIGNATURE}"));
        }
        made_between(history, created(binding), time).for_each(|statement| bound.narrow(statement, true, true));
        Ok(bound)
    }

    fn new(
        history: &History<'a>,
        key: &'a PublicKey,
        binding: &'a Signature,
        direct: Option<&'a Signature>,
        time: Time,
    ) -> Self {
        let mut bound = Self {
            history: history.clone(),
            key,
            time,
            binding,
            direct,
            user_id: None,
            ceiling: KeyFlags::new([u8::MAX]),
            expires: None,
        };
        let stating = bound.stated(|signature| signature.key_validity_period().map(|_| signature));
        bound.expires = stating.and_then(|signature| signature.key_expiration_time(key)).map(Time::from);
        bound
    }

    /// What the binding states, or else the direct key signature.
    pub fn stated<T>(&self, read: impl Fn(&'a Signature) -> Option<T>) -> Option<T> {
        read(self.binding).or_else(|| read(self.direct?))
    }

    /// `None` if none is stated.
    pub fn usage(&self) -> Option<KeyFlags> {
        self.stated(|signature| signature.key_flags()).map(|stated| &stated & &self.ceiling)
    }

    /// A self-signature that is refused can take away usage and life, but never give them.
    pub fn narrow(&mut self, statement: RawSignature, usage: bool, expiry: bool) {
        if let Some(stated) = statement.usage().filter(|_| usage) {
            self.ceiling = &self.ceiling & &stated;
        }
        let stated = statement.key_expiry(self.key.creation_time().into()).filter(|_| expiry);
        self.expires = self.expires.into_iter().chain(stated).min();
    }

    /// When the later of the self-signatures that speak for it was made.
    pub fn renewed(&self) -> Time {
        self.direct.map_or(Time::EARLIEST, created).max(created(self.binding))
    }

    /// A subkey whose binding states no usage. Its back-signature alone says that it signs.
    pub fn is_flagless_subkey(&self) -> bool {
        !self.history.is_primary() && self.binding.key_flags().is_none()
    }

    /// Whether a subkey's binding holds the subkey's own signature, by which it agrees to belong to the certificate.
    pub fn is_back_signed(&self, policy: &CallPolicy) -> bool {
        let (primary, subkey) = (self.history.certificate.primary_key(), self.key.role_as_subordinate());
        self.binding.embedded_signatures().any(|back| {
            back.signature_alive(SystemTime::from(self.time), Duration::ZERO).is_ok()
                && policy.signature(back, HashAlgoSecurity::SecondPreImageResistance).is_ok()
                && back.verify_primary_key_binding(primary.role_as_primary(), subkey).is_ok()
        })
    }
}

/// Both ends count, so of two self-signatures of the same second, the narrower does. One that has run out counts too, or
/// a key whose self-signature ends when it does would live on by an older one.
pub fn made_between<'a>(
    history: &History<'a>,
    since: Time,
    until: Time,
) -> impl Iterator<Item = RawSignature<'a>> + use<'a> {
    let is_within = move |made| (since..=until).contains(&made);
    history.statements().filter(move |one| one.created().is_some_and(is_within))
}
