//! The value of an Autocrypt header (Autocrypt Level 1, section 2.1).

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::address::Address;
use super::transfer;
use crate::base::limits::fixed;
use crate::{Error, Reason, Result};

/// So many bytes make a line of 76 letters.
const BYTES_PER_LINE: usize = 57;

pub struct Header<'a> {
    pub address: Address<'a>,
    pub prefers_encryption: bool,
    pub packets: Vec<u8>,
}

pub fn malformed(why: &str) -> Error {
    Error::bad_data(Reason::MalformedAutocrypt, format!("the Autocrypt header does not count: {why}"))
}

impl<'a> Header<'a> {
    /// The standard has a reader ignore the whole header for any of these faults.
    pub fn parse(value: &'a [u8]) -> Result<Self> {
        if value.len() > fixed::MAIL_HEADER_SIZE {
            return Err(fixed::mail_header_too_large());
        }
        let (mut address, mut preference, mut keydata) = (None, None, None);
        for attribute in value.split(|&byte| byte == b';').map(<[u8]>::trim_ascii) {
            let (name, value) = attribute.split_at(attribute.iter().take_while(|&&byte| byte != b'=').count());
            let known = match name.trim_ascii_end() {
                b"addr" => &mut address,
                b"prefer-encrypt" => &mut preference,
                b"keydata" => &mut keydata,
                [] | [b'_', ..] => continue,
                _ => return Err(malformed("it has an attribute that is not understood")),
            };
            if known.replace(value.get(1..).unwrap_or_default().trim_ascii()).is_some() {
                return Err(malformed("an attribute is repeated"));
            }
        }
        let address = address.and_then(|address| Address::parse(str::from_utf8(address).ok()?).ok());
        let (Some(address), Some(packets)) = (address, keydata.and_then(transfer::from_base64)) else {
            return Err(malformed("its addr or its keydata is missing or malformed"));
        };
        Ok(Self { address, prefers_encryption: preference == Some(b"mutual"), packets })
    }

    /// Folded, with no line end at the end.
    pub fn write(&self) -> String {
        let preference = if self.prefers_encryption { " prefer-encrypt=mutual;" } else { "" };
        let mut value = format!("addr={};{preference} keydata=", self.address.whole);
        for line in self.packets.chunks(BYTES_PER_LINE) {
            value += "\r\n ";
            value += &STANDARD.encode(line);
        }
        value
    }
}
