//! Armor around whatever an operation writes.

mod lines;

use std::io::{self, Write};

use lines::Lines;
use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::packet::Tag;

use crate::framing;
use crate::io::Sink;
use crate::{Error, Result};

/// Enough for a packet's header and its version.
const DECIDING_BYTES: usize = 7;

pub struct Armor {
    kind: Option<Kind>,
    headers: Vec<(String, String)>,
}

impl Armor {
    /// Passes packets through as they are unless `armored`.
    pub fn when(armored: bool, kind: Kind) -> Self {
        Self { kind: armored.then_some(kind), headers: Vec::new() }
    }

    pub fn with_headers(self, headers: Vec<(String, String)>) -> Result<Self> {
        let is_key =
            |key: &str| (1..40).contains(&key.len()) && key.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
        let is_value = |value: &str| {
            !value.chars().any(char::is_control) && !value.contains(" PGP ") && !value.contains(['\\', '<'])
        };
        if self.kind.is_none() && !headers.is_empty() {
            Err(Error::incompatible("armorHeaders needs armor"))
        } else if headers.iter().all(|(key, value)| is_key(key) && is_value(value)) {
            Ok(Self { headers, ..self })
        } else {
            Err(Error::invalid_option(
                "armorHeaders needs names of letters, digits and hyphens, and values that cannot pass for a line end or an armor line",
            ))
        }
    }

    pub fn write_all(self, packets: &[u8], sink: &mut Sink) -> Result<()> {
        // In one write, so that a sink that fails gets no half of a key.
        let mut text = Vec::new();
        self.around(&mut text, &mut |inner| Ok(inner.write_all(packets)?))?;
        sink.write_all(&text)?;
        Ok(sink.flush()?)
    }

    /// The END line is written only if `write` succeeds, and nothing at all if that writes nothing.
    pub fn around(self, sink: &mut Sink, write: &mut dyn FnMut(&mut Sink) -> Result<()>) -> Result<()> {
        let Some(kind) = self.kind else { return write(sink) };
        let mut armored = Armored { sink, kind, headers: self.headers, start: Vec::new(), lines: None };
        write(&mut armored)?;
        if !armored.start.is_empty() {
            let end = armored.begin()?.finish() + &boundary("END", kind);
            armored.sink.write_all(end.as_bytes())?;
        }
        Ok(())
    }
}

fn boundary(side: &str, kind: Kind) -> String {
    let label = match kind {
        Kind::PublicKey => "PUBLIC KEY BLOCK",
        Kind::SecretKey => "PRIVATE KEY BLOCK",
        Kind::Signature => "SIGNATURE",
        _ => "MESSAGE",
    };
    format!("-----{side} PGP {label}-----\n")
}

/// Lets the first packet decide on the checksum, so that `armor` gives the same text as any other operation.
/// RFC 9580's formats must not have one, and GnuPG needs one.
struct Armored<'a> {
    sink: &'a mut Sink<'a>,
    kind: Kind,
    headers: Vec<(String, String)>,
    start: Vec<u8>,
    /// Set once the BEGIN line has been written.
    lines: Option<Lines>,
}

impl Armored<'_> {
    /// Writes the BEGIN line and the headers, unless that has been done.
    fn begin(&mut self) -> io::Result<&mut Lines> {
        let lines = match self.lines.take() {
            Some(lines) => lines,
            None => {
                let headers: String = self.headers.iter().map(|(key, value)| format!("{key}: {value}\n")).collect();
                self.sink.write_all((boundary("BEGIN", self.kind) + &headers + "\n").as_bytes())?;
                let mut lines = Lines::new(!is_rfc9580(&self.start));
                lines.write(&self.start, self.sink)?;
                lines
            }
        };
        Ok(self.lines.insert(lines))
    }
}

fn is_rfc9580(start: &[u8]) -> bool {
    framing::header_of(start).is_ok_and(|(header, size)| match header.ctb().tag() {
        Tag::SEIP => start.get(size) == Some(&2),
        Tag::Literal | Tag::CompressedData => false,
        _ => start.get(size) == Some(&6),
    })
}

impl Write for Armored<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(lines) = &mut self.lines {
            return lines.write(bytes, self.sink).map(|()| bytes.len());
        }
        let length = bytes.len().min(DECIDING_BYTES - self.start.len());
        self.start.extend_from_slice(&bytes[..length]);
        if self.start.len() == DECIDING_BYTES {
            self.begin()?;
        }
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests;
