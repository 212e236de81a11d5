//! Splits text into the pieces that armor is made of, seeing through the ways that text gets escaped.

use std::io::Read;

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::encoding::UTF8_BOM;
use crate::Result;
use crate::io::{CHUNK, Source};

pub const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// Enough to see a whole armor line or escape.
pub const LOOKAHEAD: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    Key,
    Signature,
    Cleartext,
    /// A message, or a label that says nothing.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    /// This many base64 characters, which [`Tokens::word`] gives. A long run may come as several.
    Word(usize),
    /// A base64 character that was escaped.
    Escaped(u8),
    Pad,
    Blank,
    /// `>`, as mail puts before quoted lines.
    Quote,
    LineEnd,
    /// A line end spelled out, as in JSON or HTML.
    WrittenLineEnd,
    Begin(Label),
    End,
    Other(u8),
    Eof,
}

pub fn is_base64(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/'
}

/// By hand, as the compiler does not vectorise code that it builds for size.
#[cfg(target_feature = "simd128")]
fn is_all_base64(chunk: &[u8; 16]) -> bool {
    use std::arch::wasm32::*;
    let whole = u128::from_le_bytes(*chunk);
    let bytes = u64x2(whole as u64, (whole >> 64) as u64);
    let letters = u8x16_lt(u8x16_sub(v128_or(bytes, u8x16_splat(0x20)), u8x16_splat(b'a')), u8x16_splat(26));
    let slash_and_digits = u8x16_lt(u8x16_sub(bytes, u8x16_splat(b'/')), u8x16_splat(11));
    u8x16_all_true(v128_or(v128_or(letters, slash_and_digits), u8x16_eq(bytes, u8x16_splat(b'+'))))
}

#[cfg(not(target_feature = "simd128"))]
fn is_all_base64(chunk: &[u8; 16]) -> bool {
    chunk.iter().all(|&byte| is_base64(byte))
}

fn base64_run(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    while let Some((chunk, after)) = rest.split_first_chunk()
        && is_all_base64(chunk)
    {
        rest = after;
    }
    bytes.len() - rest.len() + rest.iter().take_while(|&&byte| is_base64(byte)).count()
}

/// Longer spellings stand before their own beginnings.
const SPELLINGS: &[(&[u8], Token)] = &[
    (b"\r\n", Token::LineEnd),
    (b"\r", Token::LineEnd),
    (b"\\r\\n", Token::WrittenLineEnd),
    (b"\\n", Token::WrittenLineEnd),
    (b"\\r", Token::WrittenLineEnd),
    (b"\\\\r\\\\n", Token::WrittenLineEnd),
    (b"\\\\n", Token::WrittenLineEnd),
    (b"&#10;", Token::WrittenLineEnd),
    (b"&#13;", Token::Blank),
    (b"\xe2\x80\xa8", Token::WrittenLineEnd),
    (b"<br>", Token::WrittenLineEnd),
    (b"<br/>", Token::WrittenLineEnd),
    (b"<br />", Token::WrittenLineEnd),
    (b"\\t", Token::Blank),
    (b"\\/", Token::Escaped(b'/')),
    (b"&nbsp;", Token::Blank),
    (b"&gt;", Token::Quote),
    (UTF8_BOM, Token::Blank),
    // No-break spaces in UTF-8 and Latin-1, then the narrow and the zero-width one.
    (b"\xc2\xa0", Token::Blank),
    (b"\xa0", Token::Blank),
    (b"\xe2\x80\xaf", Token::Blank),
    (b"\xe2\x80\x8b", Token::Blank),
];

fn plain(byte: u8) -> Token {
    match byte {
        b'\n' => Token::LineEnd,
        b' ' | b'\t' | 0x0b | 0x0c => Token::Blank,
        b'=' => Token::Pad,
        b'>' => Token::Quote,
        other => Token::Other(other),
    }
}

/// JSON's `\u003d`.
fn numbered_escape(bytes: &[u8]) -> Option<(Token, usize)> {
    let digits = bytes.strip_prefix(b"\\u00")?.get(..2)?;
    let token = match u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()? {
        byte if is_base64(byte) => Token::Escaped(byte),
        b'\n' | b'\r' => Token::WrittenLineEnd,
        0xa0 => Token::Blank,
        byte => plain(byte),
    };
    Some((token, 6))
}

