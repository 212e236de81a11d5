//! Says what a message is that was to be decrypted, and does not start with encryption.

use buffered_reader::BufferedReader;
use memchr::memmem;
use sequoia_openpgp::Packet;
use sequoia_openpgp::parse::PacketParserResult;

use crate::base::terms::Term;
use crate::framing;
use crate::framing::grammar::{Token, WRAPPED_ENCRYPTION};
use crate::input::{self, SAMPLE_SIZE};
use crate::io::Buffered;
use crate::{Error, Reason};

/// More than any real message has before its data.
const MOST_PACKETS: usize = 32;

/// `data` is the start of what the message holds, if that is known.
pub fn holding(data: &[u8]) -> Error {
    let data = &data[..data.len().min(SAMPLE_SIZE)];
    let is_ciphertext = match input::starts_as_packets(data) {
        true => framing::header_of(data).is_ok_and(|(header, _)| framing::is_encryption(header.ctb().tag())),
        false => memmem::find(data, b"-----BEGIN PGP MESSAGE-----").is_some(),
    };
    let (before, after) = match is_ciphertext {
        true => ("but an encrypted one is wrapped in it as its data; take that out with ", ", and decrypt it"),
        false => ("so there is nothing to decrypt; if it is signed, ", " reads it"),
    };
    Error::bad_data(Reason::NotEncrypted, "the message is not encrypted, ")
        .then(before)
        .then(Term::InlineVerify)
        .then(after)
}

pub fn of(packets: Buffered) -> Error {
    let mut next = framing::parser_for(packets).and_then(framing::first_packet).ok();
    for _ in 0..MOST_PACKETS {
        let Some(mut parser) = next.take() else { break };
        match &parser.packet {
            packet if framing::is_encryption(packet.tag()) => {
                return Error::bad_data(Reason::NotEncrypted, WRAPPED_ENCRYPTION);
            }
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
