//! Opens an encrypted packet with Sequoia's `PacketParser`, where its `Decryptor` cannot be used.
//!
//! Every error from here must go through [`super::oracle::conceal`].

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{SEIP, Tag};
use sequoia_openpgp::parse::{PacketParser, PacketParserResult};
use sequoia_openpgp::types::{AEADAlgorithm, SymmetricAlgorithm};

use super::finder::{Opened, SessionKeyFinder};
use super::librepgp;
use super::session_key_packets::SessionKeyPackets;
use crate::Result;
use crate::framing::parts::Parts;
use crate::framing::{self, grammar};
use crate::io::{Buffered, Source, buffered};

/// More than Sequoia reads ahead as it opens a container, even in parts of one byte.
pub const FIRST_READ: usize = 256 * 1024;

/// Refuses the SEIPD packet that `packets` starts with if it cannot hold a message. Sequoia panics on a version 1
/// packet with no room for its MDC, or cut at one of its first partial lengths, but only under the right key, which
/// would be an oracle.
pub fn check_container_start(packets: &mut Buffered) -> Result<()> {
    // A version, a random prefix and an MDC.
    const SMALLEST_BODY: usize = 1 + 18 + 22;
    let (header, size) = framing::peek_header(packets)?.ok_or_else(grammar::malformed)?;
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
    if is_sound && packets.data_hard(size + SMALLEST_BODY).is_ok() { Ok(()) } else { Err(grammar::malformed()) }
}

/// Sequoia computes the MDC, but leaves it to its caller to look at the result.
pub fn is_good_mdc(parser: &PacketParser) -> bool {
    #[expect(deprecated)]
    let is_valid = matches!(&parser.packet, Packet::MDC(mdc) if mdc.valid());
    is_valid && parser.header().length() == &BodyLength::Full(20)
}

/// How a packet is encrypted, as far as it shows without a key.
pub enum Scheme {
    Mdc,
    Aead(SymmetricAlgorithm, AEADAlgorithm),
    Librepgp(librepgp::Parameters),
}

/// Nothing that it gives is authenticated until [`Plaintext::finish`] has passed.
pub enum Plaintext<'a> {
    BeforeMdc(Box<PacketParser<'a>>),
    /// It reaches its end only past the final tag.
    InChunks(Source<'a>),
}

impl Scheme {
    /// `None` for a packet that we cannot open. This consumes the fields of LibrePGP's, which Sequoia does not know.
    pub fn of(parser: &mut PacketParser) -> Option<Self> {
        match &parser.packet {
            Packet::SEIP(SEIP::V1(_)) => Some(Self::Mdc),
            Packet::SEIP(SEIP::V2(packet)) => Some(Self::Aead(packet.symmetric_algo(), packet.aead())),
            packet if packet.tag() == Tag::AED => librepgp::Parameters::read(parser).map(Self::Librepgp),
            _ => None,
        }
    }

    /// The cipher and the mode, which only the session key tells where there is an MDC.
    pub fn algorithms(&self) -> Option<(SymmetricAlgorithm, AEADAlgorithm)> {
        match self {
            Self::Mdc => None,
            Self::Aead(cipher, mode) => Some((*cipher, *mode)),
            Self::Librepgp(parameters) => Some((parameters.cipher, parameters.mode)),
        }
    }

    pub fn open<'a>(
        &self,
        mut parser: PacketParser<'a>,
        finder: &mut SessionKeyFinder,
        key_packets: &SessionKeyPackets,
    ) -> Result<(Opened, Plaintext<'a>)> {
        let cipher = self.algorithms().map(|(cipher, _)| cipher);
        let opened = finder.open(key_packets, cipher, &mut |cipher, key| match self {
            Self::Librepgp(parameters) => parameters.opens_with(key, &mut parser),
            _ => parser.decrypt(cipher, key).is_ok(),
        })?;
        let plaintext = match self {
            Self::Mdc => Plaintext::BeforeMdc(Box::new(parser)),
            Self::Aead(..) => Plaintext::InChunks(Box::new(parser)),
            Self::Librepgp(it) => Plaintext::InChunks(Box::new(it.decrypt(&opened.session_key.key, buffered(parser))?)),
        };
        Ok((opened, plaintext))
    }
}

impl<'a> Plaintext<'a> {
    /// For one that has been read to its end. Gives the MDC's packet, if there is one.
    pub fn finish(self) -> Result<Option<PacketParser<'a>>> {
        let Self::BeforeMdc(parser) = self else { return Ok(None) };
        match parser.next() {
            Ok((_, PacketParserResult::Some(last))) if is_good_mdc(&last) => Ok(Some(last)),
            _ => Err(grammar::malformed()),
        }
    }
}

impl Read for Plaintext<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::BeforeMdc(parser) => parser.read(buffer),
            Self::InChunks(chunks) => chunks.read(buffer),
        }
    }
}
