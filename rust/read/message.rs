//! Reads an encrypted or inline-signed message from end to end.
//!
//! Data is written before it is checked, so `sink` must withhold it until this has returned.

use std::io::Read;

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::header::BodyLength;
use sequoia_openpgp::parse::PacketParserResult;

use super::checker::SignatureChecker;
use super::detached::{self, Data};
use super::helper::{Content, MessageHelper};
use crate::base::literal::Literal;
use crate::base::names;
use crate::base::outcome::MessageLayer;
use crate::decryption::faults::{EndAtFault, Metered, check_container_size, concealed, out_of_place};
use crate::decryption::finder::SessionKeyFinder;
use crate::decryption::librepgp::Container;
use crate::decryption::session_key_packets::SessionKeyPackets;
use crate::input::{self, Cleartext, Decoded, Expect};
use crate::io::framing;
use crate::io::{Buffered, ErrorLatch, Input, Sink, buffered};
use crate::{Code, Error, Reason, Result};

/// With an opener the message must be encrypted, and without one it must not be.
pub fn read(
    input: Input,
    finder: Option<&mut SessionKeyFinder>,
    checker: &mut SignatureChecker,
    sink: &mut Sink,
) -> Result<Content> {
    let label = input.label.clone();
    let limits = &checker.context.limits;
    let content = input::decode(input, Expect::Message, limits).and_then(|decoded| match (decoded, finder) {
        (Decoded::Cleartext(_), Some(_)) => Err(not_encrypted()),
        (Decoded::Cleartext(cleartext), None) => read_cleartext(cleartext, checker, sink),
        (Decoded::Packets(packets), finder) => {
            let (latch, mut key_packets) = (ErrorLatch::default(), SessionKeyPackets::default());
            let packets = buffered(EndAtFault(latch.over(Metered::new(packets, limits))));
            let result = read_packets(packets, &mut key_packets, finder, checker, sink);
            let did_not_open = result.as_ref().is_err_and(|error| error.reason == Reason::WrongKeyOrDamaged);
            match latch.check() {
                // Whether reading got as far as the fault may depend on plaintext that was never authenticated.
                Err(error) if error.code == Code::BadData && did_not_open => result,
                Err(error) if error.reason == Reason::MalformedArmor && !key_packets.is_empty() => {
                    Err(Error::cannot_decrypt())
                }
                watched => watched.and(Metered::check(limits)).and(result),
            }
        }
    });
    content.map_err(|error| error.labelled(&label))
}

fn not_encrypted() -> Error {
    Error::bad_data(Reason::NotEncrypted, "the message is not encrypted; if it is signed, inline-verify reads it")
}

fn read_cleartext(
    Cleartext { text, signatures }: Cleartext,
    checker: &mut SignatureChecker,
    sink: &mut Sink,
) -> Result<Content> {
    let signatures = detached::parse_signatures(&signatures, &checker.context.limits)?;
    let outcomes = detached::check(&signatures, Data::Bytes(&text), checker)?;
    sink.write_all(&text)?;
    let layers = vec![MessageLayer::Sign { level: 0, signatures: outcomes }];
    Ok(Content { literal: Literal::CLEARTEXT, layers, signatures, session_key: None })
}

