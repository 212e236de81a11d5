//! What of a key or a certificate may be handed to others.

use std::collections::HashSet;

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::types::{KeyFlags, SignatureType};

use crate::base::time::Time;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::{Component, is_certification};
use crate::keys::cert::history::History;
use crate::keys::cert::material;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::signature::RawSignature;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::secret::stored;
use crate::{Code, Context, Reason, Result};

/// The usage and the expiry of a key that is bound, and whether it is revoked.
type Terms = (Option<(Option<KeyFlags>, Option<Time>)>, bool);

fn terms(key: &History, context: &Context) -> Terms {
    let Standing { bound, revocation, .. } = Standing::of(key, Purpose::Any, &context.policy, context.now());
    (bound.map(|[_, key]| (key.usage(), key.expires)), revocation.is_some())
}

/// Whether each key of `part` stands as it does in `whole`.
pub fn says_the_same(part: &Certificate, whole: &Certificate, context: &Context) -> bool {
    // Both have the same order.
    let mut originals = History::keys(whole);
    History::keys(part).all(|key| {
        let original = originals.find(|original| original.component() == key.component());
        original.is_some_and(|original| terms(&original, context) == terms(&key, context))
    })
}

fn is_local(signature: RawSignature) -> bool {
    (is_certification(signature.kind()) || signature.kind() == SignatureType::DirectKey)
        && signature.stated(SubpacketTag::ExportableCertification) == Some(&[0])
}

fn without(certificate: Certificate, is_private: impl Fn(RawSignature) -> bool) -> Result<Certificate> {
    certificate.changed(|packets| {
        Ok(packets.retaining(|bundle| {
            let had_signatures = !bundle.signatures.is_empty();
            bundle.signatures.retain(|stored| !is_private(stored.raw()));
            // A name that only such signatures held is itself private.
            let Component { tag, .. } = bundle.component;
            !(matches!(tag, Tag::UserID | Tag::UserAttribute) && had_signatures && bundle.signatures.is_empty())
        }))
    })
}

/// No secret, no certification that is marked as not exportable, and no revoker that is marked as sensitive.
pub fn exportable(mut certificate: Certificate, context: &Context) -> Result<Certificate> {
    material::check_support(certificate.primary_key()).map_err(|problem| certificate.refuse(Code::BadData, problem))?;
    stored::ensure_separable(&certificate)?;
    certificate.packets.secrets.clear();
    let open = without(Certificate { original: None, loaded: Default::default(), ..certificate }, is_local)?;

    // RFC 9580, section 5.2.3.23: a revoker that has acted must be known, or its revocation counts for nobody.
    let signatures = || open.packets.signatures().map(|stored| stored.raw());
    let revocations = signatures().filter(|one| one.kind() == SignatureType::KeyRevocation);
    let have_acted: HashSet<_> = revocations.flat_map(RawSignature::issuer_ids).collect();
    let is_sensitive = |signature: RawSignature| {
        !signature.is_revocation()
            && signature.revokers().any(|(revoker, is_sensitive)| is_sensitive && !have_acted.contains(&revoker))
    };
    if !signatures().any(is_sensitive) {
        return Ok(open);
    }
    let discreet = without(open.clone(), is_sensitive)?;
    let (_, is_revoked) = terms(&History::primary(&discreet), context);
    if is_revoked || says_the_same(&discreet, &open, context) {
        return Ok(discreet);
    }
    let predicate = "names a sensitive revoker in a self-signature that it cannot do without; have the program that \
                     made the key sign it anew without that revoker";
    Err(open.refuse(Code::BadData, Problem::new(open.primary_key(), Reason::SensitiveRevoker, predicate)))
}
