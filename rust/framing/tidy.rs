//! Rewrites the framing that GnuPG reads and Sequoia's parser refuses. No packet's body is changed.

use std::io::{self, BufRead, Read};

use sequoia_openpgp::packet::header::{BodyLength, CTB};
use sequoia_openpgp::packet::{Header, Tag};
use sequoia_openpgp::serialize::MarshalInto;

use super::parts::{Parts, is_short_part};
use super::{headers, tags};
use crate::io::{Buffered, buffered};
use crate::{Reason, Result};

const PART_SIZE: usize = 16 * 1024;

/// `packets` without its trust packets and its tail, and with short first parts joined into long ones. It looks into
/// no container. Whatever is damaged or cut stays so, for Sequoia to refuse.
pub fn tidied<'a>(packets: Buffered<'a>) -> Buffered<'a> {
    buffered(Tidied { packets, state: State::Between, ready: io::Cursor::default() })
}

enum State {
    Between,
    Copying(Parts),
    Joining(Parts),
    /// Past a fault, after which there is no telling where packets are.
    Lost,
    Ended,
}

struct Tidied<'a> {
    packets: Buffered<'a>,
    state: State,
    /// Goes out before anything more is read.
    ready: io::Cursor<Vec<u8>>,
}

impl Tidied<'_> {
    fn begin_packet(&mut self) -> Result<State> {
        headers::skip_tail(&mut self.packets)?;
        let Some((header, size)) = headers::peek_header(&mut self.packets)? else { return Ok(State::Ended) };
        let tag = header.ctb().tag();
        if tag == Tag::Trust {
            headers::take_whole(&mut self.packets, &header, size, PART_SIZE as u32)?;
            sop_host::pace::pause_now_and_then();
            return Ok(State::Between);
        }
        if !tags::is_data(tag) || !is_short_part(header.length()) {
            return Ok(State::Copying(Parts::whole(&header, size)));
        }
        self.packets.consume(size);
        self.join(Parts::body(&header), Some(tag))
    }

    /// Makes the next part ready, which is the first if there is a `tag`.
    fn join(&mut self, mut parts: Parts, tag: Option<Tag>) -> Result<State> {
        let (mut body, mut filled) = (vec![0; PART_SIZE], 0);
        while let length @ 1.. = parts.read(&mut self.packets, &mut body[filled..])? {
            filled += length;
        }
        // A cut packet promises a whole part and does not give it, so that it cannot pass for a complete one.
        let is_last = filled < PART_SIZE && !parts.is_cut;
        let length = if is_last { BodyLength::Full(filled as u32) } else { BodyLength::Partial(PART_SIZE as u32) };
        let start = tag.map_or_else(|| length.to_vec(), |tag| Header::new(CTB::new(tag), length).to_vec())?;
        self.ready = io::Cursor::new([&start, &body[..filled]].concat());
        Ok(match parts.is_cut {
            true => State::Ended,
            false if is_last => State::Between,
            false => State::Joining(parts),
        })
    }
}

impl Read for Tidied<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() && !buffer.is_empty() {
            // A failure to read leaves it lost, so that the failure is met again and never taken for the end.
            self.state = match std::mem::replace(&mut self.state, State::Lost) {
                State::Between => match self.begin_packet() {
                    Err(error) if matches!(error.reason, Reason::MalformedPacket | Reason::LimitExceeded) => {
                        // Stands for any bytes that were passed over, and is no packet either.
                        self.ready = io::Cursor::new(vec![0]);
                        State::Lost
                    }
                    next => next?,
                },
                State::Copying(mut parts) => match parts.read(&mut self.packets, buffer)? {
                    0 if parts.is_cut => State::Lost,
                    0 => State::Between,
                    length => {
                        self.state = State::Copying(parts);
                        return Ok(length);
                    }
                },
                State::Joining(parts) => self.join(parts, None)?,
                State::Lost => return self.packets.read(buffer),
                State::Ended => {
                    self.state = State::Ended;
                    return Ok(0);
                }
            };
        }
        self.ready.read(buffer)
    }
}
