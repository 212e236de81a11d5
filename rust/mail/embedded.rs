//! Finds the OpenPGP messages in a payload that are no layer of it.

use std::collections::HashSet;

use memchr::memmem;
use serde::Serialize;
use sop_host::pace::Paced;

use super::content_type::ContentType;
use super::envelope::Layer;
use super::message::{self, BEGIN_CLEARTEXT, BEGIN_MESSAGE, Kind, is_end_line};
use super::walk::{MOST_PARTS, Next, Part, walk};
use super::{charset, lines, starts_with};

/// `mime` goes to `openMail`. `openpgp` goes to `decrypt` or `inlineVerify`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "EmbeddedFormat"))]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    Openpgp,
    Mime,
}

/// What the mail claims of an embedded message.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields, rename = "EmbeddedFacts"))]
pub struct Facts {
    pub kind: Kind,
    pub format: Format,
    /// As the mail spells it. Never use it as a path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filename: Option<String>,
    /// For its text, should that not be UTF-8. No signature covers this label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub charset: Option<String>,
}

/// Takes a message, and says whether there is room for more.
pub type Keep<'a> = &'a mut dyn FnMut(Facts, &[u8]) -> bool;

/// Says whether the search came to its end.
pub fn find(payload: &[u8], keep: Keep) -> bool {
    let mut finder = Finder { keep, count: 0, endings: HashSet::new() };
    walk(payload, &mut |part| finder.visit(part).unwrap_or(Next::Stop))
}

struct Finder<'a> {
    keep: Keep<'a>,
    count: usize,
    /// Of the armored blocks so far. Webmail sends each once more in HTML.
    endings: HashSet<Vec<u8>>,
}

impl Finder<'_> {
    /// `None` at a limit, here and below.
    fn add(&mut self, part: &Part, kind: Kind, format: Format, charset: Option<String>, data: &[u8]) -> Option<()> {
        let named = |field, name| ContentType::parse(part.entity.only(field, b"")?)?.parameter(name)?;
        let filename = named("Content-Disposition", "filename").or_else(|| named("Content-Type", "name"));
        let filename = filename.map(|name| String::from_utf8_lossy(&name).into_owned());
        self.count += 1;
        (self.count <= MOST_PARTS && (self.keep)(Facts { kind, format, filename, charset }, data)).then_some(())
    }

    fn visit(&mut self, part: &Part) -> Option<Next> {
        if !part.has_parts {
            return self.search_leaf(part).map(|()| Next::Skip);
        }
        match Layer::inner(part.bytes) {
            Ok(Some(Layer::Encrypted(_))) => {
                self.add(part, Kind::Encrypted, Format::Mime, None, part.bytes).map(|()| Next::Skip)
            }
            Ok(Some(_)) => self.add(part, Kind::Signed, Format::Mime, None, part.bytes).map(|()| Next::Descend),
            _ => Some(Next::Descend),
        }
    }

    fn search_leaf(&mut self, part: &Part) -> Option<()> {
        let media_type = part.entity.content_type().map_or(&[][..], |stated| stated.value);
        let mut content = part.entity.loose_content();
        if let Some(kind) = message::kind_of_packets(&content) {
            return self.add(part, kind, Format::Openpgp, None, &content);
        }
        if memmem::find(&content, b"-----BEGIN PGP ").is_none() {
            return Some(());
        }
        let is_html = starts_with(media_type, "text/html");
        if is_html {
            content = without_markup(&content).into();
        }
        for block in blocks(&content) {
            let is_repeated = !self.endings.insert(ending(block)) && is_html;
            if let Some(kind) = message::kind_of_block(block).filter(|_| !is_repeated) {
                self.add(part, kind, Format::Openpgp, charset::stated(part.entity.charset(), block), block)?;
            }
        }
        Some(())
    }
}

/// Each armored message, from its BEGIN line to the end of its END line. A quoted one is not among them.
fn blocks(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut start, mut end) = (None, 0);
    lines(text).filter_map(move |line| {
        end += line.len();
        match line.trim_ascii() {
            BEGIN_MESSAGE | BEGIN_CLEARTEXT => start = Some(end - line.trim_ascii_start().len()),
            line if is_end_line(line) => return start.take().map(|start| &text[start..end]),
            _ => {}
        }
        None
    })
}

/// Enough of a block's last letters to know it again.
fn ending(block: &[u8]) -> Vec<u8> {
    block.iter().rev().copied().filter(u8::is_ascii_alphanumeric).take(96).collect()
}

/// Drops the tags. Those that a browser shows as a break end the line.
fn without_markup(html: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(html.len());
    let mut pieces = html.split(|&byte| byte == b'<').paced();
    text.extend_from_slice(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (tag, after) = piece.split_at(memchr::memchr(b'>', piece).map_or(0, |end| end + 1));
        let is_break = ["br", "div", "/div", "p", "/p"].iter().any(|name| starts_with(tag, name));
        if is_break && !matches!(after, [b'\r' | b'\n', ..]) && (starts_with(tag, "br") || !text.ends_with(b"\n")) {
            text.push(b'\n');
        }
        text.extend_from_slice(after);
    }
    text
}
