//! Walks a packet stream, into compression and encryption, without holding more than one packet.
//!
//! Sequoia's `PacketParser` parses each packet, but tells no offsets, so it is given one packet at a time.

use std::io::{self, Read};

use buffered_reader::BufferedReader;
use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{Header, Tag};
use sequoia_openpgp::parse::PacketParser;

use super::fields::PacketFields;
use super::info::{MapField, PacketInfo, Visitor};
use crate::base::limits::Limit;
use crate::base::names;
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::opening::{Scheme, check_container_start};
use crate::decryption::oracle::conceal;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::framing::grammar::{self, Grammar, Rules, Token};
use crate::framing::parts::{RawPacket, is_short_part};
use crate::framing::tidy::tidied;
use crate::framing::{self, AsMalformed, hazards};
use crate::io::{Buffered, ErrorLatch, buffered, copy, read_all};
use crate::{Context, Error, Reason, Result};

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
struct Sequence {
    count: usize,
    size: u64,
    is_message: bool,
}

/// What is known of a packet before it is read.
struct Start {
    tag: Tag,
    header_size: usize,
    /// With its header.
    stated_size: Option<u64>,
    /// All of it if `is_whole`, and otherwise enough for the fields of any packet that holds data.
    bytes: Vec<u8>,
    is_whole: bool,
    /// Whether its first part is too short for Sequoia.
    is_joined: bool,
}

/// To the grammar, a packet that Sequoia cannot parse is no part of a message, unless it only says who can open one.
fn token_of(packet: &Packet) -> Token {
    match (packet.tag().into(), packet) {
        (Token::Ignorable, _) if !matches!(packet.tag(), Tag::Marker | Tag::Padding) => Token::Other,
        (Token::Signature | Token::OnePass | Token::Literal, Packet::Unknown(_)) => Token::Other,
        (token, _) => token,
    }
}

impl Walk<'_, '_> {
    /// Says whether the packets form a message, if that was asked.
    pub fn run(&mut self, packets: Buffered) -> Result<bool> {
        Ok(self.sequence(packets, &Place::default())?.is_message && self.check_grammar)
    }

    fn sequence(&mut self, mut reader: Buffered, parent: &Place) -> Result<Sequence> {
        let (mut grammar, mut key_packets) = (Grammar::new(Rules::Standard), SessionKeyPackets::default());
        let mut found = Sequence { count: 0, size: 0, is_message: true };
        loop {
            let place = Place { path: [&parent.path[..], &[found.count]].concat(), offset: found.size, ..*parent };
            // An offset inside a container would mean nothing to the caller, and may depend on plaintext.
            let locate = |error: Error| if parent.path.is_empty() { error.at_offset(place.offset) } else { error };
            let Some((size, token)) = self.next(&mut reader, found.count, &place, &mut key_packets).map_err(locate)?
            else {
                return Ok(Sequence { is_message: found.is_message && grammar.finish().is_ok(), ..found });
            };
            (found.count, found.size) = (found.count + 1, found.size + size);
            found.is_message &= grammar.step(token).is_ok();
            if self.check_grammar {
                self.context.limits.check(Limit::Memory, 1024 * found.count as u64).map_err(locate)?;
            }
        }
    }

    /// The next packet's size, and what it is to the grammar. `count` packets have gone before it.
    fn next(
        &mut self,
        reader: &mut Buffered,
        count: usize,
        place: &Place,
        key_packets: &mut SessionKeyPackets,
    ) -> Result<Option<(u64, Token)>> {
        if count > 0 {
            framing::skip_tail(reader)?;
        }
        let Some((header, size)) = framing::peek_header(reader)? else { return Ok(None) };
        let walked = self.packet(reader, &header, size, place, key_packets);
        let is_decrypted = matches!(header.ctb().tag(), Tag::SEIP | Tag::AED) && self.decrypts_at(place);
        walked.map(Some).map_err(|error| if is_decrypted { conceal(error, key_packets) } else { error })
    }

    fn descends_at(&self, place: &Place) -> bool {
        place.path.len() <= self.max_depth.into()
    }

