//! How faults in a message are reported, and kept from becoming an oracle.

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::parse::{PacketParser, PacketParserResult};
use sop_host::meter;

use crate::base::limits::{Limit, Limits};
use crate::io::framing;
use crate::io::parts::Parts;
use crate::io::{Buffered, Source};
use crate::{Error, Reason, Result};

/// Inside a container that is not yet authenticated, only what does not depend on its plaintext may be told apart.
pub fn concealed(error: Error) -> Error {
    let is_about_content = error.label.is_none() && matches!(error.code, crate::Code::BadData);
    if is_about_content { Error::cannot_decrypt() } else { error }
}

/// One of our errors that Sequoia passed on, or else Sequoia's own complaint about a message.
pub fn damaged(error: anyhow::Error) -> Error {
    Error::within(&error).unwrap_or_else(|| {
        let cause = error.root_cause().to_string();
        // The complaints of Sequoia's grammar name their packets by `Debug`, which the module is built without.
        let is_grammar = error.to_string().contains("OpenPGP message") || cause.contains("OpenPGP message");
        let cause = if is_grammar { "a packet is missing, or out of place" } else { &cause };
        Error::bad_data(Reason::MalformedMessage, format!("the message is damaged: {cause}"))
    })
}

/// A reader of Sequoia's, whose failures are [`damaged`] and not failures of input or output.
pub struct AsMalformed<R>(pub R);

impl<R: Read> Read for AsMalformed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| damaged(error.into()).into())
    }
}

/// Lets a message be checked before a fault that follows it is told. The reader within must be watched.
pub struct EndAtFault<R>(pub R);

impl<R: Read> Read for EndAtFault<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).or(Ok(0))
    }
}

/// Counts what is read against the limit on expansion.
pub struct Metered(Source<'static>);

impl Metered {
    pub fn new(packets: Source<'static>, limits: &Limits) -> Self {
        meter::start(limits.get(Limit::Expansion));
        Self(packets)
    }

    pub fn check(limits: &Limits) -> Result<()> {
        if meter::has_tripped() { Err(limits.exceeded(Limit::Expansion)) } else { Ok(()) }
    }
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| meter::count_read(length))
    }
}

/// More than Sequoia reads ahead as it opens a container, even in parts of one byte.
pub const FIRST_READ: usize = 256 * 1024;

/// Refuses the SEIPD packet that `packets` starts with if it cannot hold a message. Sequoia panics on a version 1
/// packet with no room for its MDC, or cut at one of its first partial lengths, but only under the right key, which
/// would be an oracle.
pub fn check_container_start(packets: &mut Buffered) -> Result<()> {
    // A version, a random prefix and an MDC.
    const SMALLEST_BODY: usize = 1 + 18 + 22;
    let (header, size) = framing::peek_header(packets)?.ok_or_else(Error::cannot_decrypt)?;
    let is_sound = match *header.length() {
        BodyLength::Full(length) => length as usize >= SMALLEST_BODY,
        BodyLength::Partial(_) => packets.data(FIRST_READ).is_ok_and(|start| {
            let (mut parts, mut rest, mut body_size) = (Parts::body(&header), framing::in_memory(&start[size..]), 0);
            let scratch = &mut [0; 4096];
            while let Ok(length @ 1..) = parts.read(&mut rest, scratch) {
                body_size += length;
            }
            body_size >= SMALLEST_BODY && (!parts.is_cut || start.len() >= FIRST_READ)
        }),
        BodyLength::Indeterminate => true,
    };
    if is_sound && packets.data_hard(size + SMALLEST_BODY).is_ok() { Ok(()) } else { Err(Error::cannot_decrypt()) }
}

/// The MDC of a version 1 container that has been read to its end, if it is good. `PacketParser` computes it, but
/// leaves it to its caller to look at the result.
pub fn check_mdc(container: PacketParser<'_>) -> Result<PacketParser<'_>> {
    let Ok((_, PacketParserResult::Some(last))) = container.next() else { return Err(Error::cannot_decrypt()) };
    #[expect(deprecated)]
    let is_valid = matches!(&last.packet, Packet::MDC(mdc) if mdc.valid());
    if is_valid && last.header().length() == &BodyLength::Full(20) { Ok(last) } else { Err(Error::cannot_decrypt()) }
}
