//! Has Sequoia parse or write one packet at a time.

use buffered_reader::Memory;
use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::signature::subpacket::SubpacketArea;
use sequoia_openpgp::packet::{Tag, Unknown};
use sequoia_openpgp::parse::{Cookie, Dearmor, PacketParser, PacketParserBuilder, PacketParserResult, Parse};
use sequoia_openpgp::serialize::MarshalInto;

use super::hazards;
use super::headers::{cut_short, framed, header_of};
use crate::io::Buffered;
use crate::{Error, Reason, Result};

pub fn malformed(error: anyhow::Error) -> Error {
    Error::within(&error)
        .unwrap_or_else(|| Error::bad_data(Reason::MalformedPacket, format!("a packet is damaged: {error}")))
}

/// A parser that will not look for armor again: the input stage has done that once.
pub fn parser_for(reader: Buffered<'_>) -> Result<PacketParserBuilder<'_>> {
    Ok(PacketParserBuilder::from_buffered_reader(reader)?.dearmor(Dearmor::Disabled).automatic_hashing(false))
}

pub fn first_packet(parser: PacketParserBuilder<'_>) -> Result<PacketParser<'_>> {
    match parser.build().map_err(malformed)? {
        PacketParserResult::Some(parser) => Ok(parser),
        PacketParserResult::EOF(_) => Err(cut_short()),
    }
}

pub fn in_memory(bytes: &[u8]) -> Buffered<'_> {
    Box::new(Memory::with_cookie(bytes, Cookie::default()))
}

/// Parses one packet. One that Sequoia cannot make sense of, or must not be given, comes back as `Packet::Unknown`.
pub fn parse(bytes: &[u8]) -> Result<Packet> {
    let (header, size) = header_of(bytes)?;
    if let Some(why) = hazards::objection_to(header.ctb().tag(), &bytes[size..]) {
        return Ok(unknown(header.ctb().tag(), &bytes[size..], why));
    }
    let parser = first_packet(parser_for(in_memory(bytes))?.buffer_unread_content())?;
    Ok(parser.next().map_err(malformed)?.0)
}

pub fn parse_body(tag: Tag, body: &[u8]) -> Result<Packet> {
    parse(&framed(tag, body)?)
}

pub fn unknown(tag: Tag, body: &[u8], why: &'static str) -> Packet {
    let mut packet = Unknown::new(tag, anyhow::anyhow!(why));
    packet.set_body(body.to_vec());
    packet.into()
}

/// A signature's packet, or `None` if it cannot be written. Sequoia reads an issuer's or a recipient's fingerprint
/// of an unknown version, but refuses to write one. Anyone can add one to the unhashed area, so there it is dropped.
pub fn writable(packet: &Packet) -> Option<Vec<u8>> {
    let mut packet = packet.clone();
    if let Packet::Signature(signature) = &mut packet {
        let kept = signature.unhashed_area().iter().filter(|subpacket| subpacket.to_vec().is_ok()).cloned().collect();
        *signature.unhashed_area_mut() = SubpacketArea::new(kept).ok()?;
    }
    packet.to_vec().ok()
}
