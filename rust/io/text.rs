//! Checks that data is the text that it was said to be, and looks after its line ends.

use std::io::{self, BufRead, Read};

use super::input::Input;
use crate::{Code, Error, Reason};

#[derive(Clone, Copy, PartialEq)]
pub enum TextRule {
    Utf8,
    /// What PGP/MIME signs: 7-bit, CRLF line ends, no trailing blanks.
    Mime,
}

impl Input {
    /// Makes reading fail where the data breaks `rule`.
    pub fn requiring(self, rule: TextRule) -> Self {
        Self::new(self.label, Checked { reader: self.reader, rule, unfinished: Vec::new(), previous: b'\n' })
    }

    /// Gives every line end as CRLF, as a text signature hashes it. A lone CR is a line end too.
    pub fn with_crlf(self) -> Self {
        Self::new(self.label, Crlf { reader: self.reader, previous: 0, ready: io::Cursor::default() })
    }
}

struct Crlf<R> {
    reader: R,
    previous: u8,
    ready: io::Cursor<Vec<u8>>,
}

impl<R: Read> Read for Crlf<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            let length = self.reader.read(buffer)?;
            if length == 0 {
                return Ok(0);
            }
            let mut text = Vec::with_capacity(2 * length);
            for &byte in &buffer[..length] {
                match (std::mem::replace(&mut self.previous, byte), byte) {
                    (b'\r', b'\n') => {}
                    (_, b'\r' | b'\n') => text.extend_from_slice(b"\r\n"),
                    _ => text.push(byte),
                }
            }
            self.ready = io::Cursor::new(text);
        }
        self.ready.read(buffer)
    }
}

/// Passes data on, and notes whether it has a CR that no LF follows.
pub struct LoneCr<R> {
    reader: R,
    is_looking: bool,
    ends_in_cr: bool,
    has_one_within: bool,
}

impl<R> LoneCr<R> {
    /// Looking costs time, and only text signatures are concerned.
    pub fn looked_for(is_looking: bool, reader: R) -> Self {
        Self { reader, is_looking, ends_in_cr: false, has_one_within: false }
    }

    pub fn is_found(&self) -> bool {
        self.has_one_within || self.ends_in_cr
    }
}

impl<R: Read> Read for LoneCr<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        if let bytes @ [first, ..] = &buffer[..length]
            && self.is_looking
        {
            let is_lone = |at: usize| bytes.get(at + 1).is_some_and(|&next| next != b'\n');
            self.has_one_within |= self.ends_in_cr && *first != b'\n' || memchr::memchr_iter(b'\r', bytes).any(is_lone);
            self.ends_in_cr = bytes.ends_with(b"\r");
        }
        Ok(length)
    }
}

struct Checked<R> {
    reader: R,
    rule: TextRule,
    /// The start of a character that the last read cut.
    unfinished: Vec<u8>,
    previous: u8,
}

impl<R> Checked<R> {
    /// Empty `bytes` are the end of the data, here and below.
    fn continues_utf8(&mut self, bytes: &[u8]) -> bool {
        let mut text = std::mem::take(&mut self.unfinished);
        text.extend_from_slice(bytes);
        let Err(error) = str::from_utf8(&text) else { return true };
        self.unfinished = text[error.valid_up_to()..].to_vec();
        error.error_len().is_none() && !bytes.is_empty()
    }

    fn continues_mime(&mut self, bytes: &[u8]) -> bool {
        if bytes.is_empty() {
            return !matches!(self.previous, b' ' | b'\t' | b'\r');
        }
        bytes.iter().all(|&byte| match (std::mem::replace(&mut self.previous, byte), byte) {
            (b'\r', next) => next == b'\n',
            (b' ' | b'\t', b'\r') | (_, b'\n' | 0 | 0x80..) => false,
            _ => true,
        })
    }
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        let (kept, reason, message) = match self.rule {
            TextRule::Utf8 => (
                self.continues_utf8(&buffer[..length]),
                Reason::NotUtf8,
                "the data is not UTF-8 text; convert it, or treat it as binary",
            ),
            TextRule::Mime => (
                self.continues_mime(&buffer[..length]),
                Reason::NotCanonicalText,
                "a micalg needs 7-bit text with CRLF line ends and no trailing blanks; encode the MIME part first",
            ),
        };
        if kept { Ok(length) } else { Err(Error::new(Code::ExpectedText, reason, message).into()) }
    }
}
