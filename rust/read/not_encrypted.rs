//! Says what a message is that was to be decrypted, and does not start with encryption.

use buffered_reader::BufferedReader;
use memchr::memmem;
use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::parse::PacketParserResult;

use super::grammar::{Token, WRAPPED_ENCRYPTION};
use crate::base::dialect::either;
use crate::input::{self, SAMPLE_SIZE};
use crate::io::{Buffered, framing};
use crate::{Error, Reason};

/// More than any real message has before its data.
const MOST_PACKETS: usize = 32;

fn is_encryption(tag: Tag) -> bool {
    tag == Tag::SED || matches!(tag.into(), Token::SessionKey | Token::Encrypted)
}

/// `data` is the start of what the message holds, if that is known.
pub fn holding(data: &[u8]) -> Error {
    let data = &data[..data.len().min(SAMPLE_SIZE)];
    let is_ciphertext = match input::starts_as_packets(data) {
        true => framing::header_of(data).is_ok_and(|(header, _)| is_encryption(header.ctb().tag())),
        false => memmem::find(data, b"-----BEGIN PGP MESSAGE-----").is_some(),
    };
    let verify = either("inlineVerify", "sop inline-verify");
    let advice = match is_ciphertext {
        true => {
            format!("but an encrypted one is wrapped in it as its data; take that out with {verify}, and decrypt it")
        }
        false => format!("so there is nothing to decrypt; if it is signed, {verify} reads it"),
    };
    Error::bad_data(Reason::NotEncrypted, format!("the message is not encrypted, {advice}"))
}

pub fn of(packets: Buffered) -> Error {
    let mut next = framing::parser_for(packets).and_then(framing::first_packet).ok();
    for _ in 0..MOST_PACKETS {
        let Some(mut parser) = next.take() else { break };
        match &parser.packet {
            packet if is_encryption(packet.tag()) => return Error::bad_data(Reason::NotEncrypted, WRAPPED_ENCRYPTION),
            Packet::Literal(_) => return holding(parser.data(SAMPLE_SIZE).unwrap_or_default()),
            packet if Token::from(packet.tag()) != Token::Other => {
                if let Ok((_, PacketParserResult::Some(inner))) = parser.recurse() {
                    next = Some(inner);
                }
            }
            _ => {}
        }
    }
    holding(&[])
}
