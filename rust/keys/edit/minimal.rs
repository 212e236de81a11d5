//! The least of a certificate that says the same at one moment.

use std::collections::HashSet;

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::KeyFlags;

use super::export;
use crate::base::time::Time;
use crate::framing;
use crate::framing::subpackets::EMBEDDED_SIGNATURE;
use crate::keys::cert::binding::Bound;
use crate::keys::cert::bundle::{Maker, StoredSignature};
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::Component;
use crate::keys::cert::fit::primary_standing;
use crate::keys::cert::history::{History, created};
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::{Code, Context, Result};

/// `certificate` with only the User IDs that are `wanted`. If the key's expiry, usage or revocation rests on another
/// User ID's self-signature, the primary User ID stays too, and failing that all do. Failing that, nothing is left out.
pub fn minimize(
    certificate: Certificate,
    wanted: &dyn Fn(&Component) -> bool,
    context: &Context,
) -> Result<Certificate> {
    let whole = export::exportable(certificate, context)?;
    let (policy, now) = (&context.policy, context.now());
    let primary = primary_standing(&whole, Purpose::Any, policy, now).even_if_ended();
    let primary = primary.map_err(|problem| whole.refuse(Code::BadData, problem))?;
    let is_wanted = |name: &History| wanted(name.component()) && name.is_listed(policy, now);
    let is_needed = |name: &History| is_wanted(name) || Some(name.component()) == primary.user_id;

    for keeps in [&is_wanted as &dyn Fn(&History) -> bool, &is_needed, &|_| true] {
        let minimal = Certificate::read(&packets(&whole, keeps, context)?, &context.limits)?;
        if export::says_the_same(&minimal, &whole, context) {
            return Ok(minimal);
        }
    }
    Ok(whole)
}

fn packets(whole: &Certificate, keeps_user_id: &dyn Fn(&History) -> bool, context: &Context) -> Result<Vec<u8>> {
    let standings = History::keys(whole).map(|key| Standing::of(&key, Purpose::Any, &context.policy, context.now()));
    let live: Vec<_> = standings.filter_map(|standing| standing.fit().ok()).collect();
    let served = live.iter().filter_map(Bound::usage).fold(KeyFlags::empty(), |all, usage| &all | &usage);
    let live: HashSet<_> = live.iter().map(|key| key.history.component()).collect();
    let mut bytes = Vec::new();
    for history in History::all(whole) {
        let signatures = match history.component().tag {
            Tag::UserID if keeps_user_id(&history) => in_force(&history, context),
            Tag::PublicKey => {
                [in_force(&history, context), whole.unchecked_revocations().map(|it| it.body.clone()).collect()]
                    .concat()
            }
            Tag::PublicSubkey
                if live.contains(history.component()) || !is_superseded(&history, &served, context.now()) =>
            {
                in_force(&history, context)
            }
            _ => Vec::new(),
        };
        if history.is_primary() || !signatures.is_empty() {
            bytes.extend(framing::framed(history.component().tag, &history.component().body)?);
            for body in signatures {
                bytes.extend(framing::framed(Tag::Signature, &body)?);
            }
        }
    }
    Ok(bytes)
}

/// An expired subkey stays if it is revoked, or if no other does its work, as it then tells why that cannot be done.
fn is_superseded(subkey: &History, served: &KeyFlags, now: Time) -> bool {
    let so_far = subkey.statements().filter(|one| one.created() <= Some(now));
    let Some(last) = so_far.max_by_key(RawSignature::recency) else { return false };
    last.key_expiry(subkey.key_created()).is_some_and(|end| end <= now)
        && !subkey.bundle.signatures.iter().any(|stored| stored.is_owners() && stored.raw().is_revocation())
        && last.usage().is_none_or(|usage| !(&usage & served).is_empty())
}

/// The bodies of the signatures that bear on a component now, for us or for others: its binding and any later
/// self-signature, or else its last one; whatever names a revoker; and the owner's revocations.
fn in_force(history: &History, context: &Context) -> Vec<Vec<u8>> {
    let (now, owner) = (context.now(), history.certificate.cert.keyid());
    let binding = history.binding(&context.policy, now);
    let last = history.statements().filter_map(|one| one.created()).filter(|&made| made <= now).max();
    let since = binding.map(created).or(last).unwrap_or(Time::LATEST);
    let kept = |stored: &StoredSignature| {
        let signature = stored.raw();
        let Maker::Owner { digest, .. } = &stored.maker else { return None };
        let is_current = signature.created().is_some_and(|made| (since..=now).contains(&made));
        let counts = signature.is_revocation()
            || is_current && (binding.is_some() || !signature.has_run_out(now))
            || history.is_primary() && signature.revokers().next().is_some();
        // Sequoia's form of the binding has the real back-signatures, wherever they stood.
        let checked = binding.filter(|binding| Some(binding.mpis()) == signature.numbers().as_ref());
        let backs: Vec<u8> = signature
            .unhashed()
            .filter(|one| one.tag == EMBEDDED_SIGNATURE)
            .flat_map(|one| one.whole)
            .copied()
            .collect();
        counts
            .then(|| checked.map_or_else(|| signature.bare(digest, &owner, &backs), |binding| binding.to_vec().ok()))
            .flatten()
    };
    history.bundle.signatures.iter().filter_map(kept).collect()
}
