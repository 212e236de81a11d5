//! Armor around whatever an operation writes.

use std::io::{self, Write};

use sequoia_openpgp::Profile;
use sequoia_openpgp::armor::{Kind, Writer};
use sequoia_openpgp::packet::Tag;

use crate::io::Sink;
use crate::io::framing;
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
        // Sequoia's armor writer writes line by line.
        let mut text = Vec::new();
        self.around(&mut text, &mut |inner| Ok(inner.write_all(packets)?))?;
        sink.write_all(&text)?;
        Ok(sink.flush()?)
    }

    /// The END line is written only if `write` succeeds.
    pub fn around(self, sink: &mut Sink, write: &mut dyn FnMut(&mut Sink) -> Result<()>) -> Result<()> {
        let Some(kind) = self.kind else { return write(sink) };
        let mut armored = Armored { writer: Writer::with_headers(sink, kind, self.headers)?, start: Some(Vec::new()) };
        write(&mut armored)?;
        armored.decide()?;
        armored.writer.finalize()?;
        Ok(())
    }
}

/// Lets the first packet decide on the checksum, so that `armor` gives the same text as any other operation.
/// RFC 9580's formats must not have one, and GnuPG needs one.
struct Armored<W: Write> {
    writer: Writer<W>,
    start: Option<Vec<u8>>,
}

impl<W: Write> Armored<W> {
    fn decide(&mut self) -> io::Result<()> {
        let Some(start) = self.start.take() else { return Ok(()) };
        let is_rfc9580 = framing::header_of(&start).is_ok_and(|(header, size)| match header.ctb().tag() {
            Tag::SEIP => start.get(size) == Some(&2),
            Tag::Literal | Tag::CompressedData => false,
            _ => start.get(size) == Some(&6),
        });
        self.writer.set_profile(if is_rfc9580 { Profile::RFC9580 } else { Profile::RFC4880 })?;
        self.writer.write_all(&start)
    }
}

impl<W: Write> Write for Armored<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // In pieces, as Sequoia's writer keeps a buffer as large as its largest write.
        let Some(start) = &mut self.start else { return self.writer.write(&bytes[..bytes.len().min(48 * 1024)]) };
        let length = bytes.len().min(DECIDING_BYTES - start.len());
        start.extend_from_slice(&bytes[..length]);
        if start.len() == DECIDING_BYTES {
            self.decide()?;
        }
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
