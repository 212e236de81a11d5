//! `writeMessage`

use serde::Deserialize;

use crate::base::limits::fixed;
use crate::base::outcome::SignatureMode;
use crate::io::{Input, Sink};
use crate::write::encryption::{Encryption, EncryptionOptions};
use crate::write::literal::LiteralOptions;
use crate::write::signing::{Signing, SigningOptions};
use crate::write::stack::{self, SignatureForm, Stack};
use crate::write::subkeys::NamedSubkeys;
use crate::{Code, Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum LayerRequest {
    /// With the subkeys that are named, as for `Sign`.
    Encrypt(EncryptionOptions, Vec<String>),
    Pad,
    Compress(Option<String>),
    Sign(SigningOptions, Option<SignatureForm>, Vec<String>),
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct WriteMessage {
    pub data: Input,
    pub layers: Vec<LayerRequest>,
    pub literal: LiteralOptions,
    pub crlf: bool,
    pub armor: bool,
    pub armor_headers: Vec<(String, String)>,
}

impl WriteMessage {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        if let Some(fault) = self.fault() {
            return Err(Error::new(
                Code::IncompatibleOptions,
                Reason::InvalidStack,
                format!("the layers make no valid message: {fault}"),
            ));
        }
        let mut stack = Stack {
            armored: self.armor,
            armor_headers: self.armor_headers,
            literal: self.literal,
            crlf: self.crlf,
            ..Stack::default()
        };
        for layer in self.layers {
            match layer {
                LayerRequest::Encrypt(options, subkeys) => {
                    let mut named = NamedSubkeys::new(&subkeys)?;
                    stack.encryption = Some(Encryption::prepare(options, &mut named, context)?);
                    named.ensure_all_used()?;
                }
                LayerRequest::Pad => stack.pad = true,
                LayerRequest::Compress(name) => {
                    stack.compressions.push(stack::compression(name.as_deref().unwrap_or("zlib"))?);
                }
                LayerRequest::Sign(mut options, form, subkeys) => {
                    stack.form = form.unwrap_or_default();
                    if stack.form == SignatureForm::Cleartext {
                        options.mode = Some(SignatureMode::Text);
                    }
                    let recipients = stack.encryption.as_ref().map_or(Vec::new(), Encryption::open_recipients);
                    stack.signings.push(Signing::prepare(options, &recipients, NamedSubkeys::new(&subkeys)?, context)?);
                }
            }
        }
        stack.write(self.data, context, sink)
    }

    fn fault(&self) -> Option<&'static str> {
        use LayerRequest::*;
        let compressions = self.layers.iter().filter(|layer| matches!(layer, Compress(_))).count();
        let fault_at = |(index, layer): (usize, &LayerRequest)| match (
            index.checked_sub(1).map(|outer| &self.layers[outer]),
            layer,
        ) {
            (Some(_), Encrypt(..)) => Some("encrypt must come first, and only once"),
            (Some(Encrypt(..)), Pad) => None,
            (_, Pad) => Some("pad must come right after encrypt"),
            (Some(Sign(..)), Compress(_)) => Some("compress must come before sign"),
            (_, Compress(_)) if compressions >= fixed::DEPTH.into() => Some("they are nested too deep"),
            (_, Sign(options, Some(form @ (SignatureForm::Detached | SignatureForm::Cleartext)), _)) => {
                let is_cleartext = *form == SignatureForm::Cleartext;
                if self.layers.len() > 1 || self.literal != LiteralOptions::default() {
                    Some("a detached or cleartext signature takes no other layer, and no literal")
                } else if is_cleartext && (!self.armor || options.mode == Some(SignatureMode::Binary)) {
                    Some("cleartext is always armored text")
                } else {
                    None
                }
            }
            _ => None,
        };
        self.layers.iter().enumerate().find_map(fault_at)
    }
}
