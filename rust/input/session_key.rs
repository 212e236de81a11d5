//! The draft's SESSIONKEY: `9:HEX`.

use sequoia_openpgp::crypto;
use sequoia_openpgp::fmt::hex;
use sequoia_openpgp::types::SymmetricAlgorithm;

use crate::base::limits::Limits;
use crate::input::decode_text;
use crate::io::Input;
use crate::{Error, Reason, Result};

#[derive(Clone)]
pub struct SessionKey {
    pub cipher: SymmetricAlgorithm,
    pub key: crypto::SessionKey,
}

impl SessionKey {
    pub fn read(mut input: Input, limits: &Limits) -> Result<Self> {
        Self::parse(&input.read_all(limits)?).ok_or_else(|| {
            let message = "expected a session key: a cipher's number, a colon, and a key of its size in hex";
            Error::bad_data(Reason::MalformedSessionKey, message).labelled(&input.label)
        })
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let text = decode_text(bytes)?;
        let (number, digits) = text.trim().split_once(':')?;
        let cipher = SymmetricAlgorithm::from(number.parse::<u8>().ok()?);
        let fits = digits.len() == 2 * cipher.key_size().ok()? && digits.bytes().all(|b| b.is_ascii_hexdigit());
        fits.then(|| hex::decode(digits).ok())?.map(|key| Self { cipher, key: key.into() })
    }

    /// Not `Display`, so that it cannot slip into a message.
    pub fn reveal(&self) -> String {
        format!("{}:{}", u8::from(self.cipher), hex::encode(&self.key))
    }
}
