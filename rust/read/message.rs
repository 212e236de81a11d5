//! Reads an encrypted or inline-signed message from end to end.

use std::io::{self, Read};

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{Header, Tag};

use super::checker::SignatureChecker;
use super::container::Container;
use super::detached::{self, Data};
use super::grammar::{self, Grammar, Token};
use super::helper::{Content, MessageHelper};
use super::not_encrypted;
use super::recheck::recheck;
use super::withheld::Withheld;
use crate::base::limits::fixed;
use crate::base::literal::Literal;
use crate::base::outcome::{self, MessageLayer, MessageReport, SignatureOutcome, SignatureStatus};
use crate::decryption::faults::{AsMalformed, EndAtFault, FIRST_READ, Metered, check_container_start, concealed};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::input::session_key::SessionKey;
use crate::input::{self, Cleartext, Decoded, Expect};
use crate::io::parts::{RawPacket, has_careless_parts, is_short_part};
use crate::io::tidy::tidied;
use crate::io::{Buffered, ErrorLatch, Input, Sink, Source, buffered, copy, framing, panics};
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
    let (grammar, key_packets) = Default::default();
    let mut reader = MessageReader { label: &label, grammar, key_packets, checker };
    let content = reader.read(input, finder, (!must_verify).then_some(&mut *sink));
    let checked = content.and_then(|mut content| {
        recheck(&mut content, &reader.grammar, must_verify, reader.checker)?;
        let verifications = match must_verify.then(|| outcome::require_one(&content.layers)) {
            Some(Err(_)) if reader.grammar.has_packet_inside_signature => Err(grammar::malformed()),
            Some(required) => required,
            None => Ok(outcome::verifications(&content.layers)),
        };
        Ok((verifications?, content))
    });
    let (verifications, content) = checked.map_err(|error| reader.complete(error))?;
    let Content { literal, layers, signatures, session_key, withheld, .. } = content;
    withheld.map_or(Ok(()), |data| data.release(sink))?;
    Ok(Message { report: MessageReport { verifications, literal, layers }, signatures, session_key })
}

/// Refuses the first packet's header unless a message can start with it.
fn check_first_header(header: &Header) -> Result<()> {
    match (header.ctb().tag(), header.length()) {
        (tag, length) if framing::is_data(tag) && is_short_part(length) => Ok(()),
        // One of a later version may have any size, once there is room for more than that version.
        (Tag::OnePassSig, BodyLength::Full(2..)) => Ok(()),
        _ => header.valid(false).map_err(framing::malformed),
    }
}

struct MessageReader<'r, 'c> {
    label: &'r str,
    grammar: Grammar,
    key_packets: SessionKeyPackets,
    checker: &'r mut SignatureChecker<'c>,
}

impl MessageReader<'_, '_> {
    fn complete(&self, error: Error) -> Error {
        self.key_packets.address(error).labelled(self.label)
    }

