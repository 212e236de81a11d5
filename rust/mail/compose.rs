//! Takes a mail apart into what is protected and what stays outside, and puts PGP/MIME around the former. The header
//! fields go inside too, as RFC 9788 has it.

use std::collections::BTreeSet;

use sequoia_openpgp::crypto;
use sequoia_openpgp::fmt::hex;

use super::content_type::word;
use super::entity::{Entity, Field};
use super::envelope::Layer;
use super::walk::{Next, walk};
use super::{is, lines, malformed, starts_with, without_file_prefix, without_line_end};
use crate::base::limits::fixed;
use crate::{Code, Error, Reason, Result};

/// Without its line end (RFC 5322, section 2.1.1).
const LONGEST_LINE: usize = 998;
const HIDDEN_SUBJECT: &[u8] = b" [...]";
/// These are for the transport alone.
const NEVER_INSIDE: [&str; 2] = ["Bcc", "Resent-Bcc"];
/// These would tell what an encrypted mail is about, or whose keys it has.
const NEVER_OUTSIDE_ENCRYPTION: [&str; 4] = ["Comments", "Keywords", "Thread-Topic", "Autocrypt-Gossip"];

pub struct Draft<'a> {
    /// The fields that stay outside.
    outer_header: Vec<u8>,
    /// The header of what is protected, with its empty line.
    pub inner_header: Vec<u8>,
    pub body: &'a [u8],
    why_not_text: Option<&'static str>,
}

/// Blanks at the end of a line would not survive transport. They go to the start of the next, which unfolds alike.
fn write_field(header: &mut Vec<u8>, parts: &[&[u8]]) {
    let (field, mut blanks) = (parts.concat(), &[][..]);
    for line in lines(&field).map(without_line_end) {
        let end = line.iter().rposition(|byte| !matches!(byte, b' ' | b'\t')).map_or(0, |last| last + 1);
        let (content, after) = line.split_at(end);
        header.extend([std::mem::replace(&mut blanks, after), content, b"\r\n"].concat());
    }
}

/// Otherwise what was meant as the body could pass for fields, and stay outside the encryption.
fn has_clear_end(header: &[u8]) -> bool {
    let mut rest = lines(header).skip_while(|line| !line.trim_ascii().is_empty());
    rest.next().is_some_and(|line| line.len() < header.len() && without_line_end(line).is_empty())
}

fn is_among(name: &[u8], names: &[&str]) -> bool {
    names.iter().any(|other| is(name, other))
}

/// The case of a field's name, and the blanks around its value, make no difference.
fn comparable(field: &Field) -> Vec<u8> {
    [&field.name.to_ascii_lowercase()[..], b":", field.value.trim_ascii()].concat()
}

/// A reader takes off every layer, and with it any fields that stand between two of them.
fn would_lose_a_field(mail: &[u8], entity: &Entity) -> Result<bool> {
    let inside = match Layer::inner(mail)? {
        None => return Ok(false),
        Some(Layer::Signed { content, .. }) => Entity::parse(content)?.map(|inner| inner.fields).unwrap_or_default(),
        Some(_) => Vec::new(),
    };
    // A set, as each header may have tens of thousands of fields.
    let inside: BTreeSet<_> = inside.iter().map(comparable).collect();
    let is_hidden = |&&Field { name, value }: &&Field| {
        is(name, "Subject") && !value.starts_with(HIDDEN_SUBJECT) || is_among(name, &NEVER_OUTSIDE_ENCRYPTION)
    };
    Ok(entity.fields.iter().filter(is_hidden).any(|field| !inside.contains(&comparable(field))))
}

/// What keeps a mail from being text whose line ends may be changed.
fn why_not_text(mail: &[u8]) -> Option<&'static str> {
    let mut is_binary = false;
    let saw_all = walk(mail, &mut |part| {
        is_binary |= part.entity.values("Content-Transfer-Encoding").any(|value| is(word(value, b";").0, "binary"));
        Next::Descend
    });
    lines(mail)
        .find_map(|line| memchr::memchr2(0, b'\r', without_line_end(line)).map(|at| line[at]))
        .map(|byte| if byte == 0 { "a zero byte" } else { "a CR with no LF after it" })
        .or(is_binary.then_some("a part whose transfer encoding is binary"))
        .or((!saw_all).then_some("too many parts, or too deep, to see that none is binary"))
}

