//! A MIME entity: its header fields, its body, and the parts of that body (RFC 2045 and RFC 2046).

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

    /// The body without its transfer encoding, if the entity is of `media_type` and that encoding is sound.
    pub fn content_if(&self, media_type: &str) -> Option<Vec<u8>> {
        self.content_type().filter(|found| found.is(media_type))?;
        transfer::decode(ContentType::parse(self.only("Content-Transfer-Encoding", b"7bit")?)?.value, self.body)
    }

    /// The parts, if the body is closed, and has at most three. No layer has more.
    pub fn parts(&self) -> Option<Vec<&'a [u8]>> {
        let boundary = self.content_type()?.parameter("boundary")?.filter(|boundary| !boundary.is_empty())?;
        let (mut parts, mut start, mut is_closed, mut end) = (Vec::new(), None, false, 0);
        for line in lines(self.body) {
            end += line.len();
            let after = line.strip_prefix(b"--").and_then(|line| line.strip_prefix(&boundary[..]));
            let Some(ending @ (b"" | b"--")) = after.map(<[u8]>::trim_ascii_end) else { continue };
            // Some parsers would show a part that stands after the end.
            if is_closed || parts.len() == 3 {
                return None;
            }
            parts.extend(start.map(|start| without_line_end(&self.body[start..end - line.len()])));
            (start, is_closed) = (Some(end), !ending.is_empty());
        }
        is_closed.then_some(parts)
    }
}
