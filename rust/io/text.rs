//! Checks that data is the text that it was said to be, without changing it.

use std::io::{self, Read};

use super::Input;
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
