//! Walks a packet stream, into compression and encryption, without holding more than one packet.
//!
//! Sequoia's `PacketParser` parses each packet, but tells no offsets, so it is given one packet at a time.

use std::io::{self, Read};

use buffered_reader::BufferedReader;
use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{Header, Tag};
use sequoia_openpgp::parse::PacketParser;
use serde::Serialize;

use super::fields::PacketFields;
use super::skeleton;
use crate::base::limits::Limit;
use crate::base::names;
use crate::decryption::faults::{AsMalformed, check_container_start, check_mdc, concealed};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::librepgp::Container;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::io::parts::{RawPacket, is_short_part};
use crate::io::tidy::tidied;
use crate::io::{Buffered, ErrorLatch, buffered, copy, framing, panics, read_all};
use crate::{Context, Error, Reason, Result};

/// A packet and its place.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct PacketInfo {
    #[serde(flatten)]
    pub fields: PacketFields,
    /// The tag's number in RFC 9580.
    pub tag_number: u8,
    /// 0 at the top level.
    pub depth: usize,
    /// Its index at each level, from the top down.
    pub path: Vec<usize>,
    /// From the start of the packets, once dearmored; or, in a container, from the start of its decoded content.
    pub offset: u64,
    pub header_length: usize,
    /// With the header. `null` for an opened container that does not state it, except in a `PacketPile`.
    #[cfg_attr(test, ts(optional = false))]
    pub length: Option<u64>,
    /// It comes from encrypted data whose integrity is not yet checked: act on it only once the walk has ended.
    pub unauthenticated: bool,
    /// One line that is safe to print.
    pub summary: String,
    /// With `map`: the fields, which cover the packet without gap or overlap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<Vec<MapField>>,
}

/// Where one field lies in its packet.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MapField {
    pub name: String,
    /// From the packet's first byte.
    pub offset: u64,
    pub length: u64,
}

pub trait Visitor {
    /// `bytes` is the start of the packet as it stands, without secrets unless they were asked for.
    fn packet(&mut self, info: PacketInfo, body: Option<&[u8]>, bytes: &[u8]) -> Result<()>;

    /// The open container at `depth` has ended, and was whole.
    fn close(&mut self, _depth: usize, _length: u64) -> Result<()> {
        Ok(())
    }
}

pub struct Walk<'a, 'c> {
    pub context: &'c Context,
    pub finder: Option<SessionKeyFinder<'c>>,
    pub visitor: &'a mut dyn Visitor,
    pub map: bool,
    pub bodies: bool,
    pub show_secrets: bool,
    pub check_grammar: bool,
    pub max_depth: u8,
    pub max_packet_size: u32,
}

/// Where the walk stands.
#[derive(Clone, Default)]
struct Place {
    path: Vec<usize>,
    offset: u64,
    encrypted: bool,
}

/// What was found in a sequence of packets.
#[derive(Default)]
struct Sequence {
    count: usize,
    size: u64,
    skeletons: Vec<Packet>,
}

/// Enough for the fields of any packet that holds data.
const START_SIZE: usize = 6 + 6 + 255;

impl Walk<'_, '_> {
    /// Says whether the packets form a message, if that was asked.
    pub fn run(&mut self, packets: Buffered) -> Result<bool> {
        let top = self.sequence(packets, &Place::default())?;
        Ok(self.check_grammar && skeleton::is_message(top.skeletons))
    }

    fn sequence(&mut self, mut reader: Buffered, parent: &Place) -> Result<Sequence> {
        let (mut found, mut key_packets) = (Sequence::default(), SessionKeyPackets::default());
        loop {
            let place = Place { path: [&parent.path[..], &[found.count]].concat(), offset: found.size, ..*parent };
            let tail = if found.count > 0 { framing::skip_tail(&mut reader) } else { Ok(()) };
            let walked = tail.and_then(|()| framing::peek_header(&mut reader)).and_then(|header| {
                header
                    .map(|(header, size)| self.packet(&mut reader, &header, size, &place, &mut key_packets))
                    .transpose()
            });
            let walked = walked.map_err(|error| if parent.encrypted { error } else { key_packets.address(error) });
            // An offset inside a container would mean nothing to the caller, and may depend on plaintext.
            let locate = |error: Error| if parent.path.is_empty() { error.at_offset(place.offset) } else { error };
            let Some((size, skeleton)) = walked.map_err(locate)? else { return Ok(found) };
            found.count += 1;
            found.size += size;
            if self.check_grammar {
                self.context.limits.check(Limit::Memory, 1024 * found.count as u64).map_err(locate)?;
                found.skeletons.extend(skeleton);
            }
        }
    }

