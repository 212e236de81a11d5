//! A MIME entity: its header fields, its body, and the parts of that body (RFC 2045 and RFC 2046).

use std::borrow::Cow;
use std::ops::Range;

use super::content_type::ContentType;
use super::{first_line, is, lines, transfer, without_line_end};
use crate::Result;
use crate::base::limits::fixed;

pub struct Field<'a> {
    pub name: &'a [u8],
    /// All that follows the colon, folded as it came.
    pub value: &'a [u8],
}

pub struct Entity<'a> {
    pub fields: Vec<Field<'a>>,
    pub body: &'a [u8],
}

impl<'a> Entity<'a> {
    /// `None` if the header has a line that is no field, or a lone CR. Parsers disagree about where such a header ends.
    pub fn parse(bytes: &'a [u8]) -> Result<Option<Self>> {
        let (mut fields, mut rest) = (Vec::new(), bytes);
        loop {
            let (first, after) = first_line(rest);
            if without_line_end(first).is_empty() {
                return Ok(Some(Self { fields, body: after }));
            }
            let Some(colon) = first.iter().position(|&byte| byte == b':') else { return Ok(None) };
            let name = first[..colon].trim_ascii_end();
            if name.is_empty() || !name.iter().all(u8::is_ascii_graphic) {
                return Ok(None);
            }
            let folded = lines(after).take_while(|line| matches!(line, [b' ' | b'\t', ..]));
            let field;
            (field, rest) = rest.split_at(first.len() + folded.map(<[u8]>::len).sum::<usize>());
            if bytes.len() - rest.len() > fixed::MAIL_HEADER_SIZE {
                return Err(fixed::mail_header_too_large());
            }
            if lines(field).any(|line| without_line_end(line).contains(&b'\r')) {
                return Ok(None);
            }
            fields.push(Field { name, value: &field[colon + 1..] });
        }
    }

    pub fn values(&self, name: &'static str) -> impl Iterator<Item = &'a [u8]> {
        self.fields.iter().filter(move |field| is(field.name, name)).map(|field| field.value)
    }

    /// The field's value, or `usual` if there is none. `None` if it is repeated.
    pub fn only(&self, name: &'static str, usual: &'a [u8]) -> Option<&'a [u8]> {
        let mut values = self.values(name);
        let first = values.next().unwrap_or(usual);
        values.next().is_none().then_some(first)
    }

    pub fn content_type(&self) -> Option<ContentType<'a>> {
        ContentType::parse(self.only("Content-Type", b"text/plain")?)
    }

    pub fn charset(&self) -> Option<Vec<u8>> {
        self.content_type()?.parameter("charset")?
    }

    pub fn transfer_encoding(&self) -> Option<&'a [u8]> {
        Some(ContentType::parse(self.only("Content-Transfer-Encoding", b"7bit")?)?.value)
    }

    /// The body without its transfer encoding, if the entity is of `media_type` and that encoding is sound.
    pub fn content_if(&self, media_type: &str) -> Option<Cow<'a, [u8]>> {
        self.content_type().filter(|found| found.is(media_type))?;
        transfer::decode(self.transfer_encoding()?, self.body)
    }

    /// The same for any type, and the body as it stands if it cannot be decoded.
    pub fn loose_content(&self) -> Cow<'a, [u8]> {
        self.transfer_encoding().and_then(|encoding| transfer::decode(encoding, self.body)).unwrap_or(self.body.into())
    }

    /// Where each line with the boundary stands in the body, and whether it is the closing one.
    fn delimiters(&self) -> impl Iterator<Item = (Range<usize>, bool)> + use<'a> {
        let boundary = self.content_type().and_then(|stated| stated.parameter("boundary")?).unwrap_or_default();
        let mut end = 0;
        lines(if boundary.is_empty() { &[] } else { self.body }).filter_map(move |line| {
            end += line.len();
            let ending = line.strip_prefix(b"--")?.strip_prefix(&boundary[..])?.trim_ascii_end();
            matches!(ending, b"" | b"--").then(|| (end - line.len()..end, !ending.is_empty()))
        })
    }

    /// The parts, if the body is closed, and has at most three. No layer has more. Some parsers would show a part that
    /// stands after the end, so there must be none.
    pub fn parts(&self) -> Option<Vec<&'a [u8]>> {
        let delimiters: Vec<_> = self.delimiters().take(5).collect();
        let is_sound =
            delimiters.len() <= 4 && delimiters.iter().position(|(_, closes)| *closes)? == delimiters.len() - 1;
        let between = |pair: &[(Range<usize>, bool)]| without_line_end(&self.body[pair[0].0.end..pair[1].0.start]);
        is_sound.then(|| delimiters.windows(2).map(between).collect())
    }

    /// Whatever any parser may take for a part.
    pub fn loose_parts(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let (body, mut start) = (self.body, None);
        self.delimiters().chain([(body.len()..body.len(), true)]).filter_map(move |(line, closes)| {
            let before = std::mem::replace(&mut start, (!closes).then_some(line.end))?;
            Some(without_line_end(&body[before..line.start]))
        })
    }
}
