//! Guards against packets on which Sequoia panics. `docs/sequoia-faults.md` describes each.

use sequoia_openpgp::packet::Tag;

use super::subpackets;

/// Why Sequoia must not be given this packet to parse, if it must not.
pub fn objection_to(tag: Tag, body: &[u8]) -> Option<&'static str> {
    match (tag, body) {
        // Its fingerprint is a hash with a length of two bytes, and Sequoia panics when that does not fit.
        (Tag::PublicKey | Tag::PublicSubkey | Tag::SecretKey | Tag::SecretSubkey, [4, ..]) if body.len() > 0xffff => {
            Some("the key is too large to have a fingerprint")
        }
        // With 32-bit sizes, a length near 4 GiB wraps around in Sequoia's check of it, and reading on then panics.
        (Tag::Signature, _) if subpackets::at_any_depth(body).is_none() => Some("a subpacket's length is wrong"),
        _ => None,
    }
}

/// Whether Sequoia can compare these signatures. It panics on two long subpackets of which one has its length in two
/// bytes and the other in five.
pub fn are_comparable(bodies: &[Vec<u8>]) -> bool {
    let all = bodies.iter().filter_map(|body| subpackets::at_any_depth(body)).flatten();
    let mut sizes = all
        .filter(|subpacket| subpacket.value.len() + 1 >= LONG_SUBPACKET)
        .map(|long| long.whole.len() - long.value.len());
    sizes.next().is_none_or(|first| sizes.all(|size| size == first))
}

/// From here on, Sequoia itself writes a length in five bytes.
pub const LONG_SUBPACKET: usize = 8384;
