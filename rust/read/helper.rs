//! Drives Sequoia's `Decryptor` or `Verifier` through one message, as its helper.

use std::io::Read;

use sequoia_openpgp::crypto;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{PKESK, SKESK, Tag};
use sequoia_openpgp::parse::stream::{
    DecryptionHelper, DecryptorBuilder, MessageStructure, VerificationHelper, VerifierBuilder,
};
use sequoia_openpgp::parse::{PacketParser, Parse};
use sequoia_openpgp::types::SymmetricAlgorithm;
use sequoia_openpgp::{Cert, KeyHandle, Packet};

use super::checker::SignatureChecker;
use super::detached::{self, Data};
use crate::base::limits::{Limit, fixed};
use crate::base::literal::Literal;
use crate::base::outcome::MessageLayer;
use crate::decryption::faults::{AsMalformed, concealed, damaged, out_of_place};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::input::Expect;
use crate::input::session_key::SessionKey;
use crate::io::framing;
use crate::io::{Buffered, Sink, copy, read_all};
use crate::{Error, Reason, Result};

/// Sequoia's default of 25 MiB would cost several times that in copies. `HoldBack` does the withholding instead.
const BUFFER_SIZE: usize = 64 * 1024;

pub struct Content {
    pub literal: Literal,
    pub layers: Vec<MessageLayer>,
    pub signatures: Vec<Packet>,
    pub session_key: Option<SessionKey>,
}

/// Sequoia's helper for one message. It sees each packet, and leaves signatures to the [`SignatureChecker`].
pub struct MessageHelper<'r, 'c, 'o> {
    checker: &'r mut SignatureChecker<'c>,
    opening: Option<(&'r mut SessionKeyFinder<'o>, &'r SessionKeyPackets)>,
    session_key: Option<SessionKey>,
    awaits_mdc: bool,
    /// Why this helper stopped Sequoia, which wraps errors so that their type is lost.
    fault: Option<Error>,
    literal: Option<Literal>,
    one_pass_count: u64,
    signatures: Vec<Packet>,
    signature_bytes: u64,
    /// How many signatures stand right before the literal packet, as PGP 2 put them. Sequoia hashes nothing for those.
    prefixed: usize,
    /// Sequoia hashes any other packet that follows a one-pass packet as if it were data, but never returns it.
    has_hashed_stray: bool,
}

