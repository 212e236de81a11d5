//! The character set of inline text, which no signature covers.

use super::{lines, starts_with};

/// For text that is not UTF-8 and has no label that counts.
pub const USUAL: &str = "windows-1252";

/// An outsider can choose the label, so only the sets count in which each byte is one character and ASCII is itself.
fn harmless(label: &[u8]) -> Option<String> {
    let label = str::from_utf8(label.trim_ascii()).ok()?.to_ascii_lowercase();
    let is_harmless = match label.rsplit_once('-')? {
        ("iso-8859", part) => matches!(part.as_bytes(), [b'1'..=b'9'] | [b'1', b'0' | b'1' | b'3'..=b'6']),
        ("windows", page) => matches!(page.as_bytes(), [b'1', b'2', b'5', b'0'..=b'8']),
        (family, letter) => family == "koi8" && matches!(letter, "r" | "u"),
    };
    is_harmless.then_some(label)
}

/// The one that the mail states, or else the one in the headers of the block's armor.
pub fn stated(in_mail: Option<&[u8]>, block: &[u8]) -> Option<String> {
    const NAME: &str = "Charset:";
    let in_armor = || {
        let is_begin = |line: &&[u8]| {
            matches!(line.trim_ascii(), b"-----BEGIN PGP MESSAGE-----" | b"-----BEGIN PGP SIGNATURE-----")
        };
        let mut headers =
            lines(block).skip_while(|line| !is_begin(line)).take_while(|line| !line.trim_ascii().is_empty());
        harmless(&headers.find(|line| starts_with(line, NAME))?[NAME.len()..])
    };
    in_mail.and_then(harmless).or_else(in_armor)
}
