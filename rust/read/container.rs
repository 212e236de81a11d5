//! Opens a container with Sequoia's `PacketParser`, so that what it holds can be tidied before the `Verifier` sees it.
//!
//! The contents reach their end only once every container around them has proved whole. The `Verifier` reads to that
//! end before it looks for signers, so no certificate is asked for on the word of data that is not authenticated.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::{SEIP, Tag};
use sequoia_openpgp::parse::PacketParser;

use super::grammar::{self, Grammar};
use crate::base::names;
use crate::base::outcome::MessageLayer;
use crate::decryption::faults::{check_mdc, concealed};
use crate::decryption::finder::{Opened, SessionKeyFinder};
use crate::decryption::librepgp;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::io::parts::{Parts, RawPacket};
use crate::io::{Buffered, Source, buffered, copy, framing};
use crate::{Error, Reason, Result};

/// A container's packet, with the stream that it stands in. Sequoia's parser does not give back a stream that it has
/// been given, so it gets a clone of this.
#[derive(Clone)]
pub struct Container<'a>(Arc<Mutex<(Parts, Buffered<'a>)>>);

impl Read for Container<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (parts, packets) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        parts.read(packets, buffer)
    }
}

impl<'a> Container<'a> {
    pub fn at_start_of(mut packets: Buffered<'a>) -> Result<Self> {
        let (header, size) = framing::peek_header(&mut packets)?.ok_or_else(grammar::malformed)?;
        Ok(Self(Arc::new(Mutex::new((Parts::whole(&header, size), packets)))))
    }

    fn parser(&self) -> Result<PacketParser<'a>> {
        framing::first_packet(framing::parser_for(buffered(self.clone()))?)
    }

    /// Reads to the end of the stream. The container has held the whole message, so only ignorable packets may follow.
    pub fn finish(mut self) -> Result<()> {
        copy(&mut self, &mut io::sink())?;
        let (parts, packets) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let as_message =
            |error: Error| if error.reason == Reason::MalformedPacket { grammar::malformed() } else { error };
        while let Some((header, size)) = framing::peek_header(packets).map_err(as_message)? {
            Grammar::ended().step(header.ctb().tag().into())?;
            copy(&mut RawPacket::new(packets, &header, size), &mut io::sink()).map_err(as_message)?;
            sop_host::platform::pause_now_and_then();
        }
        if parts.is_cut {
            Err(Error::bad_data(Reason::MalformedMessage, &framing::cut_short().message))
        } else {
            Ok(())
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
        let mut parser = self.parser().map_err(concealed)?;
        let (opened, aead, plaintext): (_, _, Source) = match parser.packet.clone() {
            Packet::SEIP(SEIP::V1(_)) => {
                let opened = finder.open(key_packets, None, &mut |cipher, key| parser.decrypt(cipher, key).is_ok())?;
                (opened, None, Box::new(Contents(Some((parser, |parser| check_mdc(parser).map(drop))))))
            }
            Packet::SEIP(SEIP::V2(packet)) => {
                let fits = &mut |cipher, key: &_| parser.decrypt(cipher, key).is_ok();
                (finder.open(key_packets, Some(packet.symmetric_algo()), fits)?, Some(packet.aead()), Box::new(parser))
            }
            packet if packet.tag() == Tag::AED => {
                let fields = librepgp::Container::read(&mut parser).map_err(|_| Error::cannot_decrypt())?;
                let fits = &mut |_, key: &_| fields.opens_with(key, &mut parser);
                let opened = finder.open(key_packets, Some(fields.cipher), fits)?;
                let plaintext = fields.decrypt(&opened.session_key.key, buffered(parser));
                (opened, Some(fields.mode), Box::new(plaintext.map_err(|_| Error::cannot_decrypt())?))
            }
            _ => return Err(Error::cannot_decrypt()),
        };
        let cipher = names::cipher(opened.session_key.cipher);
        Ok((opened, MessageLayer::Encrypt { cipher, aead: aead.map(names::aead) }, plaintext))
    }
}

/// What a parser's packet holds, and the check that must pass before its end is told. It must be read through an
/// `ErrorLatch`, as it tells a failure only once.
struct Contents<'a, F: FnOnce(PacketParser<'a>) -> Result<()>>(Option<(PacketParser<'a>, F)>);

impl<'a, F: FnOnce(PacketParser<'a>) -> Result<()>> Read for Contents<'a, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((parser, _)) = self.0.as_mut().filter(|_| !buffer.is_empty()) else { return Ok(0) };
        let length = parser.read(buffer)?;
        if let Some((parser, check)) = self.0.take_if(|_| length == 0) {
            check(parser)?;
        }
        Ok(length)
    }
}
