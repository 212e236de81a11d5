//! Transfer encodings (RFC 2045, section 6).

use base64::Engine;

use super::{is, lines, without_line_end};
use crate::input::BASE64;
use crate::io::joined;

/// `None` for an unknown encoding, or for base64 with anything else in it.
pub fn decode(encoding: &[u8], body: &[u8]) -> Option<Vec<u8>> {
    if is(encoding, "base64") {
        from_base64(body)
    } else if is(encoding, "quoted-printable") {
        Some(from_quoted_printable(body))
    } else {
        ["", "7bit", "8bit", "binary"].iter().any(|plain| is(encoding, plain)).then(|| joined(&[body]))
    }
}

pub fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    let mut digits = text.to_vec();
    digits.retain(|byte| !byte.is_ascii_whitespace());
    let mut bytes = Vec::new();
    BASE64.decode_vec(&digits[..], &mut bytes).ok().map(|()| bytes)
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
