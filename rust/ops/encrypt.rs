//! `encrypt`

use serde::{Deserialize, Serialize};

use crate::base::literal::LiteralFormat;
use crate::base::outcome::SignatureMode;
use crate::io::{Input, Sink};
use crate::write::choose;
use crate::write::encryption::{Encryption, EncryptionOptions};
use crate::write::literal::LiteralOptions;
use crate::write::signing::{Signing, SigningOptions};
use crate::write::stack::{self, Stack};
use crate::write::subkeys::NamedSubkeys;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Encrypt {
    pub data: Input,
    pub encryption: EncryptionOptions,
    /// With no keys, only its mode counts.
    pub signing: SigningOptions,
    /// The recipients' and the signers' alike.
    pub subkeys: Vec<String>,
    pub compress: Option<String>,
    pub pad: bool,
    pub crlf: bool,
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
        if self.signing.keys.is_empty() && !self.signing.notations.is_empty() {
            return Err(Error::incompatible("notations stand in a signature, so they need signWith"));
        }
        self.signing.named_hash()?;
        let compressions = self.compress.as_deref().map(stack::compression).into_iter().collect::<Result<_>>()?;
        let mut named = NamedSubkeys::new(&self.subkeys)?;
        let encryption = Encryption::prepare(self.encryption, &mut named, context)
            .map_err(|error| choose::with_signers_switches(error, std::mem::take(&mut self.signing.keys), context))?;
        let session_key = self.return_session_key.then(|| encryption.session_key.reveal());
        let mut signings = Vec::new();
        if self.signing.keys.is_empty() {
            named.ensure_all_used()?;
        } else {
            signings.push(Signing::prepare(self.signing, &encryption.open_recipients(), named, context)?);
        }
        let (armored, pad, literal, crlf) = (self.armor, self.pad, self.literal, self.crlf);
        let stack = Stack {
            armored,
            encryption: Some(encryption),
            pad,
            compressions,
            signings,
            literal,
            crlf,
            ..Stack::default()
        };
        stack.write(self.data, context, sink).map(|()| Encrypted { session_key })
    }
}
