//! Where packets begin and end. Sequoia reads each header; this only follows the lengths.

use std::ops::Range;

use buffered_reader::{BufferedReader, Memory};
use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::{BodyLength, CTB};
use sequoia_openpgp::packet::signature::subpacket::SubpacketArea;
use sequoia_openpgp::packet::{Header, Tag, Unknown};
use sequoia_openpgp::parse::{Cookie, Dearmor, PacketParser, PacketParserBuilder, PacketParserResult, Parse};
use sequoia_openpgp::serialize::MarshalInto;

use super::{Buffered, panics};
use crate::base::limits::fixed;
use crate::{Error, Reason, Result};

pub const LONGEST_HEADER: usize = 6;

pub fn cut_short() -> Error {
    Error::bad_data(Reason::MalformedPacket, "the data ends in the middle of a packet; is the file whole?")
}

pub fn malformed(error: anyhow::Error) -> Error {
    Error::within(&error)
        .unwrap_or_else(|| Error::bad_data(Reason::MalformedPacket, format!("a packet is damaged: {error}")))
}

/// Marker and padding packets mean nothing, wherever they stand, and trust packets only to the program that wrote them.
pub fn is_filler(tag: Tag) -> bool {
    matches!(tag, Tag::Marker | Tag::Padding | Tag::Trust)
}

/// Nor do unknown packets that are not critical, to us. Unlike filler, they are kept in a certificate.
pub fn is_ignorable(tag: Tag) -> bool {
    is_filler(tag) || !tag.is_critical()
}

/// Whether such a packet may come in parts, or run to the end of the input.
pub fn is_data(tag: Tag) -> bool {
    matches!(tag, Tag::Literal | Tag::CompressedData | Tag::SEIP | Tag::SED | Tag::AED)
}

/// What may follow the last packet: a line end from an editor, or the zeros that fill a record. Neither starts a packet.
pub fn is_tail(byte: &u8) -> bool {
    *byte == 0 || byte.is_ascii_whitespace()
}

/// Passes over the tail, if that is what follows the packet just read. It must be the last thing in `reader`.
pub fn skip_tail(reader: &mut dyn BufferedReader<Cookie>) -> Result<()> {
    if !reader.data(1)?.first().is_some_and(is_tail) {
        return Ok(());
    }
    loop {
        match reader.data(1)? {
            [] => return Ok(()),
            bytes if bytes.iter().all(is_tail) => {
                let length = bytes.len();
                reader.consume(length);
            }
            _ => return Err(no_packet()),
        }
    }
}

fn no_packet() -> Error {
    Error::bad_data(Reason::MalformedPacket, "the packets are followed by bytes that are no packet")
}

/// What a stream that starts with `tag` is, in an error message.
pub fn describe(tag: Tag) -> &'static str {
    match tag {
        Tag::SecretKey | Tag::SecretSubkey => "a secret key",
        Tag::PublicKey | Tag::PublicSubkey => "a certificate",
        Tag::Signature => "a signature",
        Tag::PKESK | Tag::SKESK | Tag::SEIP | Tag::SED | Tag::AED => "an encrypted message",
        Tag::OnePassSig => "an inline-signed message",
        Tag::CompressedData | Tag::Literal => "a message",
        _ => "a stray packet",
    }
}

/// The header at the start of `bytes`, and its size.
pub fn header_of(bytes: &[u8]) -> Result<(Header, usize)> {
    if bytes.first().is_some_and(|byte| byte & 0x80 == 0) {
        return Err(no_packet());
    }
    let mut reader = Memory::with_cookie(bytes, Cookie::default());
    let header = Header::from_buffered_reader(&mut reader).map_err(|_| cut_short())?;
    Ok((header, reader.total_out()))
}

/// The next packet's header and its size, without consuming it. `None` at the end.
pub fn peek_header(reader: &mut dyn BufferedReader<Cookie>) -> Result<Option<(Header, usize)>> {
    let start = reader.data(LONGEST_HEADER)?;
    if start.is_empty() { Ok(None) } else { header_of(start).map(Some) }
}

/// Consumes the next packet, whose length must be stated, and returns it with its header.
pub fn take_whole(reader: &mut dyn BufferedReader<Cookie>, header: &Header, size: usize, most: u32) -> Result<Vec<u8>> {
    let &BodyLength::Full(length) = header.length() else { return Err(not_data()) };
    if length > most {
        return Err(fixed::too_large(most));
    }
    let total = size.saturating_add(length as usize);
    let packet = reader.data(total)?.get(..total).ok_or_else(cut_short)?.to_vec();
    reader.consume(total);
    Ok(packet)
}

fn not_data() -> Error {
    Error::bad_data(Reason::MalformedPacket, "a packet that is not data has no definite length")
}

/// One packet of a sequence in memory.
#[derive(Clone)]
pub struct Frame {
    pub tag: Tag,
    pub whole: Range<usize>,
    pub body: Range<usize>,
}

/// Splits packets that have definite lengths, as those of keys and signatures do. `admit` sees each tag first.
pub fn frames(bytes: &[u8], admit: impl Fn(Tag) -> Result<()>) -> Result<Vec<Frame>> {
    let mut frames = Vec::new();
    let mut start = 0;
    while !bytes[start..].iter().all(is_tail) {
        let (header, size) = header_of(&bytes[start..])?;
        let tag = header.ctb().tag();
        admit(tag)?;
        let &BodyLength::Full(length) = header.length() else { return Err(not_data()) };
        let end =
            (start + size).checked_add(length as usize).filter(|&end| end <= bytes.len()).ok_or_else(cut_short)?;
        frames.push(Frame { tag, whole: start..end, body: start + size..end });
        start = end;
    }
    Ok(frames)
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
    if let Some(why) = panics::objection_to(header.ctb().tag(), &bytes[size..]) {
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

pub fn header(tag: Tag, length: usize) -> Result<Vec<u8>> {
    let length = u32::try_from(length).map_err(|_| fixed::too_large(u32::MAX))?;
    Ok(Header::new(CTB::new(tag), BodyLength::Full(length)).to_vec()?)
}

pub fn framed(tag: Tag, body: &[u8]) -> Result<Vec<u8>> {
    Ok([&header(tag, body.len())?, body].concat())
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
