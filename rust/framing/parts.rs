//! Follows one packet through a stream, however its length is given.

use std::io::{self, Read};

use buffered_reader::BufferedReader;
use sequoia_openpgp::packet::Header;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::parse::Cookie;

use super::headers::{self, LONGEST_HEADER};
use super::tags::is_ignorable;
use crate::io::copy;

/// RFC 9580 wants a packet's first part at least this long, and Sequoia refuses the packet if it is not.
const SHORTEST_FIRST_PART: u32 = 512;

pub fn is_short_part(length: &BodyLength) -> bool {
    matches!(*length, BodyLength::Partial(length) if length < SHORTEST_FIRST_PART)
}

/// The length at the start of `bytes`, and its size. It is written like that of a header, so a first byte makes it one.
fn later_length(bytes: &[u8]) -> Option<(BodyLength, usize)> {
    let as_header = [&[0xcb], &bytes[..bytes.len().min(LONGEST_HEADER - 1)]].concat();
    headers::header_of(&as_header).ok().map(|(header, size)| (*header.length(), size - 1))
}

/// Whether the packet that `start` begins comes from a writer that makes a part of every write, as two Go libraries do.
/// Its parts are then short, or its last one is empty, and the packets inside it may start with a short part too.
pub fn has_careless_parts(start: &[u8]) -> bool {
    let mut next = headers::header_of(start).ok().map(|(header, size)| (*header.length(), size));
    let mut rest = start;
    while let Some((length @ BodyLength::Partial(bytes), size)) = next {
        if is_short_part(&length) {
            return true;
        }
        rest = rest.get(size + bytes as usize..).unwrap_or_default();
        next = later_length(rest);
    }
    matches!(next, Some((BodyLength::Full(0), _)))
}

/// A place within a packet. It holds no reader, so that its owner can go on with the stream afterwards.
pub struct Parts {
    /// Bytes before the next length, or the end. `None` for a packet that runs to the end of the stream.
    remaining: Option<u64>,
    has_more: bool,
    gives_lengths: bool,
    /// The stream ended within the packet.
    pub is_cut: bool,
}

impl Parts {
    /// Gives the packet as it stands. `header` and `size` are what [`headers::peek_header`] gave.
    pub fn whole(header: &Header, size: usize) -> Self {
        let mut parts = Self { remaining: None, has_more: false, gives_lengths: true, is_cut: false };
        parts.begin(header.length(), size);
        parts
    }

    /// Gives the body alone, of a packet whose header has been consumed.
    pub fn body(header: &Header) -> Self {
        Self { gives_lengths: false, ..Self::whole(header, 0) }
    }

    fn begin(&mut self, length: &BodyLength, size: usize) {
        self.has_more = matches!(length, BodyLength::Partial(_));
        self.remaining = match *length {
            BodyLength::Full(length) | BodyLength::Partial(length) => Some(u64::from(length) + size as u64),
            BodyLength::Indeterminate => None,
        };
    }

    /// Gives 0 at the packet's end, and also where it is cut.
    pub fn read(&mut self, reader: &mut dyn BufferedReader<Cookie>, buffer: &mut [u8]) -> io::Result<usize> {
        if self.remaining == Some(0) && self.has_more {
            match later_length(reader.data(LONGEST_HEADER - 1)?) {
                None => self.is_cut = true,
                Some((length, size)) if self.gives_lengths => self.begin(&length, size),
                Some((length, size)) => {
                    reader.consume(size);
                    self.begin(&length, 0);
                }
            }
        }
        let wanted = self.remaining.map_or(buffer.len(), |remaining| remaining.min(buffer.len() as u64) as usize);
        if wanted == 0 {
            return Ok(0);
        }
        let available = reader.data(1)?;
        let length = available.len().min(wanted);
        buffer[..length].copy_from_slice(&available[..length]);
        reader.consume(length);
        if let Some(remaining) = &mut self.remaining {
            *remaining -= length as u64;
            self.is_cut = length == 0;
        }
        Ok(length)
    }
}

/// The bytes of exactly one packet, as they stand. Fails if they are cut short.
pub struct RawPacket<'a> {
    reader: &'a mut dyn BufferedReader<Cookie>,
    parts: Parts,
    pub consumed: u64,
}

impl<'a> RawPacket<'a> {
    /// `header` and `size` are what [`headers::peek_header`] gave.
    pub fn new(reader: &'a mut dyn BufferedReader<Cookie>, header: &Header, size: usize) -> Self {
        Self { reader, parts: Parts::whole(header, size), consumed: 0 }
    }
}

impl Read for RawPacket<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.parts.read(self.reader, buffer)?;
        self.consumed += length as u64;
        if self.parts.is_cut { Err(headers::cut_short().into()) } else { Ok(length) }
    }
}

/// Passes over the packets that mean nothing. Gives what [`headers::peek_header`] gives for the next one.
pub fn skip_ignorable(packets: &mut dyn BufferedReader<Cookie>) -> crate::Result<Option<(Header, usize)>> {
    loop {
        sop_host::pace::pause_now_and_then();
        let next = headers::peek_header(packets)?;
        let Some((header, size)) = next.as_ref().filter(|(it, _)| is_ignorable(it.ctb().tag())) else {
            return Ok(next);
        };
        copy(&mut RawPacket::new(packets, header, *size), &mut io::sink())?;
    }
}