fn read_packets(
    mut packets: Buffered,
    key_packets: &mut SessionKeyPackets,
    finder: Option<&mut SessionKeyFinder>,
    checker: &mut SignatureChecker,
    sink: &mut Sink,
) -> Result<Content> {
    let first = key_packets.read(&mut packets, &checker.context.limits);
    let is_damage = |error: &Error| error.reason == Reason::MalformedPacket && !key_packets.is_empty();
    let first = first.map_err(|error| if is_damage(&error) { Error::cannot_decrypt() } else { error })?;
    match (first, finder) {
        (Some(Tag::SEIP), Some(finder)) => {
            check_container_size(&mut packets)?;
            MessageHelper::new(checker, Some((finder, key_packets))).run(packets, sink)
        }
        (Some(Tag::AED), Some(finder)) => read_librepgp(packets, key_packets, finder, checker, sink),
        (Some(Tag::SED), _) => Err(Error::bad_data(
            Reason::NoIntegrityProtection,
            "the message is encrypted without integrity protection, so anyone could have altered it; ask for it again",
        )),
        (Some(Tag::SEIP | Tag::AED), None) => Err(Expect::Message.but_found("one that is encrypted; decrypt reads it")),
        (None, _) if !key_packets.is_empty() => Err(Error::cannot_decrypt()),
        (None, _) => Err(Expect::Message.but_found("none")),
        (Some(_), _) if !key_packets.is_empty() => Err(out_of_place(Tag::Reserved)),
        (Some(Tag::OnePassSig | Tag::Signature | Tag::CompressedData | Tag::Literal), finder) => match finder {
            Some(_) => Err(not_encrypted()),
            None => read_signed(packets, checker, sink),
        },
        (Some(other), _) => Err(Expect::Message.but_found(framing::describe(other))),
    }
}

fn read_signed(mut packets: Buffered, checker: &mut SignatureChecker, sink: &mut Sink) -> Result<Content> {
    /// A marker packet, the compressed packet's header, and a line end that an editor added.
    const FRAMING_SIZE: u64 = 16;
    let first = framing::peek_header(&mut packets)?;
    let content = MessageHelper::new(checker, None).run(packets, sink)?;
    // GnuPG's compressed packet runs to the end of the input, so Sequoia would silently drop a second message.
    let is_endless = first.is_some_and(|(header, _)| *header.length() == BodyLength::Indeterminate);
    if is_endless && sop_host::meter::not_decompressed().is_some_and(|bytes| bytes > FRAMING_SIZE) {
        return Err(out_of_place(Tag::CompressedData));
    }
    Ok(content)
}

fn read_librepgp(
    packets: Buffered,
    key_packets: &SessionKeyPackets,
    finder: &mut SessionKeyFinder,
    checker: &mut SignatureChecker,
    sink: &mut Sink,
) -> Result<Content> {
    let mut packet = framing::first_packet(framing::parser_for(packets)?).map_err(concealed)?;
    let container = Container::read(&mut packet).map_err(|_| Error::cannot_decrypt())?;
    let opened =
        finder.open(key_packets, Some(container.cipher), &mut |_, key| container.opens_with(key, &mut packet))?;
    checker.reader = opened.reader.map(|cert| cert.fingerprint());

    let latch = ErrorLatch::default();
    let mut plaintext = latch.over(container.decrypt(&opened.session_key.key, buffered(&mut packet))?);
    let mut inner = buffered(&mut plaintext);
    // Sequoia would look for armor in anything that does not start like a packet.
    let starts_well = framing::peek_header(&mut inner)
        .is_ok_and(|first| first.is_some_and(|(header, _)| header.valid(false).is_ok()));
    let content = if starts_well {
        MessageHelper::new(checker, None).run(inner, sink)
    } else {
        drop(inner);
        Err(Error::cannot_decrypt())
    };
    // The end is reached only past the final tag.
    let is_whole = content.is_err() || matches!(plaintext.read(&mut [0]), Ok(0));
    if latch.check().is_err() || !is_whole {
        return Err(Error::cannot_decrypt());
    }
    let mut content = content.map_err(concealed)?;
    drop(plaintext);

    while let PacketParserResult::Some(next) = packet.next().map_err(|_| Error::cannot_decrypt())?.1 {
        if !framing::is_filler(next.packet.tag()) {
            return Err(out_of_place(next.packet.tag()));
        }
        packet = next;
    }
    let layer =
        MessageLayer::Encrypt { cipher: names::cipher(container.cipher), aead: Some(names::aead(container.mode)) };
    content.layers.insert(0, layer);
    Ok(Content { session_key: Some(opened.session_key), ..content })
}
