//! Which self-signatures are made anew when a key changes, and what must stay revoked when they are.

use std::collections::HashSet;

use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::{Subpacket, SubpacketTag, SubpacketValue};
use sequoia_openpgp::types::HashAlgorithm;

use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::Component;
use crate::keys::cert::history::History;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::cert::{material, signature};

fn is_revoked(history: &History, policy: &CallPolicy, time: Time) -> bool {
    match history.is_primary() {
        true => Standing::of(history, Purpose::Any, policy, time).revocation.is_some(),
        false => history.revocation(policy, time).is_some(),
    }
}

/// When the last that was said of a component applies, unless it is revoked by then. Its revocation may be dated ahead,
/// as by a clock that was fast.
fn last_word(history: &History, policy: &CallPolicy, now: Time) -> Option<Time> {
    let last = history.latest()?.max(now);
    [now, last].into_iter().all(|time| !is_revoked(history, policy, time)).then_some(last)
}

/// The start of a self-signature that says what the last one says. `None` if it is revoked or not bound.
pub fn of(history: &History, policy: &CallPolicy, now: Time) -> Option<SignatureBuilder> {
    history.binding(policy, last_word(history, policy, now)?).map(template)
}

/// The same where we do not count the self-signature, as other programs may: for its hash, or for a subkey that we cannot
/// use. It keeps that hash, as with a strong one it would bring the component back for us.
pub fn for_others(history: &History, policy: &CallPolicy, now: Time) -> Option<SignatureBuilder> {
    let newest = history.statements().max_by_key(RawSignature::recency)?;
    let is_foreign = history.component().is_key() && !history.bundle.key.as_ref().is_some_and(material::can_verify);
    let is_read = matches!(newest.hash(), HashAlgorithm::SHA1 | HashAlgorithm::RipeMD)
        || newest.embedded().any(|back| back.hash() == HashAlgorithm::SHA1)
        || is_foreign;
    if !is_read || newest.version() < 4 || newest.has_run_out(last_word(history, policy, now)?) {
        return None;
    }
    let parsed = signature::parse(newest.body)?;
    let mut builder = template(&parsed).set_hash_algo(parsed.hash_algo());
    // Nothing else that stood unsigned in the old one is taken over.
    builder.unhashed_area_mut().clear();
    // A back-signature that we cannot check may stand in any copy, as anyone can take it out of one.
    let primary = History::primary(history.certificate).component();
    let fits =
        |back: &RawSignature| back.digest(primary, history.component()).is_some_and(|it| back.has_check_bytes_of(&it));
    let mut seen: HashSet<_> = newest.all_stated(SubpacketTag::EmbeddedSignature).collect();
    let backs =
        history.statements().flat_map(RawSignature::embedded).filter(fits).filter(|back| seen.insert(back.body));
    for back in backs.filter_map(|back| signature::parse(back.body)) {
        // One that does not fit is left out.
        let _ = builder.unhashed_area_mut().add(Subpacket::new(SubpacketValue::EmbeddedSignature(back), false).ok()?);
    }
    Some(builder)
}

/// A new self-signature that says what `old` says, and does not itself expire.
pub fn template(old: &Signature) -> SignatureBuilder {
    let mut builder = SignatureBuilder::from(old.clone()).set_hash_algo(HashAlgorithm::SHA512);
    builder.hashed_area_mut().remove_all(SubpacketTag::SignatureExpirationTime);
    builder
}

/// The components that are revoked in `before` and not in `after`, either now or once all their signatures apply.
/// A newer self-signature undoes a soft revocation, and the revocation of a User ID.
pub fn brought_back<'a>(
    before: &'a Certificate,
    after: &Certificate,
    policy: &CallPolicy,
    now: Time,
) -> Vec<&'a Component> {
    fn revoked<'c>(
        certificate: &'c Certificate,
        policy: &CallPolicy,
        time: Time,
    ) -> impl Iterator<Item = &'c Component> {
        History::all(certificate).filter(move |one| is_revoked(one, policy, time)).map(|one| one.component())
    }
    let mut back = Vec::new();
    for time in [now, History::all(after).filter_map(|history| history.latest()).fold(now, Time::max)] {
        let still: HashSet<_> = revoked(after, policy, time).collect();
        back.extend(revoked(before, policy, time).filter(|component| !still.contains(component)));
    }
    back
}