    fn read(
        &mut self,
        input: Input,
        finder: Option<&mut SessionKeyFinder>,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let limits = &self.checker.context.limits;
        let packets = match input::decode(input, Expect::Message, limits)? {
            Decoded::Cleartext(message) if finder.is_some() => return Err(not_encrypted::holding(&message.text)),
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

    fn read_cleartext(&mut self, Cleartext { text, untrimmed, signatures }: Cleartext) -> Result<Content> {
        let limits = &self.checker.context.limits;
        let signatures = detached::parse_signatures(&signatures, limits)?;
        let mut check = |text| {
            let text = Withheld::new(text, limits);
            detached::check(&signatures, Data::Withheld(&text), self.checker).map(|outcomes| (text, outcomes))
        };
        let has_good = |outcomes: &[SignatureOutcome]| outcomes.iter().any(|one| one.status == SignatureStatus::Good);
        let usual = check(text)?;
        let other = untrimmed.filter(|_| !has_good(&usual.1)).map(check).transpose()?;
        let (text, outcomes) = other.filter(|(_, outcomes)| has_good(outcomes)).unwrap_or(usual);
        let (literal, layers) = (Literal::CLEARTEXT, vec![MessageLayer::Sign { level: 0, signatures: outcomes }]);
        Ok(Content { literal, layers, one_pass: Vec::new(), signatures, session_key: None, withheld: Some(text) })
    }

    /// Reads up to the first packet that is for Sequoia. Gives its header, or `None` at the end.
    fn read_start(&mut self, packets: &mut Buffered) -> Result<Option<Header>> {
        while let Some((header, size)) = framing::peek_header(packets)? {
            match header.ctb().tag().into() {
                Token::Ignorable => copy(&mut RawPacket::new(packets, &header, size), &mut io::sink())?,
                Token::SessionKey => {
                    self.grammar.step(Token::SessionKey)?;
                    self.key_packets.read(packets, &header, size, &self.checker.context.limits)?;
                }
                _ => return Ok(Some(header)),
            }
            sop_host::platform::pause_now_and_then();
        }
        Ok(None)
    }

    fn read_packets(
        &mut self,
        mut packets: Buffered,
        finder: Option<&mut SessionKeyFinder>,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let start = self.read_start(&mut packets);
        let start = start.and_then(|start| start.as_ref().map_or(Ok(()), check_first_header).map(|()| start));
        let is_addressed = !self.key_packets.is_empty();
        let is_damage = |error: &Error| error.reason == Reason::MalformedPacket && is_addressed;
        let first = start.map_err(|error| if is_damage(&error) { Error::cannot_decrypt() } else { error })?;
        let Some(first) = first else {
            return Err(if is_addressed { Error::cannot_decrypt() } else { Expect::Message.but_found("none") });
        };
        let damage = self.complete(if finder.is_some() { Error::cannot_decrypt() } else { grammar::malformed() });
        panics::if_trapped(&damage, || match (first.ctb().tag(), finder) {
            (Tag::SEIP | Tag::AED, Some(finder)) => self.read_encrypted(packets, &first, finder, sink),
            (Tag::SED, _) => Err(Error::bad_data(
                Reason::NoIntegrityProtection,
                "the message is encrypted without integrity protection, so anyone could have altered it; ask for it again",
            )),
            (Tag::SEIP | Tag::AED, None) => Err(Expect::Message.but_found("one that is encrypted; decrypt reads it")),
            _ if is_addressed => Err(grammar::malformed()),
            (tag, _) if Token::from(tag) == Token::Other => Err(Expect::Message.but_found(framing::describe(tag))),
            (_, Some(_)) => Err(not_encrypted::of(tidied(packets))),
            (_, None) => self.read_plaintext(packets, 0, sink),
        })
    }

    /// Sequoia's `Decryptor` reads neither packet 20 nor a packet inside that starts with a short part. The plaintext
    /// of such a container goes to the `Verifier` as a message of its own. The way is chosen once, by what shows
    /// without a key, as a second try after a failure would be an oracle.
    fn read_encrypted(
        &mut self,
        mut packets: Buffered,
        first: &Header,
        finder: &mut SessionKeyFinder,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let is_careless = matches!(first.length(), BodyLength::Partial(_))
            && has_careless_parts(packets.data(FIRST_READ).map(|start| &start[..start.len().min(FIRST_READ)])?);
        let mut packets = tidied(packets);
        if first.ctb().tag() == Tag::SEIP {
            check_container_start(&mut packets)?;
            if !is_careless {
                let decryption = Some((finder, &self.key_packets));
                return MessageHelper::new(&mut self.grammar, self.checker, decryption).run(packets, sink);
            }
        }
        self.grammar.step(Token::Encrypted)?;
        let container = Container::at_start_of(packets).map_err(concealed)?;
        let (opened, layer, plaintext) = container.decrypt(finder, &self.key_packets)?;
        self.checker.reader = opened.reader.map(|cert| cert.fingerprint());
        let content = self.read_inside(layer, plaintext, 0, sink).map_err(concealed)?;
        self.grammar.step(Token::EndOfEncrypted)?;
        container.finish()?;
        Ok(Content { session_key: Some(opened.session_key), ..content })
    }

    /// `depth` counts the layers of compression around `packets`.
    fn read_plaintext(&mut self, mut packets: Buffered, depth: u8, sink: Option<&mut Sink>) -> Result<Content> {
        let first = self.read_start(&mut packets)?;
        if first.is_none_or(|header| header.ctb().tag() != Tag::CompressedData) {
            return MessageHelper::new(&mut self.grammar, self.checker, None).run(tidied(packets), sink);
        }
        self.grammar.step(Token::Compressed)?;
        if depth >= fixed::DEPTH {
            return Err(fixed::too_deep(fixed::DEPTH));
        }
        let (layer, contents) = Container::at_start_of(tidied(packets))?.decompress()?;
        self.read_inside(layer, contents, depth + 1, sink).map_err(|error| match error.reason {
            Reason::MalformedPacket if error.label.is_none() => grammar::malformed(),
            _ => error,
        })
    }

    /// Succeeds only if `contents` have been read to their end, which they reach only past their container's check.
    fn read_inside(
        &mut self,
        layer: MessageLayer,
        contents: Source,
        depth: u8,
        sink: Option<&mut Sink>,
    ) -> Result<Content> {
        let latch = ErrorLatch::default();
        let mut contents = latch.over(AsMalformed(contents));
        let content = self.read_plaintext(buffered(&mut contents), depth, sink);
        let is_whole = content.is_ok() && matches!(contents.read(&mut [0]), Ok(0));
        let mut content = latch.check().and(content)?;
        content.layers.insert(0, layer);
        if is_whole { Ok(content) } else { Err(grammar::malformed()) }
    }
}
