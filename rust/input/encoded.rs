//! Recognises OpenPGP data that stands among armor in an encoding of its own, and would otherwise pass for prose.

use base64::Engine;
use memchr::memmem;
use sequoia_openpgp::fmt::hex;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::{HashAlgorithm, PublicKeyAlgorithm};

use super::tokens::{BASE64, LOOKAHEAD, is_base64};
use crate::framing::header_of;

/// Whether the word that `text` starts with begins encoded armor or packets. Any line of base64 could look like a
/// packet by chance, so that is asked only where `starts_run` says that no such line came before it.
///
/// A bare key counts only if it `follows_a_block`: before one, it is a mail's Autocrypt header.
pub fn starts_a_block(text: &[u8], starts_run: bool, follows_a_block: bool) -> bool {
    // No more than is always in sight, so that how the input arrives makes no difference.
    let text = &text[..text.len().min(LOOKAHEAD)];
    let word = &text[..text.iter().take_while(|&&byte| is_base64(byte)).count()];
    let decodings = [from_base64(word), from_hex(text)];
    is_escaped_begin_line(text, word.len())
        || decodings.iter().any(|bytes| has_begin_line(bytes) || starts_run && is_packet(bytes, follows_a_block))
}

fn from_base64(word: &[u8]) -> Vec<u8> {
    BASE64.decode(&word[..word.len() / 4 * 4]).unwrap_or_default()
}

/// With or without blanks or colons between the digits.
fn from_hex(text: &[u8]) -> Vec<u8> {
    let run = text.iter().take_while(|byte| byte.is_ascii_hexdigit() || b" :".contains(byte));
    let digits: String = run.filter(|byte| byte.is_ascii_hexdigit()).map(|&byte| char::from(byte)).collect();
    hex::decode(&digits[..digits.len() / 2 * 2]).unwrap_or_default()
}

/// As a URL, a form, quoted-printable, HTML or JSON escapes the blank after BEGIN.
fn is_escaped_begin_line(text: &[u8], word_length: usize) -> bool {
    let Some(begin) = memmem::find(&text[..word_length], b"BEGIN") else { return false };
    let after = &text[begin + b"BEGIN".len()..];
    matches!(after.first(), Some(b'%' | b'+' | b'=' | b'&' | b'\\'))
        && memmem::find(after, b"PGP").is_some_and(|at| at <= 8)
}

/// Also in UTF-16.
fn has_begin_line(bytes: &[u8]) -> bool {
    let narrow: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    memmem::find(&narrow, b"--BEGIN PG").is_some()
}

fn is_packet(bytes: &[u8], counts_keys: bool) -> bool {
    let Ok((header, size)) = header_of(bytes) else { return false };
    let is_known = |algorithm: u8| PublicKeyAlgorithm::variants().any(|known| u8::from(known) == algorithm);
    match (header.ctb().tag(), &bytes[size..]) {
        (Tag::Signature, &[4 | 6, 0x20 | 0x28 | 0x30, algorithm, hash, ..]) => {
            is_known(algorithm) && HashAlgorithm::from(hash).is_supported()
        }
        (Tag::PublicKey | Tag::SecretKey, &[4 | 6, _, _, _, _, algorithm, ..]) => counts_keys && is_known(algorithm),
        _ => false,
    }
}
