//! Reads an encrypted or inline-signed message from end to end.

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::parse::PacketParserResult;

use super::checker::SignatureChecker;
use super::detached::{self, Data};
use super::grammar::{self, Grammar, Token};
use super::helper::{Content, MessageHelper};
use super::recheck::recheck;
use super::withheld::Withheld;
use crate::base::literal::Literal;
use crate::base::names;
use crate::base::outcome::{self, MessageLayer, MessageReport};
use crate::decryption::faults::{EndAtFault, Metered, check_container_start, concealed};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::librepgp::Container;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::input::session_key::SessionKey;
use crate::input::{self, Cleartext, Decoded, Expect};
use crate::io::framing::{self, RawPacket};
use crate::io::{Buffered, ErrorLatch, Input, Sink, buffered, copy, panics};
use crate::{Code, Error, Reason, Result};

/// When the data goes to the sink.
#[derive(Clone, Copy, PartialEq)]
pub enum Release {
    /// Before it has been checked, so the sink must withhold as much as its caller wants withheld.
    AsRead,
    /// Only when the whole message has been read and a signature is good. Otherwise reading fails.
    OnceVerified,
}

pub struct Message {
    pub report: MessageReport,
    pub signatures: Vec<Packet>,
    pub session_key: Option<SessionKey>,
}

/// With a finder the message must be encrypted, and without one it must not be.
pub fn read(
    input: Input,
    finder: Option<&mut SessionKeyFinder>,
    checker: &mut SignatureChecker,
    release: Release,
    sink: &mut Sink,
) -> Result<Message> {
    let (label, must_verify) = (input.label.clone(), release == Release::OnceVerified);
    let mut reader = MessageReader { grammar: Grammar::default(), key_packets: SessionKeyPackets::default(), checker };
    let damage = if finder.is_some() { Error::cannot_decrypt() } else { grammar::malformed() }.labelled(&label);
    let content = panics::if_trapped(&damage, || reader.read(input, finder, (!must_verify).then_some(&mut *sink)));
    let checked = content.and_then(|mut content| {
        recheck(&mut content, &reader.grammar, must_verify, reader.checker)?;
        let verifications = match must_verify.then(|| outcome::require_one(&content.layers)) {
            Some(Err(_)) if reader.grammar.has_packet_inside_signature => Err(grammar::malformed()),
            Some(required) => required,
            None => Ok(outcome::verifications(&content.layers)),
        };
        Ok((verifications?, content))
    });
    let (verifications, content) = checked.map_err(|error| error.labelled(&label))?;
    let Content { literal, layers, signatures, session_key, withheld, .. } = content;
    withheld.map_or(Ok(()), |data| data.release(sink))?;
    Ok(Message { report: MessageReport { verifications, literal, layers }, signatures, session_key })
}

fn not_encrypted() -> Error {
    Error::bad_data(Reason::NotEncrypted, "the message is not encrypted; if it is signed, inline-verify reads it")
}

struct MessageReader<'r, 'c> {
    grammar: Grammar,
    key_packets: SessionKeyPackets,
    checker: &'r mut SignatureChecker<'c>,
}

impl MessageReader<'_, '_> {
    fn read(
        &mut self,
        input: Input,
        finder: Option<&mut SessionKeyFinder>,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let limits = &self.checker.context.limits;
        let packets = match input::decode(input, Expect::Message, limits)? {
            Decoded::Cleartext(_) if finder.is_some() => return Err(not_encrypted()),
            Decoded::Cleartext(cleartext) => return self.read_cleartext(cleartext),
            Decoded::Packets(packets) => packets,
        };
        let latch = ErrorLatch::default();
        let result = self.read_packets(buffered(EndAtFault(latch.over(Metered::new(packets, limits)))), finder, sink);
        let did_not_open = result.as_ref().is_err_and(|error| error.reason == Reason::WrongKeyOrDamaged);
        match latch.check() {
            // Whether reading got as far as the fault may depend on plaintext that was never authenticated.
            Err(error) if error.code == Code::BadData && did_not_open => result,
            Err(error) if error.reason == Reason::MalformedArmor && !self.key_packets.is_empty() => {
                Err(Error::cannot_decrypt())
            }
            latched => latched.and(Metered::check(limits)).and(result),
        }
    }

    fn read_cleartext(&mut self, Cleartext { text, signatures }: Cleartext) -> Result<Content> {
        let limits = &self.checker.context.limits;
        let (text, signatures) = (Withheld::new(text, limits), detached::parse_signatures(&signatures, limits)?);
        let outcomes = detached::check(&signatures, Data::Withheld(&text), self.checker)?;
        let (literal, layers) = (Literal::CLEARTEXT, vec![MessageLayer::Sign { level: 0, signatures: outcomes }]);
        Ok(Content { literal, layers, one_pass: Vec::new(), signatures, session_key: None, withheld: Some(text) })
    }

