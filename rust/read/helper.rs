//! Drives Sequoia's `Decryptor` or `Verifier` through one message, as its helper.

use std::io::Read;

use sequoia_openpgp::crypto;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{PKESK, SKESK, Tag};
use sequoia_openpgp::parse::buffered_reader::BufferedReader;
use sequoia_openpgp::parse::stream::{
    DecryptionHelper, DecryptorBuilder, MessageStructure, VerificationHelper, VerifierBuilder,
};
use sequoia_openpgp::parse::{PacketParser, Parse};
use sequoia_openpgp::types::{SignatureType, SymmetricAlgorithm};
use sequoia_openpgp::{Cert, KeyHandle, Packet};

use super::checker::SignatureChecker;
use super::hashing::Hashing;
use super::validation;
use crate::base::limits::{Limit, fixed};
use crate::base::literal::Literal;
use crate::base::outcome::{MessageLayer, outcomes_mut};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::opening::is_good_mdc;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::framing::grammar::{self, Grammar, Token};
use crate::framing::{self, AsMalformed, damaged};
use crate::input::Expect;
use crate::input::session_key::SessionKey;
use crate::io::{Buffered, HoldBack, LoneCr, buffered, copy};
use crate::{Error, Reason, Result};

/// Sequoia's default of 25 MiB would cost several times that in copies. We do the withholding instead.
const BUFFER_SIZE: usize = 64 * 1024;
const MARKER_PACKET: &[u8] = b"\xca\x03PGP";

/// What Sequoia made of a whole message.
pub struct Content {
    pub literal: Literal,
    /// With Sequoia's verdicts, which stand only once `recheck` has seen them.
    pub layers: Vec<MessageLayer>,
    pub one_pass: Vec<Packet>,
    /// In the message's order, so those before the data come first.
    pub signatures: Vec<Packet>,
    pub session_key: Option<SessionKey>,
}

/// Shows each packet to the grammar, keeps those of signatures, and leaves checking them to the [`SignatureChecker`].
pub struct MessageHelper<'r, 'c, 'o> {
    grammar: &'r mut Grammar,
    checker: &'r mut SignatureChecker<'c>,
    decryption: Option<(&'r mut SessionKeyFinder<'o>, &'r SessionKeyPackets)>,
    seen: Seen,
}

/// Sequoia makes no hash for a one-pass packet that it cannot read, so that one's signature may use up an earlier one's.
pub fn may_lose_a_hash(one_pass: &[Packet]) -> bool {
    one_pass.windows(2).any(|pair| matches!(pair, [Packet::OnePassSig(_), Packet::Unknown(_)]))
}

#[derive(Default)]
struct Seen {
    session_key: Option<SessionKey>,
    /// Sequoia looks at the MDC only if it meets one where it expects it.
    awaits_mdc: bool,
    /// Why this helper stopped Sequoia, which wraps errors so that their type is lost.
    fault: Option<Error>,
    literal: Option<Literal>,
    one_pass: Vec<Packet>,
    signatures: Vec<Packet>,
    signature_bytes: u64,
}

