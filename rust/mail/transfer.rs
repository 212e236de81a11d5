//! Transfer encodings (RFC 2045, section 6).

use std::borrow::Cow;

use base64::Engine;
use sop_host::pace::Paced;

use super::{is, lines, without_line_end};
use crate::input::BASE64;

/// `None` for an unknown encoding, or for base64 with anything else in it.
pub fn decode<'a>(encoding: &[u8], body: &'a [u8]) -> Option<Cow<'a, [u8]>> {
    if is(encoding, "base64") {
        from_base64(body).map(Cow::from)
    } else if is(encoding, "quoted-printable") {
        Some(from_quoted_printable(body).into())
    } else {
        ["", "7bit", "8bit", "binary"].iter().any(|plain| is(encoding, plain)).then(|| body.into())
    }
}

pub fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    // So that 32 steps between two pauses are short.
    const STEP: usize = 32 * 1024;
    let (mut digits, mut bytes) = (Vec::with_capacity(text.len()), Vec::with_capacity(text.len() / 4 * 3 + 3));
    for piece in text.chunks(STEP).paced() {
        digits.extend(piece.iter().filter(|byte| !byte.is_ascii_whitespace()));
    }
    digits.chunks(STEP).paced().try_for_each(|piece| BASE64.decode_vec(piece, &mut bytes)).ok().map(|()| bytes)
}

/// An equals sign that escapes nothing stands for itself.
fn from_quoted_printable(text: &[u8]) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let mut bytes = Vec::with_capacity(text.len());
    for line in lines(text) {
        let (content, line_end) = (line.trim_ascii_end(), &line[without_line_end(line).len()..]);
        let (mut rest, line_end) = content.strip_suffix(b"=").map_or((content, line_end), |joined| (joined, b""));
        while let [first, after @ ..] = rest {
            let (byte, after) = match *rest {
                [b'=', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                    ((16 * high + low) as u8, &rest[3..])
                }
                _ => (*first, after),
            };
            bytes.push(byte);
            rest = after;
        }
        bytes.extend_from_slice(line_end);
    }
    bytes
}
