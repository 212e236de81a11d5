//! Writes a certificate's packets in Sequoia's order, but loses none that Sequoia would take for a duplicate.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeSet, HashSet};
use std::hash::Hash;

use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::serialize::{MarshalInto, Serialize};
use sequoia_openpgp::{KeyID, Packet};

use super::bundle::{Bundle, StoredSignature, is_revocation};
use super::self_signatures::Search;
use crate::Result;
use crate::io::framing;

/// Equal for two copies of a signature that differ only in how they name the same issuers, as programs write that in
/// different ways. Any other difference may be someone's doing, and then there is no telling which copy is the real one.
fn identity(stored: &StoredSignature) -> impl Eq + Hash {
    let normalised = |signature: &Signature| {
        let issuers: BTreeSet<KeyID> = signature.get_issuers().iter().map(KeyID::from).collect();
        let others = signature
            .unhashed_area()
            .iter()
            .filter(|subpacket| !matches!(subpacket.tag(), SubpacketTag::Issuer | SubpacketTag::IssuerFingerprint));
        let others: BTreeSet<_> = others.map(|subpacket| subpacket.to_vec().ok()).collect::<Option<_>>()?;
        let mut signed = signature.clone();
        signed.unhashed_area_mut().clear();
        Some((signed.to_vec().ok()?, others, issuers))
    };
    stored.parsed.as_ref().and_then(normalised).ok_or(&stored.body)
}

fn component_order(one: &Packet, other: &Packet) -> Ordering {
    let rank = |packet: &Packet| match packet {
        Packet::PublicKey(_) => 0,
        Packet::UserID(_) => 1,
        Packet::UserAttribute(_) => 2,
        Packet::PublicSubkey(_) => 3,
        _ => 4,
    };
    match (one, other) {
        (Packet::UserID(one), Packet::UserID(other)) => one.cmp(other),
        (Packet::UserAttribute(one), Packet::UserAttribute(other)) => one.cmp(other),
        (Packet::PublicSubkey(one), Packet::PublicSubkey(other)) => one.public_cmp(other),
        _ => rank(one).cmp(&rank(other)),
    }
}

/// The owner's revocations, the owner's other signatures, others' signatures, and others' revocations, each with the
/// newest first. A reader that keeps only the first of two like signatures then keeps the real one.
fn signature_order(stored: &StoredSignature) -> impl Ord {
    let revokes = stored.parsed.as_ref().is_some_and(|signature| is_revocation(signature.typ()));
    let class = if stored.authentic.is_some() { u8::from(!revokes) } else { 2 + u8::from(revokes) };
    let created = stored.parsed.as_ref().and_then(|signature| signature.signature_creation_time());
    (class, Reverse(created), stored.parsed.as_ref().map(|signature| signature.mpis()), stored.body.len(), &stored.body)
}

pub fn serialize(bundles: &[Bundle], search: &mut Search) -> Result<Vec<u8>> {
    let mut placed: Vec<_> = bundles.iter().map(|bundle| (bundle, Vec::new())).collect();
    let mut seen = HashSet::new();
    for (home, bundle) in bundles.iter().enumerate() {
        for stored in bundle.signatures.iter() {
            // Only its check bytes show where a third party's signature belongs.
            let place = match (&stored.authentic, &stored.parsed) {
                (None, Some(signature)) => search.find(bundles, signature, home, &|_| true)?.unwrap_or(home),
                _ => home,
            };
            if seen.insert((place, identity(stored))) {
                placed[place].1.push(stored);
            }
        }
    }
    placed.sort_by(|(one, _), (other, _)| component_order(&one.component, &other.component));

    let mut packets = Vec::new();
    for (bundle, mut signatures) in placed {
        match &bundle.secret {
            Some(body) => packets.extend(framing::framed(bundle.secret_tag(), body)?),
            None => bundle.component.serialize(&mut packets).map_err(framing::malformed)?,
        }
        signatures.sort_by(|one, other| signature_order(one).cmp(&signature_order(other)));
        for stored in signatures {
            packets.extend(framing::framed(Tag::Signature, &stored.body)?);
        }
    }
    Ok(packets)
}
