//! Where packets begin and end. Sequoia reads each header; this only follows the lengths.

use std::ops::Range;

use buffered_reader::{BufferedReader, Memory};
use sequoia_openpgp::packet::header::{BodyLength, CTB};
use sequoia_openpgp::packet::{Header, Tag};
use sequoia_openpgp::parse::{Cookie, Parse};
use sequoia_openpgp::serialize::MarshalInto;

use crate::base::limits::fixed;
use crate::{Error, Reason, Result};

pub const LONGEST_HEADER: usize = 6;

pub fn cut_short() -> Error {
    Error::bad_data(Reason::MalformedPacket, "the data ends in the middle of a packet; is the file whole?")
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
        sop_host::pace::pause_now_and_then();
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

pub fn header(tag: Tag, length: usize) -> Result<Vec<u8>> {
    let length = u32::try_from(length).map_err(|_| fixed::too_large(u32::MAX))?;
    Ok(Header::new(CTB::new(tag), BodyLength::Full(length)).to_vec()?)
}

pub fn framed(tag: Tag, body: &[u8]) -> Result<Vec<u8>> {
    Ok([&header(tag, body.len())?, body].concat())
}
