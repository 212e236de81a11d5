//! Packets laid out byte by byte, whether or not they make sense.

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::serialize::MarshalInto;

pub const MARKER: &[u8] = b"\xca\x03PGP";

pub fn bytes(packet: impl Into<Packet>) -> Vec<u8> {
    packet.into().to_vec().unwrap()
}

/// A packet with a five-byte length.
pub fn packet(tag: Tag, body: &[&[u8]]) -> Vec<u8> {
    let body = body.concat();
    [&[0xc0 | u8::from(tag), 0xff][..], &(body.len() as u32).to_be_bytes(), &body].concat()
}

/// Binary data, with no file name and no date.
pub fn literal(data: &[u8]) -> Vec<u8> {
    packet(Tag::Literal, &[b"b\0\0\0\0\0", data])
}

pub fn padding() -> Vec<u8> {
    packet(Tag::Padding, &[&[0x55; 9]])
}

/// A version 4 certification that nobody made.
pub fn junk_signature(hashed: &[u8], unhashed: &[u8]) -> Vec<u8> {
    let area = |area: &[u8]| [&(area.len() as u16).to_be_bytes(), area].concat();
    packet(Tag::Signature, &[&[4, 0x10, 1, 8], &area(hashed), &area(unhashed), &[0, 0], &[0, 1, 1]])
}

pub fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The low `size` bytes of `number`.
pub fn big_endian(number: usize, size: usize) -> Vec<u8> {
    (number as u64).to_be_bytes()[8 - size..].to_vec()
}

pub fn take<'a>(bytes: &mut &'a [u8], count: usize) -> Option<&'a [u8]> {
    bytes.split_off(..count)
}

/// The shortest form. Subpackets have it too.
pub fn length(length: usize) -> Vec<u8> {
    match length {
        ..192 => vec![length as u8],
        192..8384 => big_endian(length - 192 + (192 << 8), 2),
        _ => long_length(length),
    }
}

pub fn long_length(length: usize) -> Vec<u8> {
    [vec![255], big_endian(length, 4)].concat()
}

/// A packet as a tag and a body. It is read without Sequoia, which must not be run on mutated bytes.
#[derive(Clone, Debug)]
pub struct Raw {
    pub tag: u8,
    pub body: Vec<u8>,
    /// How it stood in the input, so that an odd framing outlives changes to other packets.
    pub framed: Vec<u8>,
}

/// A body that claims more than there is ends with the input.
pub fn split(mut bytes: &[u8]) -> Vec<Raw> {
    std::iter::from_fn(|| Raw::read(&mut bytes)).collect()
}

pub fn join(packets: &[Raw]) -> Vec<u8> {
    packets.iter().map(|packet| &packet.framed[..]).collect::<Vec<_>>().concat()
}

impl Raw {
    pub fn new(tag: u8, body: Vec<u8>) -> Self {
        Self { tag, framed: [&[0xc0 | tag], &length(body.len())[..], &body].concat(), body }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let start = *bytes;
        let first = take(bytes, 1).map(|first| first[0]).filter(|first| first & 0x80 != 0)?;
        let is_legacy = first & 0x40 == 0;
        let mut body = Vec::new();
        loop {
            let (size, is_partial) = match (is_legacy, first & 3) {
                (true, 3) => (bytes.len(), false),
                (true, form) => (number(take(bytes, 1 << form)?), false),
                _ => match take(bytes, 1)?[0] {
                    size @ ..192 => (size.into(), false),
                    high @ 192..224 => (number(&[high - 192, take(bytes, 1)?[0]]) + 192, false),
                    255 => (number(take(bytes, 4)?), false),
                    power => (1 << (power & 31), true),
                },
            };
            body.extend(take(bytes, size.min(bytes.len()))?);
            if !is_partial || bytes.is_empty() {
                let tag = if is_legacy { first >> 2 & 15 } else { first & 63 };
                return Some(Self { tag, body, framed: start[..start.len() - bytes.len()].to_vec() });
            }
        }
    }

    /// The packet in parts of 2 to the `power` bytes.
    pub fn in_parts(&self, power: u8) -> Vec<u8> {
        let (mut framed, mut rest) = (vec![0xc0 | self.tag], &self.body[..]);
        while let Some(part) = take(&mut rest, 1 << power) {
            framed.push(224 + power);
            framed.extend(part);
        }
        [&framed, &length(rest.len()), rest].concat()
    }

    /// The packet with a legacy header, whose `form` 3 states no length.
    pub fn legacy(&self, form: usize) -> Vec<u8> {
        let length = big_endian(self.body.len(), [1, 2, 4, 0][form]);
        [&[0x80 | self.tag << 2 | form as u8], &length[..], &self.body].concat()
    }
}
