//! Tells from its first bytes how a file is encoded, and what it is when it is not OpenPGP.

use memchr::memmem;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::header::BodyLength;

use super::encoding::{UTF8_BOM, Wide};
use super::expect::Expect;
use super::keybox;
use super::tokens::is_base64;
use crate::base::terms::Term;
use crate::framing::header_of;
use crate::{Error, Reason, Result};

pub const SAMPLE_SIZE: usize = 1024;

pub enum Form {
    Binary,
    Keybox,
    Wide(Wide),
    /// The whole file, encoded once more.
    Base64,
    Text,
}

/// Bytes that no text holds, and that every packet has near its start, in a version or a length.
pub fn is_binary(byte: u8) -> bool {
    byte < 8
}

fn contains(sample: &[u8], text: &str) -> bool {
    memmem::find(sample, text.as_bytes()).is_some()
}

pub fn form_of(sample: &[u8], expect: Expect) -> Result<Form> {
    if keybox::starts(sample) {
        return match expect {
            Expect::Certificates | Expect::KeysOrCertificates | Expect::Anything => Ok(Form::Keybox),
            _ => Err(expect.refusal(Reason::ForeignKeyFormat, "a GnuPG keybox, which holds only certificates")),
        };
    }
    if let Some(encoding) = Wide::detect(sample) {
        return Ok(Form::Wide(encoding));
    }
    let unmarked = sample.strip_prefix(UTF8_BOM).unwrap_or(sample);
    if unmarked.trim_ascii().is_empty() && sample.len() < SAMPLE_SIZE {
        return Err(expect.refusal(Reason::EmptyInput, "an empty input"));
    }
    // Signed text may hold any bytes, so it says nothing of the file's form.
    let begin = b"-----BEGIN PGP SIGNED MESSAGE-----";
    let before_text = memmem::find(unmarked, begin).map_or(unmarked, |at| &unmarked[..at + begin.len()]);
    if was_read_as_text(before_text) {
        let found = "binary data that was read as text, which destroys it; read the file as bytes";
        return Err(expect.refusal(Reason::BinaryReadAsText, found));
    }
    let binary = before_text.iter().any(|&byte| is_binary(byte));
    if let Ok((header, size)) = header_of(sample) {
        let is_one_packet =
            matches!(*header.length(), BodyLength::Full(length) if length as usize == sample.len() - size);
        let could_lead =
            !matches!(header.ctb().tag(), Tag::Reserved) && !contains(&sample[..sample.len().min(8)], "PNG");
        if could_lead && (binary || is_one_packet && !contains(sample, "BEGIN PGP")) && unmarked.len() == sample.len() {
            return Ok(Form::Binary);
        }
    }
    if binary {
        return Err(name_foreign(sample, expect));
    }
    let mut words =
        unmarked.split(|byte| byte.is_ascii_whitespace() || b">\"'".contains(byte)).filter(|word| !word.is_empty());
    let starts_like_base64 = words.clone().next().is_some_and(|word| word.len() >= 16);
    let is_encoded = starts_like_base64 && words.all(|word| word.iter().all(|&byte| is_base64(byte) || byte == b'='));
    Ok(if is_encoded { Form::Base64 } else { Form::Text })
}

/// Decoding packets as UTF-8 leaves replacement characters among their control bytes; decoding them as Latin-1
/// leaves valid UTF-8, which packets other than literal data never are.
fn was_read_as_text(sample: &[u8]) -> bool {
    let text = match str::from_utf8(sample) {
        Ok(text) => text,
        Err(cut) if cut.error_len().is_none() => str::from_utf8(&sample[..cut.valid_up_to()]).unwrap_or_default(),
        Err(_) => return false,
    };
    let is_literal = sample.first() == Some(&0xcb);
    let starts_high = text.chars().next().is_some_and(|first| !first.is_ascii());
    let damaged = text.chars().filter(|c| !c.is_ascii()).count() >= 4;
    starts_high && damaged && !is_literal && text.bytes().any(is_binary)
}

/// The error for a file with no OpenPGP data in it.
pub fn name_foreign(sample: &[u8], expect: Expect) -> Error {
    let has = |text| contains(sample, text);
    let foreign = if has("OPENSSH PRIVATE KEY") || has("SSH2 ") || has("PuTTY-User-Key") {
        "an SSH key"
    } else if ["ssh-rsa ", "ssh-ed25519 ", "ssh-dss ", "ecdsa-sha2-nistp"].into_iter().any(has) {
        "an SSH public key"
    } else if has("-----BEGIN CERTIFICATE") {
        "an X.509 certificate in PEM form"
    } else if has("-----BEGIN ") && has(" KEY-----") {
        "a PEM key"
    } else if has("AGE-SECRET-KEY-") || has("age-encryption.org") {
        "an age key or file"
    } else if ["private-key (", "private-key\n", "private-key("].into_iter().any(has) && has("(") {
        "a file from GnuPG's private-keys-v1.d; export the key with gpg --export-secret-keys"
    } else {
        let is_like_a_path = !has("\n") && (has(".") || has("/"));
        let error = expect.refusal(Reason::NotOpenpgp, "neither packets nor armor");
        return if is_like_a_path { error.then(Term::GiveContent) } else { error };
    };
    expect.refusal(Reason::ForeignKeyFormat, foreign)
}