impl<'r, 'c, 'o> MessageHelper<'r, 'c, 'o> {
    pub fn new(
        checker: &'r mut SignatureChecker<'c>,
        opening: Option<(&'r mut SessionKeyFinder<'o>, &'r SessionKeyPackets)>,
    ) -> Self {
        let (session_key, awaits_mdc, fault, literal, one_pass_count, signatures, signature_bytes, prefixed) =
            Default::default();
        Self {
            checker,
            opening,
            session_key,
            awaits_mdc,
            fault,
            literal,
            one_pass_count,
            signatures,
            signature_bytes,
            prefixed,
            has_hashed_stray: false,
        }
    }

    pub fn run(mut self, packets: Buffered, sink: &mut Sink) -> Result<Content> {
        let held = self.stream(packets, sink).map_err(|error| match self.fault.take() {
            Some(fault) => fault,
            None if self.opening.is_some() => concealed(error),
            None if self.literal.is_none() && self.prefixed > 0 && error.reason == Reason::MalformedMessage => {
                Expect::Message.but_found("signatures without data; verify reads detached ones")
            }
            None => error,
        })?;
        let (Some(mut layers), Some(literal), false) = (self.checker.layers.take(), self.literal, self.awaits_mdc)
        else {
            return Err(Error::cannot_decrypt());
        };
        if let Some(data) = held {
            let prefixed = &self.signatures[self.signatures.len() - self.prefixed..];
            let outcomes = detached::check(prefixed, Data::Bytes(&data), self.checker)?;
            if let Some(MessageLayer::Sign { signatures, .. }) = layers.last_mut() {
                // Sequoia computed no hash for them.
                signatures.splice(..outcomes.len().min(signatures.len()), outcomes);
            }
            sink.write_all(&data)?;
        }
        Ok(Content { literal, layers, signatures: self.signatures, session_key: self.session_key })
    }

    /// Returns the data in place of writing it if signatures before it have yet to be checked.
    fn stream(&mut self, packets: Buffered, sink: &mut Sink) -> Result<Option<Vec<u8>>> {
        let (context, time) = (self.checker.context, self.checker.time());
        let mut drain = |data: &mut dyn Read, hold: bool| match hold {
            true => read_all(&mut AsMalformed(BoundedReads(data)), &context.limits).map(Some),
            false => copy(&mut AsMalformed(BoundedReads(data)), sink).map(|()| None),
        };
        if self.opening.is_some() {
            let builder = DecryptorBuilder::from_buffered_reader(packets)?.buffer_size(BUFFER_SIZE);
            let mut decryptor = builder.with_policy(&context.policy, time, self).map_err(damaged)?;
            let hold = decryptor.helper_ref().prefixed > 0;
            drain(&mut decryptor, hold)
        } else {
            let builder = VerifierBuilder::from_buffered_reader(packets)?.buffer_size(BUFFER_SIZE);
            let mut verifier = builder.with_policy(&context.policy, time, self).map_err(damaged)?;
            let hold = verifier.helper_ref().prefixed > 0;
            drain(&mut verifier, hold)
        }
    }

    /// Whether the encrypted container has ended, and was whole.
    fn is_past_container(&self, parser: &PacketParser) -> bool {
        parser.recursion_depth() == 0 && self.session_key.is_some() && !self.awaits_mdc
    }

    fn stop(&mut self, fault: Error) -> anyhow::Error {
        self.fault.insert(fault).clone().into()
    }

    fn note(&mut self, parser: &PacketParser) -> Result<()> {
        let (packet, depth, limits) = (&parser.packet, parser.recursion_depth(), &self.checker.context.limits);
        let size = match parser.header().length() {
            BodyLength::Full(size) => *size,
            _ => 0,
        };
        let before_data = self.literal.is_none();
        sop_host::platform::pause_now_and_then();
        let is_of_signed_message =
            matches!(packet.tag(), Tag::OnePassSig | Tag::CompressedData | Tag::Literal | Tag::Signature);
        self.has_hashed_stray |= self.one_pass_count > 0 && !is_of_signed_message;
        self.checker.signs_a_container |= self.one_pass_count > 0 && packet.tag() == Tag::CompressedData;
        match packet.tag() {
            // Or else the start or the end of signed data could be cut off, by passing it off as such a packet.
            Tag::Signature if self.has_hashed_stray => return Err(out_of_place(Tag::Reserved)),
            // It would take the one-pass hash before any data had gone into it, and a signature over nothing would do.
            Tag::Signature if before_data && self.one_pass_count > 0 => return Err(out_of_place(Tag::Reserved)),
            tag if framing::is_filler(tag) => {}
            tag if self.is_past_container(parser) => return Err(out_of_place(tag)),
            Tag::SEIP if depth == 0 && self.opening.is_some() => self.awaits_mdc = packet.version() == Some(1),
            #[expect(deprecated)]
            Tag::MDC if depth == 1 && matches!(packet, Packet::MDC(mdc) if mdc.valid()) => self.awaits_mdc = false,
            Tag::CompressedData if before_data && depth >= fixed::DEPTH.into() => {
                return Err(fixed::too_deep(fixed::DEPTH));
            }
            Tag::CompressedData if before_data => self.prefixed = 0,
            Tag::OnePassSig if before_data => {
                (self.one_pass_count, self.prefixed) = (self.one_pass_count + 1, 0);
                limits.check(Limit::Signatures, self.one_pass_count)?;
            }
            Tag::Signature if size > fixed::PACKET_SIZE && self.opening.is_none() => {
                return Err(fixed::too_large(fixed::PACKET_SIZE));
            }
            Tag::Signature => {
                self.signatures.push(packet.clone());
                self.signature_bytes += u64::from(size.min(fixed::PACKET_SIZE));
                self.prefixed += usize::from(before_data);
                limits.check(Limit::Signatures, self.signatures.len() as u64)?;
                limits.check(Limit::Memory, 4 * self.signature_bytes)?;
            }
            Tag::Literal if before_data => {
                let Packet::Literal(literal) = packet else { return Err(out_of_place(Tag::Reserved)) };
                self.literal = Some(Literal::of(literal));
            }
            tag if before_data && tag != Tag::Reserved && !tag.is_critical() => {}
            _ if before_data => return Err(out_of_place(Tag::Reserved)),
            tag if tag.is_critical() => return Err(out_of_place(tag)),
            _ => {}
        }
        Ok(())
    }
}

/// Asked for more than its buffer's size at once, Sequoia's reader takes the data for ended, and buffers all the rest.
struct BoundedReads<R>(R);

impl<R: Read> Read for BoundedReads<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(BUFFER_SIZE);
        self.0.read(&mut buffer[..length])
    }
}

impl VerificationHelper for &mut MessageHelper<'_, '_, '_> {
    fn inspect(&mut self, parser: &PacketParser) -> anyhow::Result<()> {
        let is_unauthenticated = self.opening.is_some() && !self.is_past_container(parser);
        self.note(parser).map_err(|fault| self.stop(if is_unauthenticated { concealed(fault) } else { fault }))
    }

    fn get_certs(&mut self, issuers: &[KeyHandle]) -> anyhow::Result<Vec<Cert>> {
        anyhow::ensure!(!self.awaits_mdc, "the MDC is missing");
        self.checker.get_certs(issuers).map_err(|fault| self.stop(fault.into()))
    }

    fn check(&mut self, structure: MessageStructure) -> anyhow::Result<()> {
        self.checker.check(structure)
    }
}

impl DecryptionHelper for &mut MessageHelper<'_, '_, '_> {
    fn decrypt(
        &mut self,
        _: &[PKESK],
        _: &[SKESK],
        cipher: Option<SymmetricAlgorithm>,
        decrypt: &mut dyn FnMut(Option<SymmetricAlgorithm>, &crypto::SessionKey) -> bool,
    ) -> anyhow::Result<Option<Cert>> {
        let (finder, key_packets) = self.opening.as_mut().ok_or_else(Error::cannot_decrypt)?;
        let opened = finder.open(key_packets, cipher, &mut |cipher, key| decrypt(Some(cipher), key))?;
        self.checker.reader = opened.reader.as_ref().map(Cert::fingerprint);
        self.session_key = Some(opened.session_key);
        Ok(opened.reader)
    }
}
