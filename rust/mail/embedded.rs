//! Finds the OpenPGP messages in a payload that are no layer of it.

use std::collections::HashSet;

use memchr::memmem;
use serde::Serialize;

use super::content_type::ContentType;
use super::envelope::Layer;
use super::message::{self, BEGIN_CLEARTEXT, BEGIN_MESSAGE, Kind, is_end_line};
use super::walk::{MOST_PARTS, Next, Part, walk};
use super::{charset, html, lines, saved};
use crate::base::limits::Limits;

/// Each message of a part repeats its name, so a longer one could make a small mail large.
const LONGEST_FILENAME: usize = 255;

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
pub fn find(payload: &[u8], limits: &Limits, keep: Keep) -> bool {
    let mut finder = Finder { limits, keep, count: 0, endings: HashSet::new() };
    walk(payload, &mut |part| finder.visit(part).unwrap_or(Next::Stop))
}

struct Finder<'a> {
    limits: &'a Limits,
    keep: Keep<'a>,
    count: usize,
    /// Of the armored blocks so far. Webmail sends each once more in HTML.
    endings: HashSet<Vec<u8>>,
}

impl Finder<'_> {
    /// `None` at a limit, here and below.
    fn add(&mut self, facts: Facts, data: &[u8]) -> Option<()> {
        self.count += 1;
        (self.count <= MOST_PARTS && (self.keep)(facts, data)).then_some(())
    }

    fn visit(&mut self, part: &Part) -> Option<Next> {
        if !part.has_parts {
            return self.search_leaf(part).map(|()| Next::Skip);
        }
        let (kind, next) = match Layer::inner(part.bytes) {
            Ok(Some(Layer::Encrypted(_))) => (Kind::Encrypted, Next::Skip),
            Ok(Some(_)) => (Kind::Signed, Next::Descend),
            _ => return Some(Next::Descend),
        };
        self.add(Facts { kind, format: Format::Mime, filename: filename(part), charset: None }, part.bytes)?;
        Some(next)
    }

    fn search_leaf(&mut self, part: &Part) -> Option<()> {
        let (format, filename, stated_charset) = (Format::Openpgp, filename(part), part.entity.charset());
        let mut content = part.entity.loose_content();
        if let Some(kind) = message::kind_of_packets(&content) {
            return self.add(Facts { kind, format, filename, charset: None }, &content);
        }
        let is_html = part.entity.content_type().is_some_and(|stated| stated.is("text/html"));
        if is_html && memmem::find(&content, b"-----BEGIN").is_some() {
            content = html::text_of(&content).into();
        }
        // A file may be in UTF-16, or have other line ends. Its start says whether mending the rest is worth a copy.
        let start = saved::tidied(&content[..content.len().min(128)], self.limits);
        let is_armored_file = start.is_ok_and(|start| start.starts_with(b"-----BEGIN PGP "));
        let mended = is_armored_file.then(|| saved::tidied(&content, self.limits).ok()).flatten();
        for block in blocks(mended.as_deref().unwrap_or(&content)) {
            let is_repeated = !self.endings.insert(ending(block)) && is_html;
            if let Some(kind) = message::kind_of_block(block).filter(|_| !is_repeated) {
                let charset = charset::stated(stated_charset.as_deref(), block);
                self.add(Facts { kind, format, filename: filename.clone(), charset }, block)?;
            }
        }
        Some(())
    }
}

fn filename(part: &Part) -> Option<String> {
    let named = |field, name| ContentType::parse(part.entity.only(field, b"")?)?.parameter(name)?;
    let name = named("Content-Disposition", "filename").or_else(|| named("Content-Type", "name"))?;
    (name.len() <= LONGEST_FILENAME).then(|| String::from_utf8_lossy(&name).into_owned())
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
