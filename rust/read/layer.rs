//! One layer of compression or encryption, opened by `PacketParser` so that what it holds can be tidied for the `Verifier`.
//!
//! The contents reach their end only once every container around them has proved whole. The `Verifier` reads to that
//! end before it looks for signers, so no certificate is asked for on the word of data that is not authenticated.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::parse::PacketParser;
use sequoia_openpgp::types::CompressionAlgorithm;
use sop_host::meter;

use crate::base::error::Phrase;
use crate::base::names;
use crate::base::outcome::MessageLayer;
use crate::decryption::finder::{Opened, SessionKeyFinder};
use crate::decryption::opening::{Plaintext, Scheme};
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::framing;
use crate::framing::grammar::{self, Grammar};
use crate::framing::parts::{Parts, skip_ignorable};
use crate::framing::tidy::tidied;
use crate::io::{Buffered, Source, buffered, copy};
use crate::{Error, Reason, Result};

/// A container's packet, with the stream that it stands in. Sequoia's parser does not give back a stream that it has
/// been given, so it gets a clone of this.
#[derive(Clone)]
pub struct Layer<'a>(Arc<Mutex<Stream<'a>>>);

struct Stream<'a> {
    parts: Parts,
    packets: Buffered<'a>,
    overread: Option<Overread>,
}

/// GnuPG's compressed packet states no length, so only its decompressor knows where it ends. Sequoia reads past that,
/// and would silently drop what it has read, be it a second message. This keeps it.
struct Overread {
    recent: VecDeque<u8>,
    /// What the meter will show if the decompressor uses all that it has been given.
    consumed_if_all: u64,
}

impl Overread {
    /// More than Sequoia and its decompressor read ahead.
    const MOST: usize = 256 * 1024;

    fn keep(&mut self, bytes: &[u8]) {
        self.consumed_if_all += bytes.len() as u64;
        self.recent.extend(bytes);
        self.recent.drain(..self.recent.len().saturating_sub(Self::MOST));
    }

    /// Under several layers of compression this may be too little, as the meter counts them all.
    fn unused(mut self) -> VecDeque<u8> {
        /// The packet's first byte and its algorithm.
        const START: u64 = 2;
        let unused = self.consumed_if_all.saturating_sub(START + meter::consumed());
        self.recent.drain(..self.recent.len().saturating_sub(unused as usize));
        self.recent
    }
}

impl Read for Layer<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let stream = &mut *self.lock();
        let length = stream.parts.read(&mut stream.packets, buffer)?;
        stream.overread.iter_mut().for_each(|overread| overread.keep(&buffer[..length]));
        Ok(length)
    }
}

/// The container has held the whole message, so only ignorable packets may follow it.
fn check_rest(packets: &mut Buffered) -> Result<()> {
    let as_message = |error: Error| if error.reason == Reason::MalformedPacket { grammar::malformed() } else { error };
    let next = skip_ignorable(packets).map_err(as_message)?;
    next.map_or(Ok(()), |(header, _)| Grammar::ended().step(header.ctb().tag().into()))
}

impl<'a> Layer<'a> {
    pub fn at_start_of(mut packets: Buffered<'a>) -> Result<Self> {
        let (header, size) = framing::peek_header(&mut packets)?.ok_or_else(grammar::malformed)?;
        let is_endless = *header.length() == BodyLength::Indeterminate
            && header.ctb().tag() == Tag::CompressedData
            && packets.data(2)?.get(1) != Some(&CompressionAlgorithm::Uncompressed.into());
        let overread = is_endless.then(|| Overread { recent: VecDeque::new(), consumed_if_all: meter::consumed() });
        Ok(Self(Arc::new(Mutex::new(Stream { parts: Parts::whole(&header, size), packets, overread }))))
    }

    fn lock(&self) -> MutexGuard<'_, Stream<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn parser(&self) -> Result<PacketParser<'a>> {
        framing::first_packet(framing::parser_for(buffered(self.clone()))?)
    }

    /// Reads to the end of the stream.
    pub fn finish(mut self) -> Result<()> {
        /// Version 0.1.0 let this many bytes of any kind follow such a packet.
        const OVERLOOKED: usize = 14;
        let overread = self.lock().overread.take();
        if let Some(overread) = overread {
            let mut rest = buffered(overread.unused().chain(self));
            let is_short = rest.data(OVERLOOKED + 1)?.len() <= OVERLOOKED;
            return if is_short { copy(&mut rest, &mut io::sink()) } else { check_rest(&mut tidied(rest)) };
        }
        copy(&mut self, &mut io::sink())?;
        let stream = &mut *self.lock();
        match stream.parts.is_cut {
            true => Err(Error::bad_data(Reason::MalformedMessage, Phrase::Other(framing::cut_short()))),
            false => check_rest(&mut stream.packets),
        }
    }

    pub fn decompress(self) -> Result<(MessageLayer, Source<'a>)> {
        let parser = self.parser()?;
        let Packet::CompressedData(packet) = &parser.packet else { return Err(grammar::malformed()) };
        let algorithm = names::compression(packet.algo());
        if !parser.processed() {
            let message = format!("the message is compressed with the algorithm {algorithm}, which is not supported");
            return Err(Error::bad_data(Reason::MalformedMessage, message));
        }
        Ok((MessageLayer::Compress { algorithm }, Box::new(Contents(Some((parser, move |_| self.finish()))))))
    }

    /// The caller calls [`Self::finish`] afterwards: what follows the encryption is no secret, and has errors of its own.
    pub fn decrypt(
        &self,
        finder: &mut SessionKeyFinder,
        key_packets: &SessionKeyPackets,
    ) -> Result<(Opened, MessageLayer, Source<'a>)> {
        let mut parser = self.parser()?;
        let scheme = Scheme::of(&mut parser).ok_or_else(grammar::malformed)?;
        let (opened, plaintext) = scheme.open(parser, finder, key_packets)?;
        let (cipher, aead) = (opened.session_key.cipher, scheme.algorithms().map(|(_, mode)| names::aead(mode)));
        let contents = Contents(Some((plaintext, |plaintext: Plaintext| plaintext.finish().map(drop))));
        Ok((opened, MessageLayer::Encrypt { cipher: names::cipher(cipher), aead }, Box::new(contents)))
    }
}

/// What a layer holds, and the check that must pass before its end is told. It must be read through an `ErrorLatch`, as
/// it tells a failure only once.
struct Contents<R, F>(Option<(R, F)>);

impl<R: Read, F: FnOnce(R) -> Result<()>> Read for Contents<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((reader, _)) = self.0.as_mut().filter(|_| !buffer.is_empty()) else { return Ok(0) };
        let length = reader.read(buffer)?;
        if let Some((reader, check)) = self.0.take_if(|_| length == 0) {
            check(reader)?;
        }
        Ok(length)
    }
}