    /// Reads up to the first packet that is for Sequoia. Gives its tag, or `None` at the end, and the size of the
    /// ignorable packets before it.
    fn read_start(&mut self, packets: &mut Buffered) -> Result<(Option<Tag>, u64)> {
        let mut ignored = 0;
        while let Some((header, size)) = framing::peek_header(packets)? {
            match header.ctb().tag().into() {
                Token::Ignorable => {
                    let mut packet = RawPacket::new(packets, &header, size);
                    copy(&mut packet, &mut io::sink())?;
                    ignored += packet.consumed;
                }
                Token::SessionKey => {
                    self.grammar.step(Token::SessionKey)?;
                    self.key_packets.read(packets, &header, size, &self.checker.context.limits)?;
                }
                // Sequoia would look for armor in anything that does not start strictly like a packet.
                _ => {
                    return header
                        .valid(false)
                        .map(|()| (Some(header.ctb().tag()), ignored))
                        .map_err(framing::malformed);
                }
            }
            sop_host::platform::pause_now_and_then();
        }
        Ok((None, ignored))
    }

    fn read_packets(
        &mut self,
        mut packets: Buffered,
        finder: Option<&mut SessionKeyFinder>,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let start = self.read_start(&mut packets);
        let is_addressed = !self.key_packets.is_empty();
        let is_damage = |error: &Error| error.reason == Reason::MalformedPacket && is_addressed;
        let (first, ignored) =
            start.map_err(|error| if is_damage(&error) { Error::cannot_decrypt() } else { error })?;
        match (first, finder) {
            (Some(Tag::SEIP), Some(finder)) => {
                check_container_start(&mut packets)?;
                MessageHelper::new(&mut self.grammar, self.checker, Some((finder, &self.key_packets)))
                    .run(packets, sink)
            }
            (Some(Tag::AED), Some(finder)) => self.read_librepgp(packets, finder, sink),
            (Some(Tag::SED), _) => Err(Error::bad_data(
                Reason::NoIntegrityProtection,
                "the message is encrypted without integrity protection, so anyone could have altered it; ask for it again",
            )),
            (Some(Tag::SEIP | Tag::AED), None) => {
                Err(Expect::Message.but_found("one that is encrypted; decrypt reads it"))
            }
            (None, _) if is_addressed => Err(Error::cannot_decrypt()),
            (None, _) => Err(Expect::Message.but_found("none")),
            (Some(_), _) if is_addressed => Err(grammar::malformed()),
            (Some(tag), _) if Token::from(tag) == Token::Other => {
                Err(Expect::Message.but_found(framing::describe(tag)))
            }
            (Some(_), Some(_)) => Err(not_encrypted()),
            (Some(_), None) => self.read_signed(packets, ignored, sink),
        }
    }

    fn read_signed(&mut self, mut packets: Buffered, ignored: u64, sink: Option<&mut Sink>) -> Result<Content> {
        /// The compressed packet's header, and a line end that an editor added, with some to spare.
        const FRAMING_SIZE: u64 = 16;
        let first = framing::peek_header(&mut packets)?;
        let content = MessageHelper::new(&mut self.grammar, self.checker, None).run(packets, sink)?;
        // GnuPG's compressed packet runs to the end of the input, so Sequoia would silently drop a second message.
        let is_endless = first.is_some_and(|(header, _)| *header.length() == BodyLength::Indeterminate);
        if is_endless && sop_host::meter::not_decompressed().is_some_and(|bytes| bytes > ignored + FRAMING_SIZE) {
            return Err(Error::multiple_messages());
        }
        Ok(content)
    }

    /// Sequoia does not read packet 20, so its plaintext goes to the `Verifier` as a message of its own.
    fn read_librepgp(
        &mut self,
        packets: Buffered,
        finder: &mut SessionKeyFinder,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        self.grammar.step(Token::Encrypted)?;
        let mut packet = framing::first_packet(framing::parser_for(packets)?).map_err(concealed)?;
        let container = Container::read(&mut packet).map_err(|_| Error::cannot_decrypt())?;
        let fits = &mut |_, key: &_| container.opens_with(key, &mut packet);
        let opened = finder.open(&self.key_packets, Some(container.cipher), fits)?;
        self.checker.reader = opened.reader.map(|cert| cert.fingerprint());

        let latch = ErrorLatch::default();
        let decryptor = container.decrypt(&opened.session_key.key, buffered(&mut packet));
        let mut plaintext = latch.over(decryptor.map_err(|_| Error::cannot_decrypt())?);
        let content = self.read_plaintext(buffered(&mut plaintext), sink);
        // The end is reached only past the final tag.
        let is_whole = content.is_err() || matches!(plaintext.read(&mut [0]), Ok(0));
        if latch.check().is_err() || !is_whole {
            return Err(Error::cannot_decrypt());
        }
        let mut content = content.map_err(concealed)?;
        drop(plaintext);

        self.grammar.step(Token::EndOfEncrypted)?;
        while let PacketParserResult::Some(next) = packet.next().map_err(|_| Error::cannot_decrypt())?.1 {
            self.grammar.step(next.packet.tag().into())?;
            packet = next;
        }
        let (cipher, aead) = (names::cipher(container.cipher), Some(names::aead(container.mode)));
        content.layers.insert(0, MessageLayer::Encrypt { cipher, aead });
        Ok(Content { session_key: Some(opened.session_key), ..content })
    }

    fn read_plaintext(&mut self, mut packets: Buffered, sink: Option<&mut Sink>) -> Result<Content> {
        self.read_start(&mut packets)?;
        MessageHelper::new(&mut self.grammar, self.checker, None).run(packets, sink)
    }
}