    fn decrypts_at(&self, place: &Place) -> bool {
        self.finder.is_some() && self.descends_at(place)
    }

    fn peek(&self, reader: &mut Buffered, header: &Header, header_size: usize) -> Result<Start> {
        const LONGEST_FIELDS: u64 = 6 + 6 + 255;
        let (tag, length) = (header.ctb().tag(), header.length());
        let stated = if let BodyLength::Full(length) = *length { Some(length) } else { None };
        let is_whole = !framing::is_data(tag) && stated.is_some_and(|length| length <= self.max_packet_size);
        let stated_size = stated.map(|length| header_size as u64 + u64::from(length));
        let wanted = stated_size.filter(|&size| is_whole || size < LONGEST_FIELDS).unwrap_or(LONGEST_FIELDS);
        self.context.limits.check(Limit::Memory, wanted)?;
        let bytes = reader.data(wanted as usize)?.iter().take(wanted as usize).copied().collect();
        Ok(Start {
            tag,
            header_size,
            stated_size,
            bytes,
            is_whole,
            is_joined: framing::is_data(tag) && is_short_part(length),
        })
    }

    fn parse<'p>(&self, packet: Buffered<'p>, start: &Start, place: &Place) -> Result<(PacketParser<'p>, PacketInfo)> {
        let body = start.bytes.get(start.header_size..).filter(|_| start.is_whole);
        let objection = body.and_then(|body| hazards::objection_to(start.tag, body));
        // Sequoia parses nothing of a packet that it takes for too large.
        let most = if objection.is_some() { 0 } else { self.max_packet_size };
        let parser = framing::parser_for(if start.is_joined { tidied(packet) } else { packet })?;
        let parser = framing::first_packet(parser.map(self.map).max_packet_size(most))?;
        let mut info = describe(&parser, start.header_size, start.stated_size, place);
        if let Some(map) = info.map.as_mut().filter(|_| start.is_joined) {
            // Sequoia has seen other lengths than the packet has, and its fields may lie in several parts.
            map.truncate(2);
            map.iter_mut().for_each(|field| field.length = 1);
        }
        if let PacketFields::Signature(fields) = &mut info.fields {
            fields.take_values_from(&start.bytes[start.header_size..]);
        }
        if let Some(why) = objection {
            info.fields = PacketFields::Unknown { error: why.into() };
        }
        Ok((parser, info))
    }

    fn packet(
        &mut self,
        reader: &mut Buffered,
        header: &Header,
        size: usize,
        place: &Place,
        key_packets: &mut SessionKeyPackets,
    ) -> Result<(u64, Token)> {
        if header.ctb().tag() == Tag::SEIP && self.finder.is_some() {
            check_container_start(reader).map_err(|error| conceal(error, key_packets))?;
        }
        let start = self.peek(reader, header, size)?;
        let (mut raw, latch) = (RawPacket::new(reader, header, size), ErrorLatch::default());
        let parsed = self.parse(buffered(latch.over(&mut raw)), &start, place);
        let (mut parser, mut info) = parsed.map_err(|error| latch.check().err().unwrap_or(error))?;
        let (token, scheme) = (token_of(&parser.packet), Scheme::of(&mut parser));
        if let Some(Scheme::Librepgp(parameters)) = &scheme {
            info.fields = PacketFields::of_librepgp(parameters);
        }
        let is_compressed = matches!(parser.packet, Packet::CompressedData(_)) && parser.processed();
        let children = match start.tag {
            Tag::SED if self.decrypts_at(place) => {
                let cause = "the message is encrypted without integrity protection";
                return Err(Error::bad_data(Reason::NoIntegrityProtection, cause));
            }
            Tag::SEIP | Tag::AED if self.decrypts_at(place) => {
                self.decrypt(parser, scheme.as_ref().ok_or_else(grammar::malformed)?, info, &start, place, key_packets)
            }
            _ if is_compressed && self.descends_at(place) => {
                self.visit(info, None, &start.bytes).and_then(|()| self.children(parser, place))
            }
            _ => {
                let body = self.body(parser, &start, is_compressed)?;
                latch.check().and_then(|()| copy(&mut raw, &mut io::sink()))?;
                if scheme.is_some() {
                    *key_packets = SessionKeyPackets::default();
                }
                self.leaf(PacketInfo { length: Some(raw.consumed), ..info }, body, &start, key_packets)?;
                return Ok((raw.consumed, token));
            }
        };
        let children = latch.check().and(children)?;
        copy(&mut raw, &mut io::sink())?;
        if !is_compressed {
            *key_packets = SessionKeyPackets::default();
        }
        self.visitor.close(place.path.len() - 1, raw.consumed).map_err(Error::independent_of_plaintext)?;
        Ok((raw.consumed, if children.is_message { token } else { Token::Other }))
    }

    fn hides(&self, start: &Start) -> bool {
        matches!(start.tag, Tag::SecretKey | Tag::SecretSubkey) && !self.show_secrets
    }

    /// The body of a packet that is not opened, if it is to be given.
    fn body(&self, parser: PacketParser, start: &Start, is_compressed: bool) -> Result<Option<Vec<u8>>> {
        match start.is_whole {
            _ if !self.bodies || self.hides(start) || is_compressed => Ok(None),
            true => Ok(Some(start.bytes[start.header_size..].to_vec())),
            false => read_all(&mut AsMalformed(parser), &self.context.limits).map(Some),
        }
    }

    /// A packet that is not opened, once it has been read to its end.
    fn leaf(
        &mut self,
        mut info: PacketInfo,
        body: Option<Vec<u8>>,
        start: &Start,
        key_packets: &mut SessionKeyPackets,
    ) -> Result<()> {
        if Token::from(start.tag) == Token::SessionKey && start.is_whole {
            // Parsed again with its body, which a version 5 SKESK needs.
            info.fields = PacketFields::of(&framing::parse(&start.bytes)?);
            if self.finder.is_some() {
                key_packets.add(&start.bytes, &self.context.limits)?;
            }
        }
        let shown = if self.hides(start) { &start.bytes[..start.header_size] } else { &start.bytes };
        self.visit(info, body.as_deref(), shown)
    }

    fn visit(&mut self, mut info: PacketInfo, body: Option<&[u8]>, bytes: &[u8]) -> Result<()> {
        info.summary = info.fields.summary();
        info.complete_map();
        self.visitor.packet(info, body, bytes).map_err(Error::independent_of_plaintext)
    }

    fn children(&mut self, content: impl Read + Send + Sync, parent: &Place) -> Result<Sequence> {
        let latch = ErrorLatch::default();
        let found = self.sequence(buffered(latch.over(AsMalformed(content))), parent);
        latch.check().and(found)
    }

    fn decrypt(
        &mut self,
        parser: PacketParser,
        scheme: &Scheme,
        mut info: PacketInfo,
        start: &Start,
        place: &Place,
        key_packets: &SessionKeyPackets,
    ) -> Result<Sequence> {
        const MDC_SIZE: u64 = 22;
        let opened = scheme.open(parser, self.finder.as_mut().ok_or_else(grammar::malformed)?, key_packets);
        if let (Ok((opened, _)), PacketFields::Seipd { cipher, .. }) = (&opened, &mut info.fields) {
            *cipher = Some(names::cipher(opened.session_key.cipher));
        }
        self.visit(info, None, &start.bytes)?;
        let (_, mut plaintext) = opened?;
        let found = self.children(&mut plaintext, &Place { encrypted: true, ..place.clone() })?;
        // AEAD checks no tag at all when there is no chunk.
        if found.count == 0 {
            return Err(grammar::malformed());
        }
        if let Some(mdc) = plaintext.finish()? {
            let place = Place { path: [&place.path[..], &[found.count]].concat(), offset: found.size, encrypted: true };
            self.visit(describe(&mdc, 2, Some(MDC_SIZE), &place), None, &[])?;
        }
        Ok(found)
    }
}

fn describe(parser: &PacketParser, header_length: usize, length: Option<u64>, place: &Place) -> PacketInfo {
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
