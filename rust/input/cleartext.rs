//! Splits a cleartext-signed message (RFC 9580, section 7). Verifying and detaching share this one reading.

use super::tokens::Tokens;
use crate::base::limits::{Limit, Limits};
use crate::base::names;
use crate::{Error, Reason, Result};

const BEGIN_SIGNATURE: &[u8] = b"-----BEGIN PGP SIGNATURE-----";

pub struct Cleartext {
    /// Exactly what the signatures cover: unescaped, with no trailing blanks and no last line end.
    pub text: Vec<u8>,
    /// The same with the blanks that stand before a CRLF, if there are any. Version 0.1.0 signed those.
    pub untrimmed: Option<Vec<u8>>,
    pub signatures: Vec<u8>,
}

fn reformatted(how: &str) -> Error {
    let message =
        format!("the cleartext-signed message {how}, and signed text is never repaired; give it as it was signed");
    Error::bad_data(Reason::CleartextReformatted, message)
}

pub fn quoted() -> Error {
    reformatted("is quoted, indented or escaped")
}

/// Appends a line, with its end, to `text`.
fn append_line(tokens: &mut Tokens, text: &mut Vec<u8>, limits: &Limits) -> Result<()> {
    loop {
        let ahead = tokens.ahead()?;
        if ahead.is_empty() {
            return Err(Error::bad_data(
                Reason::MalformedArmor,
                "the cleartext-signed message ends before its signature",
            ));
        }
        let end = memchr::memchr(b'\n', ahead);
        let length = end.map_or(ahead.len(), |end| end + 1);
        limits.check(Limit::Cleartext, (text.len() + length) as u64)?;
        text.extend_from_slice(&ahead[..length]);
        tokens.skip(length);
        if end.is_some() {
            return Ok(());
        }
    }
}

/// Headers are not signed, so any that could carry a message to the reader is refused.
fn check_header(line: &[u8]) -> Result<()> {
    let line = String::from_utf8_lossy(line);
    let (name, value) = line.split_once(':').unwrap_or((&line, ""));
    let is_hash = |name: &str| names::HASHES.iter().any(|(_, known)| known.eq_ignore_ascii_case(name.trim()));
    if name == "Hash" && value.split(',').all(is_hash) {
        return Ok(());
    }
    let name: String = name.chars().take(40).collect();
    let message =
        format!("the cleartext-signed message has the header \"{name}\"; only a Hash that names hashes is allowed");
    Err(Error::bad_data(Reason::CleartextHeader, message))
}

/// Reads from the end of the BEGIN marker to the end of the signature's, and leaves `signatures` empty.
pub fn read_text(tokens: &mut Tokens, limits: &Limits) -> Result<Cleartext> {
    match tokens.ahead()? {
        [b'\n', ..] | [b'\r', b'\n', ..] => {}
        [b'\r', ..] => return Err(reformatted("has line ends of CR or CR CR LF, where it must have LF or CRLF")),
        _ => return Err(quoted()),
    }
    let mut text = Vec::new();
    append_line(tokens, &mut text, limits)?;
    loop {
        text.clear();
        append_line(tokens, &mut text, limits)?;
        match text.trim_ascii_end() {
            [] => break,
            header => check_header(header)?,
        }
    }

    text.clear();
    let (mut untrimmed, mut last_end) = (None::<Vec<u8>>, 0);
    while !tokens.ahead()?.starts_with(BEGIN_SIGNATURE) {
        if tokens.ahead()?.starts_with(b"- ") {
            tokens.skip(2);
        }
        let start = text.len();
        append_line(tokens, &mut text, limits)?;
        let line_end: &[u8] = if text[start..].ends_with(b"\r\n") { b"\r\n" } else { b"\n" };
        let content = &text[start..text.len() - line_end.len()];
        let kept = content.iter().rposition(|byte| !b" \t".contains(byte)).map_or(0, |last| last + 1);
        if kept < content.len() && line_end == b"\r\n" && untrimmed.is_none() {
            untrimmed = Some(text[..start].to_vec());
        }
        untrimmed.iter_mut().for_each(|untrimmed| untrimmed.extend_from_slice(&text[start..]));
        text.truncate(start + kept);
        text.extend_from_slice(line_end);
        last_end = line_end.len();
    }
    untrimmed.iter_mut().chain([&mut text]).for_each(|text| text.truncate(text.len() - last_end));
    tokens.skip(BEGIN_SIGNATURE.len());
    Ok(Cleartext { text, untrimmed, signatures: Vec::new() })
}