impl<'r, 'c, 'o> MessageHelper<'r, 'c, 'o> {
    pub fn new(
        grammar: &'r mut Grammar,
        checker: &'r mut SignatureChecker<'c>,
        decryption: Option<(&'r mut SessionKeyFinder<'o>, &'r SessionKeyPackets)>,
    ) -> Self {
        Self { grammar, checker, decryption, seen: Seen::default() }
    }

    /// Writes the data to `output`, and has that keep all of it if `recheck` will need it.
    pub fn run(mut self, packets: Buffered, output: &mut HoldBack) -> Result<Content> {
        let streamed = self.stream(packets, output).and_then(|streamed| self.grammar.finish().map(|()| streamed));
        let has_lone_cr = streamed.map_err(|error| self.explain(error))?;
        let Seen { literal, one_pass, signatures, session_key, awaits_mdc, .. } = self.seen;
        let (Some(mut layers), Some(literal), false) = (self.checker.layers.take(), literal, awaits_mdc) else {
            return Err(grammar::malformed());
        };
        outcomes_mut(&mut layers).filter(|_| has_lone_cr).for_each(validation::note_lone_cr);
        Ok(Content { literal, layers, one_pass, signatures, session_key })
    }

    fn explain(&mut self, error: Error) -> Error {
        let has_only_signatures = self.seen.literal.is_none() && self.grammar.prefixed > 0;
        match self.seen.fault.take() {
            Some(fault) => fault,
            None if has_only_signatures && error.reason == Reason::MalformedMessage => {
                Expect::Message.but_found("signatures without data; verify reads detached ones")
            }
            None => error,
        }
    }

    /// Says whether the data has a lone CR that a text signature covers.
    fn stream(&mut self, mut packets: Buffered, output: &mut HoldBack) -> Result<bool> {
        // Sequoia would look for armor in anything that does not start strictly like a packet.
        if !matches!(framing::peek_header(&mut packets), Ok(Some((header, _))) if header.valid(false).is_ok()) {
            packets = buffered(MARKER_PACKET.chain(packets));
        }
        let (context, time) = (self.checker.context, self.checker.time());
        let drain = |(signs_text, hashing): (bool, Hashing), data: &mut dyn Read, output: &mut HoldBack| {
            let data = &mut LoneCr::looked_for(signs_text, hashing.over(AsMalformed(BoundedReads(data))));
            copy(data, output).map(|()| data.is_found())
        };
        if self.decryption.is_some() {
            let builder = DecryptorBuilder::from_buffered_reader(packets)?.buffer_size(BUFFER_SIZE);
            let mut decryptor = builder.with_policy(&context.policy, time, self).map_err(damaged)?;
            drain(decryptor.helper_ref().prepare(output), &mut decryptor, output)
        } else {
            let builder = VerifierBuilder::from_buffered_reader(packets)?.buffer_size(BUFFER_SIZE);
            let mut verifier = builder.with_policy(&context.policy, time, self).map_err(damaged)?;
            drain(verifier.helper_ref().prepare(output), &mut verifier, output)
        }
    }

    /// Acts on what the packets before the data say of the signatures to come. Tells whether one is over text, and
    /// what hashing they need.
    fn prepare(&self, output: &mut HoldBack) -> (bool, Hashing) {
        let one_pass = &self.seen.one_pass;
        if self.grammar.prefixed > 0 || may_lose_a_hash(one_pass) {
            output.keep_all();
        }
        let is_text = |packet: &Packet| matches!(packet, Packet::OnePassSig(one) if one.typ() == SignatureType::Text);
        (one_pass.iter().any(is_text), Hashing::of_one_pass(one_pass, &self.checker.context.limits))
    }

    fn stop(&mut self, fault: Error) -> anyhow::Error {
        self.seen.fault.insert(fault).clone().into()
    }

    /// Steps the grammar. A container ends with its MDC or, if it has none, when a packet outside it is reached.
    fn follow(&mut self, parser: &PacketParser) -> Result<()> {
        let (packet, depth) = (&parser.packet, parser.recursion_depth());
        let is_inside = self.seen.session_key.is_some() && !self.grammar.is_past_encryption();
        if self.seen.awaits_mdc && depth == 1 && is_good_mdc(parser) {
            self.seen.awaits_mdc = false;
            return self.grammar.step(Token::EndOfEncrypted);
        }
        if is_inside && depth == 0 && !self.seen.awaits_mdc {
            self.grammar.step(Token::EndOfEncrypted)?;
        }
        self.grammar.step(packet.tag().into())
    }

    /// Keeps what is needed of a packet that the grammar has allowed, within the limits.
    fn keep(&mut self, parser: &PacketParser) -> Result<()> {
        let (packet, limits, seen) = (&parser.packet, &self.checker.context.limits, &mut self.seen);
        match (packet.tag(), packet) {
            (Tag::SEIP, _) => seen.awaits_mdc = packet.version() == Some(1),
            (Tag::CompressedData, _) if parser.recursion_depth() >= fixed::DEPTH.into() => {
                return Err(fixed::too_deep(fixed::DEPTH));
            }
            (Tag::OnePassSig, _) => {
                seen.one_pass.push(packet.clone());
                limits.check(Limit::Signatures, seen.one_pass.len() as u64)?;
            }
            (Tag::Signature, _) => {
                let size = if let BodyLength::Full(size) = parser.header().length() { *size } else { 0 };
                // Inside encryption, a length may come from a wrong key, and this error would show that.
                if size > fixed::PACKET_SIZE && !self.grammar.is_encrypted {
                    return Err(fixed::too_large(fixed::PACKET_SIZE));
                }
                self.checker.validator.parties.has_version_5 |=
                    matches!(packet, Packet::Unknown(_)) && parser.buffer().first() == Some(&5);
                seen.signatures.push(packet.clone());
                seen.signature_bytes += u64::from(size.min(fixed::PACKET_SIZE));
                limits.check(Limit::Signatures, seen.signatures.len() as u64)?;
                limits.check(Limit::Memory, 4 * seen.signature_bytes)?;
            }
            (Tag::Literal, Packet::Literal(literal)) => {
                // Sequoia fills its buffer, and may finish a short message, before we see any data.
                let size =
                    if let BodyLength::Full(size) = parser.header().length() { *size } else { 2 * BUFFER_SIZE as u32 };
                Hashing::of_one_pass(&seen.one_pass, limits).check(size.into())?;
                seen.literal = Some(Literal::of(literal));
            }
            (Tag::Literal, _) => return Err(grammar::malformed()),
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
        sop_host::pace::pause_now_and_then();
        let Err(fault) = self.follow(parser).and_then(|()| self.keep(parser)) else { return Ok(()) };
        let is_outside = self.grammar.is_past_encryption() && parser.recursion_depth() == 0;
        Err(self.stop(if is_outside { fault.independent_of_plaintext() } else { fault }))
    }

    fn get_certs(&mut self, issuers: &[KeyHandle]) -> anyhow::Result<Vec<Cert>> {
        anyhow::ensure!(!self.seen.awaits_mdc, "the MDC is missing");
        self.checker.look_up(&self.seen.signatures).map_err(|fault| self.stop(fault))?;
        self.checker.get_certs(issuers)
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
        let (finder, key_packets) = self.decryption.as_mut().ok_or_else(grammar::malformed)?;
        let opened = finder.open(key_packets, cipher, &mut |cipher, key| decrypt(Some(cipher), key))?;
        self.checker.validator.parties.reader = opened.reader.as_ref().map(Cert::fingerprint);
        self.seen.session_key = Some(opened.session_key);
        Ok(opened.reader)
    }
}
