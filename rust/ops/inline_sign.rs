//! `inline-sign`

use serde::Deserialize;

use crate::base::outcome::SignatureMode;
use crate::io::{Input, Sink};
use crate::write::signing::{Signing, SigningOptions};
use crate::write::stack::{SignatureForm, Stack};
use crate::write::subkeys::NamedSubkeys;
use crate::{Context, Error, Result};

/// `clearsigned` is text that stays readable, with the signatures after it.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum InlineMode {
    #[default]
    Binary,
    Text,
    Clearsigned,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InlineSign {
    pub data: Input,
    pub signing: SigningOptions,
    pub subkeys: Vec<String>,
    pub mode: Option<InlineMode>,
    pub crlf: bool,
    pub armor: bool,
}

impl InlineSign {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let (mode, form) = match self.mode.unwrap_or_default() {
            InlineMode::Binary => (SignatureMode::Binary, SignatureForm::Inline),
            InlineMode::Text => (SignatureMode::Text, SignatureForm::Inline),
            InlineMode::Clearsigned if self.armor => (SignatureMode::Text, SignatureForm::Cleartext),
            InlineMode::Clearsigned => return Err(Error::incompatible("a cleartext-signed message is always armored")),
        };
        let options = SigningOptions { mode: Some(mode), ..self.signing };
        let signing = Signing::prepare(options, &[], NamedSubkeys::new(&self.subkeys)?, context)?;
        Stack { armored: self.armor, signings: vec![signing], form, crlf: self.crlf, ..Stack::default() }
            .write(self.data, context, sink)
    }
}
