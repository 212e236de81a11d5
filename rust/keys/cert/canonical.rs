//! Writes a certificate's packets in Sequoia's order, but loses none that Sequoia would take for a duplicate.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sop_host::pace::Paced;

use super::bundle::{Bundle, StoredSignature};
use super::ownership::Search;
use crate::Result;
use crate::base::limits::Limits;
use crate::framing;
use crate::framing::subpackets;

/// Equal for two copies of a signature that differ only in how they name the same issuers, as programs write that in
/// different ways. Any other difference may be someone's doing, and then there is no telling which copy is the real one.
#[derive(PartialEq, Eq, Hash)]
enum Sameness<'a> {
    Parts { signed: &'a [u8], rest: &'a [u8], unsigned: BTreeSet<&'a [u8]>, issuers: BTreeSet<KeyID> },
    Bytes(&'a [u8]),
}

impl<'a> Sameness<'a> {
    fn of(stored: &'a StoredSignature) -> Self {
        let is_sound = matches!(stored.raw().version(), 4 | 6) && subpackets::at_any_depth(&stored.body).is_some();
        let Some(areas) = subpackets::areas(&stored.body).filter(|_| is_sound) else {
            return Self::Bytes(&stored.body);
        };
        let names_issuer = |tag: u8, size| {
            matches!((tag.into(), size), (SubpacketTag::Issuer, 8) | (SubpacketTag::IssuerFingerprint, 21 | 33))
        };
        let unsigned = stored.raw().unhashed().filter(|one| !names_issuer(one.tag, one.value.len()));
        let (unsigned, issuers) = (unsigned.map(|one| one.whole).collect(), stored.raw().issuer_ids().collect());
        Self::Parts { signed: areas.signed, rest: areas.rest, unsigned, issuers }
    }
}

/// The owner's revocations, the owner's other signatures, others' signatures, and others' revocations, each with the
/// newest first. A reader that keeps only the first of two like signatures then keeps the real one.
fn signature_order<'a>(stored: &&'a StoredSignature) -> impl Ord + use<'a> {
    let signature = stored.raw();
    let revokes = signature.is_revocation();
    let class = if stored.is_owners() { u8::from(!revokes) } else { 2 + u8::from(revokes) };
    (class, Reverse(signature.created()), signature.numbers(), stored.body.len(), &stored.body)
}

/// `packet_of` gives the packet that stands for a bundle's component, or none to leave the bundle out.
pub fn serialize<'a>(
    bundles: &'a [Bundle],
    packet_of: &dyn Fn(&'a Bundle) -> Option<(Tag, &'a [u8])>,
    limits: &Limits,
) -> Result<Vec<u8>> {
    let (mut placed, mut seen, search) =
        (vec![Vec::new(); bundles.len()], HashSet::new(), Search::among(bundles, limits));
    for (home, bundle) in bundles.iter().enumerate() {
        for stored in bundle.signatures.iter().paced() {
            let place =
                if stored.is_owners() { home } else { search.place(bundles, stored.raw(), home)?.unwrap_or(home) };
            if seen.insert((place, Sameness::of(stored))) {
                placed[place].push(stored);
            }
        }
    }
    let mut packets = Vec::new();
    for (bundle, mut signatures) in bundles.iter().zip(placed) {
        let Some((tag, body)) = packet_of(bundle) else { continue };
        packets.extend(framing::framed(tag, body)?);
        signatures.sort_by_cached_key(signature_order);
        for stored in signatures {
            packets.extend(framing::framed(Tag::Signature, &stored.body)?);
        }
    }
    Ok(packets)
}