    /// Returns the packet's size and its skeleton.
    fn packet(
        &mut self,
        reader: &mut Buffered,
        header: &Header,
        header_size: usize,
        place: &Place,
        key_packets: &mut SessionKeyPackets,
    ) -> Result<(u64, Option<Packet>)> {
        let tag = header.ctb().tag();
        let stated = match header.length() {
            BodyLength::Full(length) => Some(header_size as u64 + u64::from(*length)),
            _ => None,
        };
        if tag == Tag::SEIP && self.finder.is_some() {
            check_container_start(reader)?;
        }
        let is_data = framing::is_data(tag);
        let whole = stated.filter(|&size| !is_data && size <= header_size as u64 + u64::from(self.max_packet_size));
        let wanted = whole.unwrap_or(stated.unwrap_or(u64::MAX).min(START_SIZE as u64));
        self.context.limits.check(Limit::Memory, wanted)?;
        let start = reader.data(wanted as usize)?;
        let start = start[..start.len().min(wanted as usize)].to_vec();

        let (mut raw, latch) = (RawPacket::new(reader, header, header_size), ErrorLatch::default());
        // Sequoia parses nothing of a packet that it takes for too large.
        let objection = whole.and_then(|_| panics::objection_to(tag, start.get(header_size..)?));
        let most = if objection.is_some() { 0 } else { self.max_packet_size };
        let is_joined = is_data && is_short_part(header.length());
        let packet = buffered(latch.over(&mut raw));
        let parser = framing::parser_for(if is_joined { tidied(packet) } else { packet })?;
        let parser = parser.map(self.map).max_packet_size(most);
        let mut parser = framing::first_packet(parser).map_err(|error| latch.check().err().unwrap_or(error))?;
        let mut info = self.describe(&parser, header_size, stated, place);
        if let Some(map) = info.map.as_mut().filter(|_| is_joined) {
            // Sequoia has seen other lengths than the packet has, and its fields may lie in several parts.
            map.truncate(2);
            map.iter_mut().for_each(|field| field.length = 1);
        }
        if let Some(why) = objection {
            info.fields = PacketFields::Unknown { error: why.into() };
        }
        let container = if tag == Tag::AED { Container::read(&mut parser).ok() } else { None };
        if let Some(container) = &container {
            info.fields = PacketFields::of_librepgp(container);
        }
        let is_secret = matches!(tag, Tag::SecretKey | Tag::SecretSubkey) && !self.show_secrets;
        let shown = if is_secret { &start[..header_size] } else { &start[..] };

        let can_open = matches!(parser.packet, Packet::SEIP(_)) || container.is_some();
        let may_descend = place.path.len() <= self.max_depth.into();
        let is_compressed = matches!(parser.packet, Packet::CompressedData(_)) && parser.processed();
        if may_descend && tag == Tag::SED && self.finder.is_some() {
            return Err(Error::bad_data(
                Reason::NoIntegrityProtection,
                "the message is encrypted without integrity protection",
            ));
        } else if may_descend && matches!(tag, Tag::SEIP | Tag::AED) && self.finder.is_some() && !can_open {
            return Err(Error::cannot_decrypt());
        } else if may_descend && (is_compressed || can_open && self.finder.is_some()) {
            let packet = parser.packet.clone();
            let children = match is_compressed {
                true => self.decompress(parser, info, shown, place),
                false => self.decrypt(parser, container, info, shown, place, key_packets).map_err(concealed),
            };
            let children =
                latch.check().map_err(|error| if is_compressed { error } else { concealed(error) }).and(children)?;
            if !is_compressed {
                *key_packets = SessionKeyPackets::default();
            }
            copy(&mut raw, &mut io::sink())?;
            self.visitor.close(place.path.len() - 1, raw.consumed)?;
            return Ok((raw.consumed, skeleton::of(packet, Some(children))));
        }

        let body = match whole {
            _ if !self.bodies || is_secret || is_compressed => None,
            Some(_) => Some(start[header_size..].to_vec()),
            None => Some(read_all(&mut AsMalformed(&mut parser), &self.context.limits)?),
        };
        let mut packet = parser.packet.clone();
        drop(parser);
        latch.check()?;
        copy(&mut raw, &mut io::sink())?;
        if matches!(tag, Tag::PKESK | Tag::SKESK) && whole.is_some() {
            // Parsed again with its body, which a version 5 SKESK needs.
            packet = framing::parse(&start)?;
            info.fields = PacketFields::of(&packet);
            if self.finder.is_some() {
                key_packets.add(&packet, &start, &self.context.limits)?;
            }
        } else if can_open {
            *key_packets = SessionKeyPackets::default();
        }
        info.length = Some(raw.consumed);
        self.visit(info, body.as_deref(), shown)?;
        Ok((raw.consumed, skeleton::of(packet, None)))
    }

