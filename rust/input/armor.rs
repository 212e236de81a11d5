//! Finds armor blocks among other text, and decodes them as a stream.

use std::io::{self, BufRead, Read};

use base64::Engine;

use super::cleartext::{self, Cleartext};
use super::encoded;
use super::encoding::mixed_encodings;
use super::expect::Expect;
use super::sniff::is_binary;
use super::tokens::{BASE64, Label, Token, Tokens, is_base64};
use crate::base::limits::Limits;
use crate::base::terms::Found;
use crate::io::{CHUNK, Source};
use crate::{Error, Reason, Result};

/// Padding and a checksum, also as quoted-printable spells them.
const LONGEST_TRAILER: usize = 13;
/// No word in a header is this long, unless it is a fingerprint; no full line of data is shorter.
const LONG_WORD: usize = 48;

fn malformed(what: &str) -> Error {
    Error::bad_data(Reason::MalformedArmor, format!("the armor is damaged: {what}; copy the whole block again"))
}

fn ambiguous() -> Error {
    let message = "armor stands at different depths of mail quoting, so it is unclear which is meant; remove the rest";
    Error::bad_data(Reason::AmbiguousQuoting, message)
}

pub enum Decoded {
    Packets(Source<'static>),
    Cleartext(Cleartext),
}

/// Finds the first block.
pub fn find(text: Source<'static>, expect: Expect, limits: &Limits) -> Result<Option<Decoded>> {
    let mut armor = Dearmored::new(text, expect, Place::Between);
    match armor.next_block()? {
        None if armor.passed_a_key => Err(expect.but_found("a key or a certificate")),
        None => Ok(None),
        Some(Label::Cleartext) => {
            if armor.line.has_prefix {
                return Err(cleartext::quoted());
            }
            let message = cleartext::read_text(&mut armor.tokens, limits)?;
            armor.expect = Expect::Message;
            armor.enter_block()?;
            let signatures = crate::io::read_all(&mut armor, limits)?;
            Ok(Some(Decoded::Cleartext(Cleartext { signatures, ..message })))
        }
        Some(_) => {
            armor.enter_block()?;
            Ok(Some(Decoded::Packets(Box::new(armor))))
        }
    }
}

#[derive(PartialEq)]
enum Place {
    Between,
    InBlock,
    /// In base64 that has no armor lines around it.
    Bare,
    Done,
}

/// What stands on the current line so far.
#[derive(Default)]
struct Line {
    quotes: usize,
    has_content: bool,
    /// Anything at all but a byte-order mark.
    has_prefix: bool,
    /// It follows a line end that was spelled out, so its quoting may stand only before the real line.
    is_written: bool,
}

/// The packets of all the blocks, one after another.
pub struct Dearmored {
    tokens: Tokens,
    expect: Expect,
    place: Place,
    line: Line,
    /// The depth of quoting of the first block, which everything else must share.
    quotes: Option<usize>,
    seen_message: bool,
    passed_a_key: bool,
    /// Characters since the first `=`.
    trailer: Option<usize>,
    undecoded: Vec<u8>,
    decoded: io::Cursor<Vec<u8>>,
    /// Given once all that came before it has been read.
    fault: Option<Error>,
}

impl Dearmored {
    fn new(text: Source<'static>, expect: Expect, place: Place) -> Self {
        Self {
            tokens: Tokens::new(text),
            expect,
            place,
            line: Line::default(),
            quotes: None,
            seen_message: false,
            passed_a_key: false,
            trailer: None,
            undecoded: Vec::new(),
            decoded: io::Cursor::default(),
            fault: None,
        }
    }

    pub fn bare(text: Source<'static>, expect: Expect) -> Self {
        Self::new(text, expect, Place::Bare)
    }

    /// Consumes a token, and gives it unless it is a blank or leading quoting.
    fn step(&mut self) -> Result<Option<Token>> {
        let is_mark = self.tokens.ahead()?.starts_with(super::encoding::UTF8_BOM);
        let token = self.tokens.next()?;
        let had_content = self.line.has_content;
        match token {
            Token::LineEnd => self.line = Line::default(),
            Token::WrittenLineEnd => self.line = Line { has_prefix: true, is_written: true, ..Line::default() },
            Token::Begin(_) => {}
            Token::Blank => self.line.has_prefix |= !is_mark,
            Token::Quote if !had_content => {
                self.line = Line { quotes: self.line.quotes + 1, has_prefix: true, ..self.line }
            }
            _ => self.line = Line { has_content: true, has_prefix: true, ..self.line },
        }
        Ok(match token {
            Token::WrittenLineEnd => Some(Token::LineEnd),
            Token::Blank => None,
            Token::Quote if !had_content => None,
            token => Some(token),
        })
    }

