//! Packets as tags and bodies, read and written without Sequoia, which must not be run on mutated bytes here.

use super::random::Random;

pub mod tag {
    pub const PKESK: u8 = 1;
    pub const SIGNATURE: u8 = 2;
    pub const SECRET_KEY: u8 = 5;
    pub const PUBLIC_KEY: u8 = 6;
    pub const SECRET_SUBKEY: u8 = 7;
    pub const COMPRESSED: u8 = 8;
    pub const MARKER: u8 = 10;
    pub const LITERAL: u8 = 11;
    pub const USER_ID: u8 = 13;
    pub const PUBLIC_SUBKEY: u8 = 14;
    pub const USER_ATTRIBUTE: u8 = 17;
}

#[derive(Clone)]
pub struct Packet {
    pub tag: u8,
    pub body: Vec<u8>,
    /// How it stood in the input, so that an odd framing outlives changes to other packets.
    pub framed: Vec<u8>,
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

/// A body that claims more than there is ends with the input.
pub fn split(mut bytes: &[u8]) -> Vec<Packet> {
    std::iter::from_fn(|| Packet::read(&mut bytes)).collect()
}

pub fn join(packets: &[Packet]) -> Vec<u8> {
    packets.iter().map(|packet| &packet.framed[..]).collect::<Vec<_>>().concat()
}

impl Packet {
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

    /// Frames the body in another way: long, legacy, indeterminate, partial, or with a length that is wrong.
    pub fn reframe(&mut self, random: &mut Random) {
        let (size, mut rest) = (self.body.len(), &self.body[..]);
        let mut framed = vec![0xc0 | self.tag];
        match random.below(5) {
            0 => framed.extend(long_length(size)),
            1 if self.tag < 16 => {
                let form = random.below(4);
                framed[0] = 0x80 | self.tag << 2 | form as u8;
                framed.extend(big_endian(size, [1, 2, 4, 0][form]));
            }
            1..4 => {
                let mut power = random.pick(&[0, 4, 9, 9, 9]);
                while let Some(part) = take(&mut rest, 1 << power) {
                    framed.push(224 + power);
                    framed.extend(part);
                    power = random.below(12) as u8;
                }
                if !random.one_in(8) {
                    framed.extend(length(rest.len()));
                }
            }
            _ => framed.extend(length(random.wrong_length(size))),
        }
        framed.extend(rest);
        self.framed = framed;
    }
}
