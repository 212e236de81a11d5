//! Mail as programs save it. Only a mail that has no layer as it stands comes here, and only encryption is then taken
//! for a layer, so no repair makes a signature count.

use std::borrow::Cow;

use super::entity::Entity;
use super::envelope::Layer;
use super::message::{self, Kind};
use super::{first_line, lines, malformed, without_file_prefix, without_line_end};
use crate::Result;
use crate::base::limits::Limits;
use crate::input::Wide;
use crate::io::{Input, joined};

/// What has none of them is no header, but prose with a colon.
const USUAL_FIELDS: [&str; 5] = ["From", "To", "Date", "Subject", "Content-Type"];

/// In UTF-8, with LF or CRLF, and without what stands before its header.
pub fn tidied<'a>(file: &'a [u8], limits: &Limits) -> Result<Cow<'a, [u8]>> {
    let mut mail = Cow::from(file);
    if let Some(wide) = Wide::detect(file) {
        mail = Input::new("", wide.to_utf8(std::io::Cursor::new(joined(&[file])))).read_all(limits)?.into();
    }
    if header_lines(without_blank_lines(&mail)).any(|line| without_line_end(line).contains(&b'\r')) {
        let mut mended = Vec::with_capacity(mail.len());
        for line in lines(&mail) {
            let content = line.strip_suffix(b"\r\r\n").unwrap_or(without_line_end(line));
            mended.extend(content.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).chain([b'\n']));
        }
        mail = mended.into();
    }
    Ok(match mail {
        Cow::Borrowed(file) => without_leading_lines(file).into(),
        Cow::Owned(file) => joined(&[without_leading_lines(&file)]).into(),
    })
}

fn header_lines(entity: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(entity).take_while(|line| !without_line_end(line).is_empty())
}

fn without_blank_lines(file: &[u8]) -> &[u8] {
    &file[lines(file).take_while(|line| line.trim_ascii().is_empty()).map(<[u8]>::len).sum()..]
}

fn without_leading_lines(file: &[u8]) -> &[u8] {
    let mut mail = without_file_prefix(file);
    // Apple's .emlx starts with the mail's size, and has a list of properties after that many bytes.
    let (first, rest) = first_line(mail);
    if let Some(size) = str::from_utf8(first).ok().and_then(|line| line.trim_ascii().parse().ok()) {
        mail = rest
            .split_at_checked(size)
            .filter(|(_, after)| after.trim_ascii_start().starts_with(b"<?xml"))
            .map_or(rest, |(mail, _)| mail);
    }
    let is_leading = |line: &&[u8]| {
        let line = line.strip_prefix(b">").unwrap_or(line);
        line.trim_ascii().is_empty() || without_file_prefix(line).is_empty()
    };
    &mail[lines(mail).take_while(is_leading).map(<[u8]>::len).sum()..]
}

/// The entity without the lines of its header that are no fields. `None` if it has no field at all.
pub fn without_stray_lines(entity: &[u8]) -> Option<Vec<u8>> {
    let body = &entity[header_lines(entity).map(<[u8]>::len).sum()..];
    let is_field = |line: &[u8]| Entity::parse(line).is_ok_and(|parsed| parsed.is_some());
    let fields = header_lines(entity).skip_while(|line| !is_field(line));
    let mut kept: Vec<_> = fields.filter(|line| matches!(line, [b' ' | b'\t', ..]) || is_field(line)).collect();
    kept.first()?;
    kept.push(body);
    Some(joined(&kept))
}

/// The encryption that a tidied mail is. A header with a stray line may be prose, so that is not passed over.
pub fn encryption(mail: &[u8]) -> Result<Option<Layer<'static>>> {
    let of = |mail: &[u8]| -> Result<_> {
        Ok(match Layer::outermost(mail)? {
            Some(Layer::Encrypted(message)) => Some(Layer::Encrypted(message)),
            Some(Layer::Inline(inline)) if message::kind_of_block(&inline.block) == Some(Kind::Encrypted) => {
                Some(Layer::Inline(inline))
            }
            _ => None,
        })
    };
    match Entity::parse(mail) {
        Ok(Some(entity)) if USUAL_FIELDS.iter().any(|name| entity.values(name).next().is_some()) => of(mail),
        Ok(None) if without_stray_lines(mail).is_some_and(|mail| is_encrypted(of(&mail))) => Err(malformed(
            "the mail is encrypted, but its header has a line that is no field; remove that line, or save it again",
        )),
        _ => Ok(None),
    }
}

fn is_encrypted(found: Result<Option<Layer>>) -> bool {
    found.map_or_else(|error| error.reason == crate::Reason::MalformedMail, |layer| layer.is_some())
}
