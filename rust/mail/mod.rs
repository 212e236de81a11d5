//! The syntax of mail, as far as OpenPGP needs it. Nothing here uses a key or judges a signature.

pub mod address;
pub mod autocrypt;
mod charset;
pub mod compose;
mod content_type;
pub mod embedded;
mod entity;
pub mod envelope;
mod html;
pub mod message;
pub mod saved;
mod transfer;
pub mod walk;

use sop_host::pace::Paced;

use crate::{Error, Reason};

fn malformed(why: &str) -> Error {
    Error::bad_data(Reason::MalformedMail, why)
}

fn is(text: &[u8], name: &str) -> bool {
    text.eq_ignore_ascii_case(name.as_bytes())
}

fn starts_with(text: &[u8], start: &str) -> bool {
    text.get(..start.len()).is_some_and(|text| is(text, start))
}

/// Splits off the first line, with its end.
fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |end| end + 1))
}

fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let line;
        (line, text) = first_line(text);
        (!line.is_empty()).then_some(line)
    })
    .paced()
}

/// Without its LF or CRLF.
fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}

/// Without what a file may put before a mail: a byte-order mark, or the first line of an mbox.
fn without_file_prefix(file: &[u8]) -> &[u8] {
    let mail = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
    let is_mbox = mail.strip_prefix(b"From ").is_some_and(|rest| !rest.trim_ascii_start().starts_with(b":"));
    if is_mbox { first_line(mail).1 } else { mail }
}
