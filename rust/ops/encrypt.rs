//! `encrypt`

use serde::{Deserialize, Serialize};

use crate::base::literal::LiteralFormat;
use crate::base::outcome::SignatureMode;
use crate::io::{Input, Sink};
use crate::write::encryption::{Encryption, EncryptionOptions};
use crate::write::literal::LiteralOptions;
use crate::write::signing::{Signing, SigningOptions};
use crate::write::stack::Stack;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Encrypt {
    pub data: Input,
    pub encryption: EncryptionOptions,
    /// With no keys, only its mode counts.
    pub signing: SigningOptions,
    pub pad: bool,
    pub literal: LiteralOptions,
    pub return_session_key: bool,
    pub armor: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Encrypted {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session_key: Option<String>,
}

impl Encrypt {
    pub fn run(mut self, context: &Context, sink: &mut Sink) -> Result<Encrypted> {
        let is_text = self.signing.mode == Some(SignatureMode::Text);
        if is_text && *self.literal.format.get_or_insert(LiteralFormat::Utf8) != LiteralFormat::Utf8 {
            return Err(Error::incompatible("text goes with the literal format utf8 only"));
        }
        let encryption = Encryption::prepare(self.encryption, context)?;
        let session_key = self.return_session_key.then(|| encryption.session_key.reveal());
        let mut signings = Vec::new();
        if !self.signing.keys.is_empty() {
            signings.push(Signing::prepare(self.signing, &encryption.open_recipients(), context)?);
        }
        let (armored, pad, literal) = (self.armor, self.pad, self.literal);
        let stack = Stack { armored, encryption: Some(encryption), pad, signings, literal, ..Stack::default() };
        stack.write(self.data, context, sink).map(|()| Encrypted { session_key })
    }
}
