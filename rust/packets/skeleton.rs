//! Asks Sequoia whether a tree of packets is a message.

use sequoia_openpgp::crypto::S2K;
use sequoia_openpgp::packet::{Body, CompressedData, Tag};
use sequoia_openpgp::types::CompressionAlgorithm;
use sequoia_openpgp::{Message, Packet, packet};

/// A stand-in for `packet` with no content but `children`, which is `None` for a container that was not opened.
/// `None` if the packet has no bearing on the grammar.
pub fn of(packet: Packet, children: Option<Vec<Packet>>) -> Option<Packet> {
    let body = children.map_or(Body::Unprocessed(vec![0]), Body::Structured);
    match packet.tag() {
        Tag::Marker | Tag::Padding => None,
        Tag::CompressedData => {
            let mut container = CompressedData::new(CompressionAlgorithm::Uncompressed);
            container.set_body(body);
            Some(container.into())
        }
        // The walk has checked any MDC, so all three encrypted containers can take the shape that has none.
        Tag::SEIP | Tag::AED => {
            let mut container = packet::seip::SEIP2::new(Default::default(), Default::default(), 4096, [0; 32]).ok()?;
            container.set_body(body);
            Some(container.into())
        }
        // Who can open the message is not the grammar's concern, and Sequoia refuses versions that it does not know.
        Tag::PKESK | Tag::SKESK => {
            let stand_in = packet::skesk::SKESK4::new(Default::default(), S2K::iterated_defaults().ok()?, None);
            Some(stand_in.ok()?.into())
        }
        _ => Some(packet),
    }
}

pub fn is_message(packets: Vec<Packet>) -> bool {
    Message::try_from(packets).is_ok()
}
