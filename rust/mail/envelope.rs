//! Recognises one layer of a mail's cryptographic envelope (RFC 3156 and RFC 9787).
//!
//! Whatever is not exactly a layer is left as it is, and so counts as unprotected. Only a broken layer of encryption is
//! refused, as there is nothing in it to read.

use super::content_type::ContentType;
use super::entity::Entity;
use super::message::{BEGIN_CLEARTEXT, BEGIN_MESSAGE, is_end_line};
use super::{charset, is, lines, malformed, without_file_prefix};
use crate::io::joined;
use crate::{Result, input};

const SIGNATURE: &str = "application/pgp-signature";
const ENCRYPTED: &str = "application/pgp-encrypted";

pub enum Layer<'a> {
    Signed {
        /// An entity, with its line ends as they came.
        content: &'a [u8],
        signatures: Vec<u8>,
    },
    /// A message that must be encrypted, and holds an entity.
    Encrypted(Vec<u8>),
    /// An armored message, encrypted or not, that holds text.
    Inline(Inline),
    Cleartext(Inline),
}

pub struct Inline {
    pub block: Vec<u8>,
    /// For text that proves not to be UTF-8.
    pub charset: String,
}

impl<'a> Layer<'a> {
    /// The layer that a whole mail is.
    pub fn outermost(mail: &'a [u8]) -> Result<Option<Self>> {
        let mail = without_file_prefix(mail);
        let entity = Entity::parse(mail)?;
        let inline = |block| {
            let stated = charset::stated(entity.as_ref().and_then(Entity::charset).as_deref(), block);
            Inline { block: joined(&[block]), charset: stated.unwrap_or(charset::USUAL.into()) }
        };
        let text = entity.as_ref().and_then(|entity| entity.content_if("text/plain"));
        match text.as_deref().map(<[u8]>::trim_ascii) {
            Some(block) if is_one_block(block, BEGIN_MESSAGE) => Ok(Some(Self::Inline(inline(block)))),
            Some(block) if is_one_block(block, BEGIN_CLEARTEXT) => Ok(Some(Self::Cleartext(inline(block)))),
            _ => Self::inner(mail),
        }
    }

    /// The layer that the content of another is.
    pub fn inner(content: &'a [u8]) -> Result<Option<Self>> {
        let Some(entity) = Entity::parse(content)? else { return Ok(None) };
        let mut stated = entity.values("Content-Type").filter_map(ContentType::parse);
        if stated.any(|stated| is_multipart(&stated, "multipart/encrypted", ENCRYPTED)) {
            let why = "the mail says that it is encrypted, but it does not have one Content-Type, one boundary and \
                       the two parts of PGP/MIME; ask for it again";
            return entity
                .parts()
                .and_then(|parts| ciphertext(&parts))
                .map(Self::Encrypted)
                .map(Some)
                .ok_or(malformed(why));
        }
        Ok(Self::signed(&entity).or_else(|| Self::mixed_up(&entity)))
    }

    fn signed(entity: &Entity<'a>) -> Option<Self> {
        entity.content_type().filter(|stated| is_multipart(stated, "multipart/signed", SIGNATURE))?;
        let [content, signatures] = entity.parts()?[..] else { return None };
        Some(Self::Signed { content, signatures: content_if(signatures, SIGNATURE)? })
    }

    /// What Exchange makes of `multipart/encrypted`: an empty text, and then the usual two parts.
    fn mixed_up(entity: &Entity) -> Option<Self> {
        entity.content_type().filter(|stated| stated.is("multipart/mixed"))?;
        let parts = entity.parts()?;
        let (text, rest) = parts.split_first()?;
        content_if(text, "text/plain").filter(|text| text.trim_ascii().is_empty())?;
        content_if(rest.first()?, ENCRYPTED).filter(|control| is(control.trim_ascii(), "Version: 1"))?;
        let is_only_a_message = |data: &Vec<u8>| is_one_block(data, BEGIN_MESSAGE) || input::starts_as_packets(data);
        ciphertext(rest).filter(is_only_a_message).map(Self::Encrypted)
    }
}

/// The protocol may be left out, as the parts say the same.
fn is_multipart(stated: &ContentType, media_type: &str, protocol: &str) -> bool {
    stated.is(media_type) && stated.parameter("protocol").is_some_and(|found| found.is_none_or(|it| is(&it, protocol)))
}

fn content_if(part: &[u8], media_type: &str) -> Option<Vec<u8>> {
    Entity::parse(part).ok()??.content_if(media_type).map(|content| joined(&[content]))
}

fn ciphertext(parts: &[&[u8]]) -> Option<Vec<u8>> {
    let [control, message] = parts else { return None };
    content_if(control, ENCRYPTED).and_then(|_| content_if(message, "application/octet-stream"))
}

/// Whether `text` is one armored block that starts with the line `begin`, and white space.
fn is_one_block(text: &[u8], begin: &[u8]) -> bool {
    let mut lines = lines(text.trim_ascii()).map(<[u8]>::trim_ascii_end);
    lines.next() == Some(begin) && lines.any(is_end_line) && lines.next().is_none()
}