    fn next(&mut self) -> Result<Token> {
        loop {
            if let Some(token) = self.step()? {
                return Ok(token);
            }
        }
    }

    /// Passes over prose to the next block that counts.
    fn next_block(&mut self) -> Result<Option<Label>> {
        let (mut in_skipped_block, wants_all) = (false, self.expect != Expect::Message);
        // Whether the last token was a word, and whether the last word was a whole line's worth of base64.
        let (mut in_word, mut in_base64) = (false, false);
        loop {
            let starts_line = !self.line.has_content;
            // Passing over such a block, or over any of those below, could drop a recipient or a revocation.
            if wants_all && let Token::Word(_) = self.tokens.peek()? {
                let follows_a_block = self.quotes.is_some();
                if !in_word && encoded::starts_a_block(self.tokens.ahead()?, !in_base64, follows_a_block) {
                    return Err(mixed_encodings());
                }
            }
            let token = self.step()?;
            in_base64 = match token {
                Some(Token::Word(length)) => length >= LONG_WORD || in_word && in_base64,
                Some(Token::LineEnd) => in_base64 && !starts_line,
                _ => in_base64 && token.is_none(),
            };
            in_word = matches!(token, Some(Token::Word(_)));
            let Some(token) = token else { continue };
            match token {
                Token::Eof => return Ok(None),
                Token::Begin(_) if !self.begins_a_block()? => self.line.has_content = true,
                // Mail often carries the sender's certificate beside the message.
                Token::Begin(Label::Key) if self.expect == Expect::Message => {
                    (self.passed_a_key, in_skipped_block) = (true, true);
                }
                Token::Begin(label) => return self.admit(label).map(Some),
                Token::End if std::mem::take(&mut in_skipped_block) => {}
                Token::End if starts_line => return Err(malformed("a block has no BEGIN line")),
                Token::Other(byte) if is_binary(byte) => return Err(malformed("binary data stands beside it")),
                _ => {}
            }
        }
    }

    /// Tells a BEGIN line from a sentence that mentions one.
    fn begins_a_block(&mut self) -> Result<bool> {
        while self.tokens.peek()? == Token::Blank {
            self.tokens.next()?;
        }
        Ok(match self.tokens.peek()? {
            Token::LineEnd | Token::WrittenLineEnd => true,
            Token::Word(length) => length >= 24 || self.tokens.ahead()?.get(length..length + 2) == Some(b": "),
            _ => !self.line.has_content,
        })
    }

    fn admit(&mut self, label: Label) -> Result<Label> {
        let is_first = self.quotes.is_none();
        if *self.quotes.get_or_insert(self.line.quotes) != self.line.quotes {
            return Err(ambiguous());
        }
        let is_message = matches!(label, Label::Other | Label::Cleartext);
        let wants_one =
            self.expect == Expect::Message || self.expect == Expect::Anything && (is_message || self.seen_message);
        self.seen_message |= is_message;
        match label {
            _ if wants_one && !is_first => Err(Error::multiple_messages()),
            Label::Cleartext if !wants_one => Err(self.expect.but_it_is(Found::CleartextMessage)),
            _ => Ok(label),
        }
    }

    /// Passes over the headers, after which the blank line may be missing or doubled.
    fn enter_block(&mut self) -> Result<()> {
        (self.place, self.trailer) = (Place::InBlock, None);
        let on_one_line = !matches!(self.tokens.peek()?, Token::LineEnd | Token::WrittenLineEnd);
        let (mut in_header, mut seen_header, mut line_ends) = (false, false, 0);
        loop {
            let token = self.tokens.peek()?;
            let ahead = self.tokens.ahead()?;
            match token {
                Token::Blank if on_one_line && is_data_line(ahead.trim_ascii_start()) => in_header = false,
                Token::LineEnd | Token::WrittenLineEnd => (in_header, line_ends) = (false, line_ends + 1),
                // Debian's control files write a blank line as a full stop.
                Token::Blank | Token::Quote | Token::Other(b'.') => {}
                Token::Eof | Token::End | Token::Begin(_) => return Err(malformed("a block holds no data")),
                _ if in_header => {}
                _ if is_header(ahead) || seen_header && is_wrapped_header(ahead, line_ends == 1) => {
                    (in_header, seen_header, line_ends) = (true, true, 0)
                }
                _ => return Ok(()),
            }
            self.step()?;
        }
    }

