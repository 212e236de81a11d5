//! Reads an encrypted or inline-signed message from end to end.

use std::io::Read;

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::packet::{Header, Tag};

use super::checker::SignatureChecker;
use super::detached::{self, Data};
use super::helper::{Content, MessageHelper};
use super::layer::Layer;
use super::not_encrypted;
use super::recheck::recheck;
use crate::base::failure::Failure;
use crate::base::limits::fixed;
use crate::base::literal::Literal;
use crate::base::outcome::{self, MessageLayer, MessageReport, SignatureOutcome, SignatureStatus};
use crate::base::terms::Found;
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::opening::{FIRST_READ, check_container_start};
use crate::decryption::oracle::conceal;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::framing::grammar::{self, Grammar, Token};
use crate::framing::parts::{has_careless_parts, is_short_part, skip_ignorable};
use crate::framing::tidy::tidied;
use crate::framing::{self, AsMalformed};
use crate::input::session_key::SessionKey;
use crate::input::{self, Cleartext, Decoded, Expect};
use crate::io::{Buffered, EndAtFault, ErrorLatch, HoldBack, Input, Metered, Source, buffered};
use crate::{Code, Error, Reason, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Signing {
    Optional,
    /// Reading fails unless a signature is good, and all of the data is withheld until then.
    Required,
}

pub struct Message {
    pub report: MessageReport,
    pub signatures: Vec<Packet>,
    pub session_key: Option<SessionKey>,
}

/// With a finder the message must be encrypted, and without one it must not be. If this succeeds, the caller releases
/// `output`.
pub fn read(
    input: Input,
    finder: Option<&mut SessionKeyFinder>,
    checker: &mut SignatureChecker,
    signing: Signing,
    output: &mut HoldBack,
) -> Result<Message> {
    let (label, must_verify) = (input.label.clone(), signing == Signing::Required);
    if must_verify {
        output.keep_all();
    }
    let (grammar, key_packets) = (Grammar::default(), SessionKeyPackets::default());
    let mut reader =
        MessageReader { grammar, key_packets, is_addressed: false, meets_encryption: false, checker, output };
    let message = reader.read(input, finder).and_then(|mut content| {
        recheck(&mut content, reader.output, &reader.grammar, must_verify, reader.checker)?;
        let Content { literal, layers, signatures, session_key, .. } = content;
        let verifications = match must_verify.then(|| outcome::require_one(&layers)) {
            Some(Err(_)) if reader.grammar.has_packet_inside_signature => Err(grammar::malformed()),
            Some(required) => required,
            None => Ok(outcome::verifications(&layers)),
        }?;
        Ok(Message { report: MessageReport { verifications, literal, layers }, signatures, session_key })
    });
    message.map_err(|error| error.labelled(&label))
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

/// Why a message that starts with `tag` is not for this call to open, which shows without a key.
fn refusal_of_start(tag: Tag, is_addressed: bool) -> Option<Error> {
    match tag {
        Tag::SED => Some(Error::bad_data(
            Reason::NoIntegrityProtection,
            "the message is encrypted without integrity protection, so anyone could have altered it; ask for it again",
        )),
        Tag::SEIP | Tag::AED => Some(Expect::Message.but_found("one that is encrypted; decrypt reads it")),
        _ if is_addressed => Some(grammar::malformed()),
        _ => (Token::from(tag) == Token::Other).then(|| Expect::Message.but_it_is(Found::starting_with(tag))),
    }
}

struct MessageReader<'r, 'c, 'o> {
    grammar: Grammar,
    key_packets: SessionKeyPackets,
    is_addressed: bool,
    meets_encryption: bool,
    checker: &'r mut SignatureChecker<'c>,
    output: &'r mut HoldBack<'o>,
}

impl MessageReader<'_, '_, '_> {
    fn read(&mut self, input: Input, finder: Option<&mut SessionKeyFinder>) -> Result<Content> {
        let (label, limits) = (input.label.clone(), &self.checker.context.limits);
        let packets = match input::decode(input, Expect::Message, limits)? {
            Decoded::Cleartext(message) if finder.is_some() => return Err(not_encrypted::holding(&message.text)),
            Decoded::Cleartext(cleartext) => return self.read_cleartext(cleartext),
            Decoded::Packets(packets) => packets,
        };
        let latch = ErrorLatch::default();
        let result = self.read_packets(buffered(EndAtFault(latch.over(Metered::new(packets, limits)))), finder, &label);
        let is_encrypted = self.is_addressed || self.meets_encryption;
        let did_not_open = is_encrypted && result.as_ref().is_err_and(|error| !error.is_independent_of_plaintext);
        let result = match latch.check() {
            Ok(()) => Metered::check(limits).and(result),
            // Whether reading got as far as a fault in the armor may depend on plaintext that was never authenticated.
            Err(fault) if fault.code == Code::BadData && did_not_open => result,
            // Left unmarked, so that it is concealed like any other damage to an encrypted message.
            Err(fault) if fault.reason == Reason::MalformedArmor && self.is_addressed => Err(fault),
            Err(fault) => Err(fault.independent_of_plaintext()),
        };
        result.map_err(|error| if is_encrypted { conceal(error, &self.key_packets) } else { error })
    }

    fn read_cleartext(&mut self, Cleartext { text, untrimmed, signatures }: Cleartext) -> Result<Content> {
        let signatures = detached::parse_signatures(&signatures, &self.checker.context.limits)?;
        let mut check = |text: Vec<u8>| {
            detached::check(&signatures, Data::InMemory(&[&text]), self.checker).map(|outcomes| (text, outcomes))
        };
        let has_good = |outcomes: &[SignatureOutcome]| outcomes.iter().any(|one| one.status == SignatureStatus::Good);
        let usual = check(text)?;
        let other = untrimmed.filter(|_| !has_good(&usual.1)).map(check).transpose()?;
        let (text, outcomes) = other.filter(|(_, outcomes)| has_good(outcomes)).unwrap_or(usual);
        self.output.adopt(text);
        let (literal, layers) = (Literal::CLEARTEXT, vec![MessageLayer::Sign { level: 0, signatures: outcomes }]);
        Ok(Content { literal, layers, one_pass: Vec::new(), signatures, session_key: None })
    }

    /// Reads up to the first packet that is for Sequoia. Gives its header, or `None` at the end.
    fn read_start(&mut self, packets: &mut Buffered) -> Result<Option<Header>> {
        loop {
            match skip_ignorable(packets)? {
                Some((header, size)) if Token::from(header.ctb().tag()) == Token::SessionKey => {
                    self.grammar.step(Token::SessionKey)?;
                    // Noted first, so that a message cut inside this packet still counts as an encrypted one.
                    self.is_addressed = true;
                    let packet = framing::take_whole(packets, &header, size, fixed::PACKET_SIZE)?;
                    self.key_packets.add(&packet, &self.checker.context.limits)?;
                }
                other => return Ok(other.map(|(header, _)| header)),
            }
        }
    }

    fn read_packets(
        &mut self,
        mut packets: Buffered,
        finder: Option<&mut SessionKeyFinder>,
        label: &str,
    ) -> Result<Content> {
        let first = self.read_start(&mut packets)?.ok_or_else(|| Expect::Message.but_found("none"))?;
        check_first_header(&first)?;
        let damage =
            if finder.is_some() { conceal(grammar::malformed(), &self.key_packets) } else { grammar::malformed() };
        let failure = Failure::new(&damage.labelled(label), self.checker.context.dialect);
        failure.if_trapped(|| match (first.ctb().tag(), finder) {
            (Tag::SEIP | Tag::AED, Some(finder)) => self.read_encrypted(packets, &first, finder),
            (tag, _) if let Some(refusal) = refusal_of_start(tag, self.is_addressed) => {
                Err(refusal.independent_of_plaintext())
            }
            (_, Some(_)) => Err(not_encrypted::of(tidied(packets))),
            (_, None) => self.read_plaintext(packets, 0),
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
    ) -> Result<Content> {
        self.meets_encryption = true;
        let is_careless = matches!(first.length(), BodyLength::Partial(_))
            && has_careless_parts(packets.data(FIRST_READ).map(|start| &start[..start.len().min(FIRST_READ)])?);
        let mut packets = tidied(packets);
        if first.ctb().tag() == Tag::SEIP {
            check_container_start(&mut packets)?;
            if !is_careless {
                let decryption = Some((finder, &self.key_packets));
                return MessageHelper::new(&mut self.grammar, self.checker, decryption).run(packets, self.output);
            }
        }
        self.grammar.step(Token::Encrypted)?;
        let layer = Layer::at_start_of(packets)?;
        let (opened, report, plaintext) = layer.decrypt(finder, &self.key_packets)?;
        self.checker.validator.parties.reader = opened.reader.map(|cert| cert.fingerprint());
        let content = self.read_inside(report, plaintext, 0)?;
        self.grammar.step(Token::EndOfEncrypted)?;
        layer.finish().map_err(Error::independent_of_plaintext)?;
        Ok(Content { session_key: Some(opened.session_key), ..content })
    }

    /// `depth` counts the layers of compression around `packets`.
    fn read_plaintext(&mut self, mut packets: Buffered, depth: u8) -> Result<Content> {
        let first = self.read_start(&mut packets)?;
        if first.is_none_or(|header| header.ctb().tag() != Tag::CompressedData) {
            return MessageHelper::new(&mut self.grammar, self.checker, None).run(tidied(packets), self.output);
        }
        self.grammar.step(Token::Compressed)?;
        if depth >= fixed::DEPTH {
            return Err(fixed::too_deep(fixed::DEPTH));
        }
        let (layer, contents) = Layer::at_start_of(tidied(packets))?.decompress()?;
        self.read_inside(layer, contents, depth + 1).map_err(|error| match error.reason {
            Reason::MalformedPacket if !error.is_independent_of_plaintext => grammar::malformed(),
            _ => error,
        })
    }

    /// Succeeds only if `contents` have been read to their end, which they reach only past their container's check.
    fn read_inside(&mut self, layer: MessageLayer, contents: Source, depth: u8) -> Result<Content> {
        let latch = ErrorLatch::default();
        let mut contents = latch.over(AsMalformed(contents));
        let content = self.read_plaintext(buffered(&mut contents), depth);
        let is_whole = content.is_ok() && matches!(contents.read(&mut [0]), Ok(0));
        let mut content = latch.check().and(content)?;
        content.layers.insert(0, layer);
        if is_whole { Ok(content) } else { Err(grammar::malformed()) }
    }
}