impl<'a> Draft<'a> {
    pub fn read(mail: &'a [u8], encrypts: bool) -> Result<Self> {
        let mail = without_file_prefix(mail);
        let entity = Entity::parse(mail)?.filter(|entity| has_clear_end(&mail[..mail.len() - entity.body.len()]));
        let entity = entity.ok_or(malformed("expected a whole mail: header fields, an empty line, and a body"))?;
        if encrypts && would_lose_a_field(mail, &entity)? {
            return Err(malformed(
                "the mail is PGP/MIME already, and would lose its outer subject or keywords; protect the original",
            ));
        }
        let (mut outer_header, mut inner_header) = (Vec::new(), Vec::new());
        write_content_type(&mut inner_header, &entity, if encrypts { "cipher" } else { "clear" })?;
        for &Field { name, value } in &entity.fields {
            if is_among(name, &["Content-Type", "HP-Outer", "MIME-Version"]) {
                continue;
            }
            let goes_inside = !is_among(name, &NEVER_INSIDE);
            if goes_inside {
                write_field(&mut inner_header, &[name, b":", value]);
            }
            if starts_with(name, "Content-") || encrypts && is_among(name, &NEVER_OUTSIDE_ENCRYPTION) {
                continue;
            }
            let shown = if encrypts && is(name, "Subject") { HIDDEN_SUBJECT } else { value };
            write_field(&mut outer_header, &[name, b":", shown]);
            if encrypts && goes_inside {
                write_field(&mut inner_header, &[b"HP-Outer: ", name, b":", shown]);
            }
        }
        if inner_header.len() > fixed::MAIL_HEADER_SIZE {
            return Err(fixed::mail_header_too_large());
        }
        inner_header.extend_from_slice(b"\r\n");
        Ok(Self { outer_header, inner_header, body: entity.body, why_not_text: why_not_text(mail) })
    }

    /// Whether the body is lines of text, whose ends may be changed to CRLF.
    pub fn is_text(&self) -> bool {
        self.why_not_text.is_none()
    }

    /// Servers re-encode or trim whatever else, which breaks a signature.
    pub fn ensure_it_survives_transport(&self) -> Result<()> {
        let fault = |line: &[u8]| match without_line_end(line) {
            line if !line.is_ascii() => Some("a byte that is not ASCII"),
            line if line.len() > LONGEST_LINE => Some("a line of over 998 bytes"),
            [.., b' ' | b'\t'] => Some("a blank at a line's end"),
            _ => None,
        };
        const ENCODE_PARTS: &str = "encode its parts as quoted-printable or base64";
        let (place, cause, remedy) = match (lines(&self.inner_header).find_map(fault), self.why_not_text) {
            (Some(cause), _) => ("mail's header", cause, "fold its fields, and write them as encoded words"),
            (None, not_text) => match not_text.or_else(|| lines(self.body).find_map(fault)) {
                Some(cause) => ("mail", cause, ENCODE_PARTS),
                None => return Ok(()),
            },
        };
        let message = format!("transport would break the signature, as the {place} has {cause}; {remedy}");
        Err(Error::new(Code::ExpectedText, Reason::NotCanonicalText, message))
    }

    /// The mail's text before its first part, between its two parts, and after the second.
    pub fn frame(&self, media_type: &str, second_header: &str) -> Result<[Vec<u8>; 3]> {
        let mut random = [0; 16];
        crypto::random(&mut random)?;
        let boundary = hex::encode(random);
        let start = format!(
            "MIME-Version: 1.0\r\nContent-Type: {media_type};\r\n boundary=\"{boundary}\"\r\n\r\n--{boundary}\r\n"
        );
        let (middle, end) = (format!("\r\n--{boundary}\r\n{second_header}\r\n\r\n"), format!("\r\n--{boundary}--\r\n"));
        Ok([[&self.outer_header, start.as_bytes()].concat(), middle.into(), end.into()])
    }
}

/// `hp` is RFC 9788's mark for fields that are protected, and `protected-headers` the one that older readers know.
fn write_content_type(header: &mut Vec<u8>, entity: &Entity, protection: &str) -> Result<()> {
    let (Some(value), Some(parsed)) = (entity.only("Content-Type", b" text/plain"), entity.content_type()) else {
        return Err(malformed("the mail's Content-Type is repeated or malformed"));
    };
    let value = value.trim_ascii_end();
    let mut parts = vec![b"Content-Type:", value.strip_suffix(b";").unwrap_or(value)];
    for (name, wanted) in [("protected-headers", "v1"), ("hp", protection)] {
        match parsed.parameter(name) {
            Some(None) => parts.extend([b";\r\n ", name.as_bytes(), b"=\"", wanted.as_bytes(), b"\""]),
            Some(Some(found)) if is(&found, wanted) => {}
            _ => return Err(malformed("the mail's Content-Type marks its header as protected in another way")),
        }
    }
    write_field(header, &parts);
    Ok(())
}
