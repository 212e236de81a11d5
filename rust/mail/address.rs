//! A mail address that is safe to put into a header or a URL, and its place in a Web Key Directory.

use sequoia_openpgp::types::HashAlgorithm;
use serde::Serialize;

use crate::{Error, Reason, Result};

/// RFC 5321, section 4.5.3.1.
const LONGEST: usize = 254;

pub struct Address<'a> {
    pub whole: &'a str,
    local_part: &'a str,
    domain: &'a str,
}

/// Where a Web Key Directory would have the certificates of an address.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct WkdUrls {
    /// Try this one first.
    pub advanced: String,
    /// Use this one only if the host of the other does not exist.
    pub direct: String,
}

impl<'a> Address<'a> {
    /// Takes no quoted local part, and for a domain no IP address and no bare host such as `localhost`.
    pub fn parse(whole: &'a str) -> Result<Self> {
        let (local_part, domain) = whole.split_once('@').unwrap_or_default();
        let is_in_name =
            |letter: char| !letter.is_control() && !letter.is_whitespace() && !"\"(),:;<>\\".contains(letter);
        let is_label =
            |label: &[u8]| !label.is_empty() && label.iter().all(|&it| it.is_ascii_alphanumeric() || it == b'-');
        let labels = || domain.as_bytes().split(|&byte| byte == b'.');
        let is_named =
            domain.contains('.') && labels().next_back().and_then(<[u8]>::first).is_some_and(u8::is_ascii_alphabetic);
        let has_name = !local_part.is_empty() && local_part.chars().all(is_in_name);
        if whole.len() <= LONGEST && has_name && labels().all(is_label) && is_named {
            return Ok(Self { whole, local_part, domain });
        }
        let message = "expected a bare address such as alice@example.org, with its domain in ASCII (the xn-- form)";
        Err(Error::bad_data(Reason::InvalidAddress, message))
    }

    /// draft-koch-openpgp-webkey-service, section 3.1.
    pub fn wkd_urls(&self) -> Result<WkdUrls> {
        let mut hash = HashAlgorithm::SHA1.context()?.for_digest();
        hash.update(self.local_part.to_ascii_lowercase().as_bytes());
        let mut name = z_base32(&hash.into_digest()?) + "?l=";
        for byte in self.local_part.bytes() {
            match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
                true => name.push(byte.into()),
                false => name += &format!("%{byte:02X}"),
            }
        }
        let domain = self.domain.to_ascii_lowercase();
        Ok(WkdUrls {
            advanced: format!("https://openpgpkey.{domain}/.well-known/openpgpkey/{domain}/hu/{name}"),
            direct: format!("https://{domain}/.well-known/openpgpkey/hu/{name}"),
        })
    }
}

/// For whole groups of five bytes, which make eight letters.
fn z_base32(bytes: &[u8]) -> String {
    const LETTERS: &[u8; 32] = b"ybndrfg8ejkmcpqxot1uwisza345h769";
    let mut text = String::new();
    for group in bytes.chunks(5) {
        let bits = group.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        for place in (0..8).rev() {
            text.push(LETTERS[(bits >> (5 * place) & 31) as usize].into());
        }
    }
    text
}
