//! Tells from its first packets what kind of OpenPGP message some data is. Nothing is opened or checked.

use std::io::Read;

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::header::BodyLength;
use serde::Serialize;

use crate::base::limits::Limits;
use crate::framing;
use crate::input::{self, Decoded, Expect};
use crate::io::Input;

pub const BEGIN_MESSAGE: &[u8] = b"-----BEGIN PGP MESSAGE-----";
pub const BEGIN_CLEARTEXT: &[u8] = b"-----BEGIN PGP SIGNED MESSAGE-----";
/// Room for the armor's headers, and for a large signature before the data.
const SAMPLE_SIZE: usize = 64 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "EmbeddedKind"))]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Encrypted,
    Signed,
}

pub fn is_end_line(line: &[u8]) -> bool {
    matches!(line, b"-----END PGP MESSAGE-----" | b"-----END PGP SIGNATURE-----")
}

/// Any file may start with a byte that looks like a packet's tag, so the version must fit too. What is compressed is
/// taken to be signed, as it nearly always is.
pub fn kind_of_packets(mut packets: &[u8]) -> Option<Kind> {
    let mut has_signature = false;
    loop {
        sop_host::pace::pause_now_and_then();
        let (header, size) = framing::header_of(packets).ok()?;
        match (header.ctb().tag(), packets.get(size)?) {
            (Tag::PKESK, 3 | 6) | (Tag::SKESK, 4..=6) | (Tag::SEIP, 1 | 2) => return Some(Kind::Encrypted),
            (Tag::OnePassSig, 3 | 6) | (Tag::CompressedData, 0..=3) => return Some(Kind::Signed),
            (Tag::Literal, _) => return has_signature.then_some(Kind::Signed),
            (Tag::Signature, 3..=6) => has_signature = true,
            (Tag::Marker | Tag::Padding, _) => {}
            _ => return None,
        }
        let BodyLength::Full(length) = *header.length() else { return None };
        packets = packets.get(size..)?.get(length as usize..)?;
    }
}

/// For a block from its BEGIN line on. A damaged one counts as encrypted, so that whoever opens it learns the cause.
pub fn kind_of_block(block: &[u8]) -> Option<Kind> {
    if block.starts_with(BEGIN_CLEARTEXT) {
        return Some(Kind::Signed);
    }
    let (sample, mut packets) = (Input::from_bytes("", &block[..block.len().min(SAMPLE_SIZE)]), Vec::new());
    if let Ok(Decoded::Packets(mut reader)) = input::decode(sample, Expect::Message, &Limits::default()) {
        // The sample ends too soon, which is an error only after all that it holds has been read.
        _ = reader.read_to_end(&mut packets);
    }
    let is_plain = framing::header_of(&packets).is_ok_and(|(header, _)| header.ctb().tag() == Tag::Literal);
    kind_of_packets(&packets).or((!is_plain).then_some(Kind::Encrypted))
}
