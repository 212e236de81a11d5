//! The tags that the mutator knows, and the framings that it can give a packet.

use sop_builders::packets::{Raw, length, long_length, take};
use sop_builders::random::Random;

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

/// Frames the body in another way: long, legacy, indeterminate, partial, or with a length that is wrong.
pub fn reframe(packet: &mut Raw, random: &mut Random) {
    let (size, mut rest) = (packet.body.len(), &packet.body[..]);
    let mut framed = vec![0xc0 | packet.tag];
    match random.below(5) {
        0 => framed.extend(long_length(size)),
        1 if packet.tag < 16 => (framed, rest) = (packet.legacy(random.below(4)), &[]),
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
    packet.framed = framed;
}
