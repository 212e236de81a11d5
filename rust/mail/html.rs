//! The text of an HTML part, as far as armor needs it.

use sop_host::pace::Paced;

use super::starts_with;

/// How the tags start that a browser shows as a break.
const BREAKS: [&str; 10] = ["br", "div", "/div", "p", "/p", "body", "/h", "/li", "/td", "/style"];
const NAMED: [(&str, u8); 5] = [("amp", b'&'), ("lt", b'<'), ("gt", b'>'), ("quot", b'"'), ("nbsp", b' ')];

/// Drops the tags, and ends the line at each break.
pub fn text_of(html: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(html.len());
    let mut pieces = html.split(|&byte| byte == b'<').paced();
    unescape(pieces.next().unwrap_or_default(), &mut text);
    for piece in pieces {
        let (tag, after) = piece.split_at(memchr::memchr(b'>', piece).map_or(0, |end| end + 1));
        let is_break = BREAKS.iter().any(|name| starts_with(tag, name));
        if is_break && !matches!(after, [b'\r' | b'\n', ..]) && (starts_with(tag, "br") || !text.ends_with(b"\n")) {
            text.push(b'\n');
        }
        unescape(after, &mut text);
    }
    text
}

/// Only the references to ASCII are replaced.
fn unescape(escaped: &[u8], text: &mut Vec<u8>) {
    let mut pieces = escaped.split(|&byte| byte == b'&').paced();
    text.extend_from_slice(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (byte, rest) = reference(piece).unwrap_or((b'&', piece));
        text.push(byte);
        text.extend_from_slice(rest);
    }
}

fn reference(after_ampersand: &[u8]) -> Option<(u8, &[u8])> {
    let end = memchr::memchr(b';', after_ampersand)?;
    let name = str::from_utf8(&after_ampersand[..end]).ok()?;
    let byte = match (name.strip_prefix("#x"), name.strip_prefix('#')) {
        (Some(hex), _) => u8::from_str_radix(hex, 16).ok()?,
        (_, Some(decimal)) => decimal.parse().ok()?,
        _ => NAMED.iter().find(|(known, _)| *known == name)?.1,
    };
    byte.is_ascii().then(|| (byte, &after_ampersand[end + 1..]))
}