    fn describe(&self, parser: &PacketParser, header_length: usize, length: Option<u64>, place: &Place) -> PacketInfo {
        let field = |field: sequoia_openpgp::parse::map::Field| MapField {
            name: field.name().to_owned(),
            offset: field.offset() as u64,
            length: field.as_bytes().len() as u64,
        };
        PacketInfo {
            fields: PacketFields::of(&parser.packet),
            tag_number: parser.packet.tag().into(),
            depth: place.path.len() - 1,
            path: place.path.clone(),
            offset: place.offset,
            header_length,
            length,
            unauthenticated: place.encrypted,
            summary: String::new(),
            map: parser.map().map(|map| map.iter().map(field).collect()),
        }
    }

    fn visit(&mut self, mut info: PacketInfo, body: Option<&[u8]>, bytes: &[u8]) -> Result<()> {
        info.summary = info.fields.summary();
        if let Some(map) = &mut info.map {
            // Sequoia maps only what it parsed, and where it gave up, its last fields may not follow on.
            let mut end = 0;
            map.retain(|field| {
                field.length > 0 && field.offset == end && {
                    end += field.length;
                    true
                }
            });
            map.extend(info.length.filter(|&length| length > end).map(|length| MapField {
                name: "body".into(),
                offset: end,
                length: length - end,
            }));
        }
        self.visitor.packet(info, body, bytes)
    }

    fn children(&mut self, content: impl Read + Send + Sync, parent: &Place) -> Result<Sequence> {
        let latch = ErrorLatch::default();
        let found = self.sequence(buffered(latch.over(AsMalformed(content))), parent);
        latch.check().and(found)
    }

    fn decompress(
        &mut self,
        parser: PacketParser,
        info: PacketInfo,
        bytes: &[u8],
        place: &Place,
    ) -> Result<Vec<Packet>> {
        self.visit(info, None, bytes)?;
        Ok(self.children(parser, place)?.skeletons)
    }

    fn decrypt(
        &mut self,
        mut parser: PacketParser,
        container: Option<Container>,
        mut info: PacketInfo,
        bytes: &[u8],
        place: &Place,
        key_packets: &SessionKeyPackets,
    ) -> Result<Vec<Packet>> {
        let cipher = match &parser.packet {
            Packet::SEIP(sequoia_openpgp::packet::SEIP::V2(packet)) => Some(packet.symmetric_algo()),
            _ => container.as_ref().map(|container| container.cipher),
        };
        let finder = self.finder.as_mut().ok_or_else(Error::cannot_decrypt)?;
        let opened = finder.open(key_packets, cipher, &mut |cipher, key| match &container {
            Some(container) => container.opens_with(key, &mut parser),
            None => parser.decrypt(cipher, key).is_ok(),
        });
        if let (Ok(opened), PacketFields::Seipd { cipher, .. }) = (&opened, &mut info.fields) {
            *cipher = Some(names::cipher(opened.session_key.cipher));
        }
        self.visit(info, None, bytes)?;
        let key = opened?.session_key.key;

        let inside = Place { encrypted: true, ..place.clone() };
        let found = match &container {
            Some(container) => self.children(container.decrypt(&key, buffered(&mut parser))?, &inside)?,
            None => self.children(&mut parser, &inside)?,
        };
        // AEAD checks no tag at all when there is no chunk.
        if found.count == 0 {
            return Err(Error::cannot_decrypt());
        }
        if cipher.is_none() {
            const MDC_SIZE: u64 = 22;
            let place = Place { path: [&place.path[..], &[found.count]].concat(), offset: found.size, encrypted: true };
            let info = self.describe(&check_mdc(parser)?, 2, Some(MDC_SIZE), &place);
            self.visit(info, None, &[])?;
        }
        Ok(found.skeletons)
    }
}