/// At most five, as `cat` can put the next block's right after them. Word processors turn some into longer dashes.
fn skip_dashes(mut bytes: &[u8]) -> &[u8] {
    for _ in 0..5 {
        let ([b'-', rest @ ..] | [0xe2, 0x80, 0x90..=0x95, rest @ ..]) = bytes else { break };
        bytes = rest;
    }
    bytes
}

/// `-----BEGIN PGP LABEL-----` or its end line.
fn marker(bytes: &[u8]) -> Option<(Token, usize)> {
    let inner = Some(skip_dashes(bytes)).filter(|inner| inner.len() + 2 < bytes.len())?;
    let mut name = Vec::new();
    let mut rest = inner;
    while name.len() < 32 {
        let (byte, after) = match rest {
            [byte @ (b'A'..=b'Z' | b' '), after @ ..] => (*byte, after),
            [0xc2, 0xa0, after @ ..] | [0xa0, after @ ..] => (b' ', after),
            _ => break,
        };
        name.push(byte);
        rest = after;
    }
    let after = skip_dashes(rest);
    let token = match name.strip_prefix(b"BEGIN PGP ") {
        Some(_) if after.len() == rest.len() => return None,
        Some(b"SIGNED MESSAGE") => Token::Begin(Label::Cleartext),
        Some(b"SIGNATURE") => Token::Begin(Label::Signature),
        Some(label) if label.ends_with(b"KEY BLOCK") => Token::Begin(Label::Key),
        Some(_) => Token::Begin(Label::Other),
        None if name.starts_with(b"END PGP ") => Token::End,
        None => return None,
    };
    Some((token, bytes.len() - after.len()))
}

fn token_at(bytes: &[u8]) -> (Token, usize) {
    match bytes {
        [] => (Token::Eof, 0),
        [b'\n', ..] => (Token::LineEnd, 1),
        [byte, ..] if is_base64(*byte) => {
            let length = base64_run(bytes);
            (Token::Word(length), length)
        }
        [byte, ..] => {
            let spelled = SPELLINGS.iter().find(|(spelling, _)| spelling[0] == *byte && bytes.starts_with(spelling));
            (spelled.map(|&(spelling, token)| (token, spelling.len())))
                .or_else(|| marker(bytes))
                .or_else(|| numbered_escape(bytes))
                .unwrap_or((plain(*byte), 1))
        }
    }
}

pub struct Tokens {
    reader: Source<'static>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    drained: bool,
}

impl Tokens {
    pub fn new(reader: Source<'static>) -> Self {
        Self { reader, buffer: vec![0; 8 * 1024], start: 0, end: 0, drained: false }
    }

    /// The unread bytes: at least a line's worth unless the input ends, so that how it arrives makes no difference.
    pub fn ahead(&mut self) -> Result<&[u8]> {
        if self.end - self.start < LOOKAHEAD && !self.drained {
            self.refill()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn refill(&mut self) -> Result<()> {
        if self.end == self.buffer.len() {
            self.buffer.resize(CHUNK, 0);
        }
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while self.end < LOOKAHEAD && !self.drained {
            let length = self.reader.read(&mut self.buffer[self.end..])?;
            self.drained = length == 0;
            self.end += length;
        }
        Ok(())
    }

    pub fn skip(&mut self, length: usize) {
        self.start += length;
    }

    pub fn peek(&mut self) -> Result<Token> {
        Ok(token_at(self.ahead()?).0)
    }

    pub fn next(&mut self) -> Result<Token> {
        let (token, length) = token_at(self.ahead()?);
        self.skip(length);
        Ok(token)
    }

    /// The characters of the [`Token::Word`] just read.
    pub fn word(&self, length: usize) -> &[u8] {
        &self.buffer[self.start - length..self.start]
    }

    /// Moves lines that are nothing but base64 to `text`, which is all there is to clean armor. Says if it moved any.
    pub fn take_clean_lines(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        let all = self.ahead()?;
        let mut rest = all;
        loop {
            let (line, after) = rest.split_at(base64_run(rest));
            match after {
                [b'\n', next @ ..] | [b'\r', b'\n', next @ ..] if !line.is_empty() => rest = next,
                _ => break,
            }
            text.extend_from_slice(line);
        }
        let length = all.len() - rest.len();
        self.skip(length);
        Ok(length > 0)
    }
}