    /// Reads on in the current block, until there is a piece to decode or the block ends.
    fn gather(&mut self) -> Result<()> {
        while self.undecoded.len() < CHUNK / 4 {
            let is_clean = !self.line.has_prefix && self.trailer.is_none() && self.quotes.unwrap_or(0) == 0;
            if is_clean && self.tokens.take_clean_lines(&mut self.undecoded)? {
                continue;
            }
            let token = self.next()?;
            let characters = match &token {
                Token::LineEnd => continue,
                Token::Eof if self.place == Place::Bare => {
                    self.place = Place::Done;
                    break;
                }
                Token::Eof | Token::Begin(_) => return Err(malformed("the END line is missing")),
                Token::Other(b'"' | b'\'') if self.place == Place::Bare => continue,
                _ if !self.line.is_written && *self.quotes.get_or_insert(self.line.quotes) != self.line.quotes => {
                    return Err(ambiguous());
                }
                Token::End => {
                    self.place = Place::Between;
                    break;
                }
                Token::Word(length) => self.tokens.word(*length),
                Token::Escaped(byte) => std::slice::from_ref(byte),
                Token::Pad => {
                    self.trailer.get_or_insert(0);
                    b"="
                }
                _ => return Err(malformed("it holds a character that is not base64")),
            };
            match &mut self.trailer {
                None => self.undecoded.extend_from_slice(characters),
                Some(length) if *length + characters.len() <= LONGEST_TRAILER => *length += characters.len(),
                Some(_) => return Err(malformed("data follows the padding")),
            }
        }
        Ok(())
    }

    fn decode_more(&mut self) -> Result<()> {
        if self.place == Place::Between {
            if self.next_block()?.is_none() {
                self.place = Place::Done;
                return Ok(());
            }
            self.enter_block()?;
        }
        let gathered = self.gather();
        let block_ended = matches!(self.place, Place::Between | Place::Done);
        let length = self.undecoded.len() - if block_ended { 0 } else { self.undecoded.len() % 4 };
        self.decoded.set_position(0);
        self.decoded.get_mut().clear();
        let decoded = BASE64.decode_vec(&self.undecoded[..length], self.decoded.get_mut());
        self.undecoded.drain(..length);
        if decoded.is_err() {
            self.decoded.get_mut().clear();
            return Err(malformed("a character is missing"));
        }
        gathered
    }
}

/// Where line ends have become blanks, only this shows where the headers end.
fn is_data_line(text: &[u8]) -> bool {
    let is_foreign = |byte: &u8| byte.is_ascii_whitespace() || b":@.<".contains(byte);
    text.get(..LONG_WORD).is_some_and(|word| !word.iter().any(is_foreign) && !word.iter().all(u8::is_ascii_hexdigit))
}

fn is_header(line: &[u8]) -> bool {
    let key = line.iter().take(LONG_WORD).take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'-').count();
    key > 0 && line.get(key) == Some(&b':')
}

/// The rest of a header that mail has wrapped.
fn is_wrapped_header(line: &[u8], is_before_blank_line: bool) -> bool {
    // Packets start with the top bit set, so their base64 with none of these.
    let cannot_be_data = matches!(line.first(), Some(b'A'..=b'Z' | b'a'..=b'f' | b'(' | b'<'));
    let short_word_end = line.iter().take(LONG_WORD / 3).find(|&&byte| !is_base64(byte));
    cannot_be_data || is_before_blank_line && short_word_end.is_some_and(|&byte| byte != b'\\')
}

impl Read for Dearmored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && (self.place != Place::Done || self.fault.is_some()) {
            if let Some(fault) = self.fault.clone() {
                let was_prose = self.place == Place::Bare && fault.reason == Reason::MalformedArmor;
                return Err(if was_prose { super::sniff::name_foreign(&[], self.expect) } else { fault }.into());
            }
            self.fault = self.decode_more().err();
        }
        self.decoded.read(buffer)
    }
}
